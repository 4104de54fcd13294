"""What the kinds' second opinions share. They work in mpmath, and use none of the solvers' code.

Each also uses another method than its solver, so that the two are unlikely to share a mistake:
deviations for power sums, Gram-Schmidt for the normal equations, an SVD for the eigenvalues of XᵀX,
continued fractions for the tails' series, and finite differences for exact derivatives.
"""
