"""Summary statistics of each group."""
