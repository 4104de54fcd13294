"""Proved eigenvalues and eigenvectors of a symmetric integer matrix A.

`search` guesses the eigenvectors, and is not trusted. `residuals` encloses the truth from those
guesses, and states the theorem. `algebra`, with `modular`, settles the ties that enclosures cannot.
`eigenvalues` puts the three together. Throughout, χ is A's characteristic polynomial.
"""
