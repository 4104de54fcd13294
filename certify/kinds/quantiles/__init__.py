"""Sample quantiles, by each of NumPy's methods."""
