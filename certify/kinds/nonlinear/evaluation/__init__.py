"""Evaluate a fit's residuals and their derivatives over the rows, in any arithmetic."""
