"""The logistic distribution."""

from typing import Any

from certify.kinds.distribution.opinions import Functions


def functions(mp: Any) -> Functions:
    return Functions(lambda z: mp.sech(z / 2) ** 2 / 4, lambda z: (mp.sigmoid(z), mp.sigmoid(-z)))
