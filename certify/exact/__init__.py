"""Sums, cross-products and sorting with no rounding, and compiled balls on pairs of doubles.

Solvers ask `sums` for what they need. Small data go to `long_integers`. Data in bulk go chunk by
chunk (`blockwise`) to one of these compiled methods, each the quickest for its own case:

- `buckets` takes any product of doubles or decimals, whatever their sizes, and so is what the
  others fall back on. It runs without loading Numba, which takes longer than most text files do.
- `slices` takes sums and products of two, for columns of doubles of similar size. Its loops are
  vectorised, which those of `buckets` cannot be. `wide` builds Gram matrices on it.
- `lone_column` takes the second to fourth powers of one column of doubles. It is vectorised too,
  and usually reads the data once, where `slices` reads them twice and stops at squares.
- `banded_sums` takes powers and lagged products by group, for up to millions of groups. It needs
  Numba. ANOVA wants only each group's plain sum, and so uses `buckets`.

`copies`, `decimal_arrays`, `running` and `ordering` serve the kinds that need the rows themselves.
`double_words` and `word_balls` round many results at once. `lifting` solves linear systems.
"""
