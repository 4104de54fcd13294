"""The inverse Gaussian distribution, of mean mu and shape 1. Its tails are in closed form."""

from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.inversion import Inverted
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.special.normal import normal_cdf, normal_pdf
from certify.proofs.incomplete import Tails
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball
from certify.values.value import Exact


@dataclass(frozen=True)
class InverseGaussian(Inverted):
    mu: mpq

    def tails(self, z: arb) -> Tails:
        """The upper tail loses about log₂ z bits to cancellation, so it needs more precision."""
        ratio, root = z / to_ball(self.mu), z.sqrt()
        reflected = to_ball(2 / self.mu).exp() * normal_cdf(-(ratio + 1) / root)
        deviate = (ratio - 1) / root
        return normal_cdf(deviate) + reflected, normal_cdf(-deviate) - reflected

    def height(self, z: arb) -> arb:
        return normal_pdf((z / to_ball(self.mu) - 1) / z.sqrt()) / (z * z.sqrt())

    def typical_size(self) -> mpq:
        return min(self.mu, mpq(1))


def standard_form(mu: mpq) -> InverseGaussian:
    return InverseGaussian(mu, end_densities=(Exact(mpq(0)),))


LAW = Law(
    "invgauss",
    (Parameter("mu", POSITIVE, typical=(0.05, 20), is_costly=False),),
    standard_form,
    outside=("cdf 1.5 mu=2", "0.6271337295"),
    hard=("mu=1000", "cdf 0.001; sf 1e8 1e9; logsf 1e15; ppf 1e-100; isf 1e-20"),
)
