"""Densities, tails and quantiles of distributions."""
