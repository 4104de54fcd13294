"""Look for what is not an observation: rows of totals, and codes for missing values."""
