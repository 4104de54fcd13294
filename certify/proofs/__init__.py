"""What the solvers of several kinds share.

- Results: `solution`, `arrays`, `global_minimum` and `findings`.
- Summary statistics: `moments` for one sample; `samples`, `spans`, `compiled_spans` and
  `lent_workers` for many.
- Tests: `variance_table`, `p_values` and `incomplete`.
- Linear algebra: `matrices` in balls, and `spectrum` in integers.
- The condition number K, which is not proved: `sensitivity` and `fit_sensitivity`.
"""
