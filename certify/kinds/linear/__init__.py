"""Linear and polynomial regression.

The values come from `solve`, `normal_equations` and `estimates`. K comes from `condition`, with
`slopes` and `powers`. `residuals` gives both for the residuals.
"""
