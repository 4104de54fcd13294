"""Summary statistics of a moving or expanding window."""
