"""The standard normal density φ and cdf Φ, in balls."""

from flint import arb

from certify.proofs.incomplete import gamma_tails
from certify.values.precision import ball_bits


def normal_log_pdf(z: arb) -> arb:
    return -(z * z + (2 * arb.pi()).log()) / 2


def normal_pdf(z: arb) -> arb:
    return normal_log_pdf(z).exp()


def normal_cdf(z: arb) -> arb:
    """Φ(z). Far out, where Arb's erfc can give NaN, it is an incomplete gamma function."""
    if z > 0 and z * z > 2 * ball_bits():  # then Φ(−z) < exp(−z² / 2) is below the last bit
        return arb(1, arb(2) ** -ball_bits())
    if not z < -ball_bits():
        return (-z / arb(2).sqrt()).erfc() / 2
    return gamma_tails(arb(0.5), z * z / 2)[1] / 2
