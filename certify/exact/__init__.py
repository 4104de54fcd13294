"""Sums and cross-products with no rounding."""
