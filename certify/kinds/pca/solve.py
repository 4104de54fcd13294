"""Principal components, from the spectrum of the exact cross-product matrix."""

from gmpy2 import mpq

from certify.kinds.pca.condition import PcaConditions
from certify.kinds.pca.dataset import Pca
from certify.kinds.pca.loadings import Loadings
from certify.kinds.pca.products import CrossProducts
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import Solution
from certify.proofs.spectrum.eigenvalues import Spectrum
from certify.values.balls import Interval, endpoints, spanning
from certify.values.precision import ball_precision
from certify.values.value import Enclosed, Exact, NotUnique, Undefined, Value, square_root

_METHOD = (
    "eigenvectors of the exact cross-product matrix, enclosed by their residuals and gaps, "
    "with zeros, ties and rational values settled in exact algebra"
)


def solve(dataset: Pca) -> Solution:
    products = CrossProducts(dataset)
    spectrum = Spectrum(products.matrix)
    loadings = Loadings(products, spectrum)
    conditions = PcaConditions(loadings)
    # Each component's place among the distinct eigenvalues.
    places = [k for k, e in enumerate(spectrum.eigenvalues) for _ in range(e.multiplicity)]

    values: dict[str, Value] = {}
    for i, k in enumerate(places, 1):
        values[f"singular_value_{i}"] = _scaled(spectrum, k, products.unit, root=True)
    for i, k in enumerate(places, 1):
        if dataset.n > 1:
            values[f"variance_{i}"] = _scaled(spectrum, k, products.unit / (dataset.n - 1))
        else:
            values[f"variance_{i}"] = Undefined("it needs at least 2 observations")
    for k, names in zip(places, dataset.loadings, strict=True):
        if loadings.is_unique(k):
            values.update(zip(names, loadings.of_component(k), strict=True))
        else:
            values |= dict.fromkeys(names, NotUnique("not unique: this singular value is repeated"))

    def sensitivity(quantity: str) -> Sensitivity:
        measure, i, *column = quantity.removeprefix("singular_").split("_")
        k = places[int(i) - 1]
        if measure == "loading":
            return conditions.of_loading(k, int(column[0]) - 1)
        return conditions.of_eigenvalue(k, dataset.n - 1 if measure == "variance" else None)

    return Solution(dataset, _METHOD, values=values, sensitivity=sensitivity)


def _scaled(spectrum: Spectrum, place: int, factor: mpq, *, root: bool = False) -> Value:
    """An eigenvalue times `factor`, or the square root of that."""
    if (integer := spectrum.eigenvalues[place].integer) is not None:
        return square_root(Exact(integer * factor)) if root else Exact(integer * factor)

    def enclose(bits: int) -> Interval:
        low, high = (end * factor for end in spectrum.enclose_eigenvalue(place, bits))
        if not root:
            return low, high
        with ball_precision(bits):
            return endpoints(spanning((low, high)).sqrt())

    return Enclosed(enclose)
