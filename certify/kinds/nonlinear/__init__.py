"""Nonlinear least squares: search in doubles, refine in MPFR, prove in balls.

`solve` runs the stages. Each of these packages imports only those above it:

- `names`: which of a formula's names are columns, and which are parameters.
- `evaluation`: the sum of squares and its derivatives over the rows, in any arithmetic.
- `local_proof`: the proof of a strict local minimum near a given point.
- `search`: the descents that find points worth proving.
- `results`: a proved minimum's quantities, their sensitivities, and notes for the reader.
- `global_proof`: the proof that no other parameters fit better, which `globally` runs.

A fault in `search` can cost a proof, but cannot cause a wrong digit.
"""
