"""Nonlinear least squares: search in doubles, refine in MPFR, prove in balls.

Only `proof` and what it evaluates (`objective`, `batches` and the formula's derivatives) need to
be right. A fault in `search` can cost a proof, but cannot cause a wrong digit.
"""
