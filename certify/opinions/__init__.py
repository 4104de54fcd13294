"""What the kinds' second opinions share. They work in mpmath, and use none of the solvers' code.

Deviations replace power sums, Gram-Schmidt the normal equations, an SVD the characteristic
polynomial, continued fractions the tails' series, and differences the exact derivatives.
"""
