"""The six sets of NIST's MCMC group, reconstructed: no original file was to be found.

Each is an offset plus 0.2 and five pairs of 0.1 and 0.3. Other projects' tests give the first and
the last offset, and the figures below, to 15 decimals. The offsets between are inferred.
"""

from strd.problem import Problem

GROUP = "mcmc"
NAMES = tuple(f"mcmc0{k}" for k in range(1, 7))

_FIRST_POWER = 8
_MU_LESS_OFFSET = {
    "mu_mean": ".2",
    "mu_q025": ".132819085883166",
    "mu_median": ".2",
    "mu_q975": ".267180914116834",
}
_FREE_OF_OFFSET = {
    "mu_sd": "0.033709993123162",
    "sigma_mean": "0.108372230793914",
    "sigma_sd": "0.027485625202104",
    "sigma_q025": "0.069871704416342",
    "sigma_median": "0.103462818336964",
    "sigma_q975": "0.175493354741336",
}


def reconstructed(name: str) -> Problem:
    offset = str(10 ** (_FIRST_POWER + NAMES.index(name)))
    return Problem(
        name=name,
        kind="posterior",
        difficulty=None,
        origin="reconstructed after NIST's MCMC group, and not NIST's own file",
        columns={"y": tuple(offset + rest for rest in [".2", *[".1", ".3"] * 5])},
        published={q: offset + rest for q, rest in _MU_LESS_OFFSET.items()} | _FREE_OF_OFFSET,
    )
