"""The spectral test, as a table and as JSON."""

from collections.abc import Sequence

from rich.console import Console

from certify.randomness.spectral import Planes
from certify.report.terminal import plain_table

_LEGEND = (
    "Every t successive numbers, taken as a point, lie on parallel planes that are 1/nu apart. "
    "Each nu^2 is exact, and its vector is proved to be a shortest one. Merit is nu as a fraction "
    "of the most that any lattice allows."
)
_POWER_OF_TWO = (
    "With no increment, a generator whose modulus is a power of 2 reaches at most a quarter of the "
    "states. For that case Knuth tests a quarter of the modulus, with the multiplier reduced "
    "modulo that quarter."
)


def spectral_fields(multiplier: int, modulus: int, found: Sequence[Planes]) -> dict[str, object]:
    by_dimension = {str(len(planes.normal)): planes for planes in found}
    return {
        "multiplier": str(multiplier),
        "modulus": str(modulus),
        "nu_squared": {t: str(planes.nu_squared) for t, planes in by_dimension.items()},
        "shortest": {t: list(map(str, planes.normal)) for t, planes in by_dimension.items()},
        "merit": {t: round(planes.merit, 4) for t, planes in by_dimension.items()},
    }


def show_spectral(out: Console, multiplier: int, modulus: int, found: Sequence[Planes]) -> None:
    out.print(f"The spectral test of {multiplier} modulo {modulus}", style="bold")
    table = plain_table()
    for heading in "t", "nu^2", "merit":
        table.add_column(heading, justify="right", overflow="fold")
    table.add_column("shortest vector", overflow="fold")
    for planes in found:
        figures = len(planes.normal), planes.nu_squared, f"{planes.merit:.3f}", planes.normal
        table.add_row(*map(str, figures))
    out.print(table)
    out.print(f"\n{_LEGEND}")
    if modulus.bit_count() == 1:
        out.print(_POWER_OF_TWO)
