"""Covariances and correlations of every pair of columns."""
