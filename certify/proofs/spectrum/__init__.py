"""The eigenvalues and eigenvectors of a symmetric integer matrix. docs/proofs.md has the theorems.

`search` guesses, `residuals` encloses, and `algebra` settles the ties that enclosures cannot.
`eigenvalues` puts the three together.
"""
