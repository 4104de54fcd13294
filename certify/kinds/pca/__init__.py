"""Principal components.

Let X be the data after any centring. `products` forms XᵀX exactly, or XXᵀ if X is *wide* (has more
columns than rows), as a matrix of integers. `proofs.spectrum` proves its eigenvalues. `directions`
encloses the components, `ties` decides which loadings are zero, rational or equal, and `loadings`
fixes their signs and digits. `condition` gives K.

In these modules, `component` is an index among the distinct eigenvalues, from the largest down.
"""
