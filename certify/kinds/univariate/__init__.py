"""Summary statistics of one column."""
