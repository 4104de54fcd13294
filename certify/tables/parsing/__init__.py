"""The cells of one column as exact numbers: gaps, decimal marks, and signs such as % and $."""
