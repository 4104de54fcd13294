"""Look for the lowest minimum. This only chooses the points that `local_proof` is asked about.

`descent` runs SciPy's trust-region method from each start, with two other methods to fall back on.
For a problem that a user has posed, `survey` also takes 1,200 starts from `draws`, with a fixed
seed, in rounds that stop once they gain nothing. About 40 of each round descend on up to 400 rows,
in `landscape`. `lowest` has the best ends proved, and keeps the first minimum unless another is
proved lower.
"""
