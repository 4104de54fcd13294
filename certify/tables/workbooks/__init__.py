"""Spreadsheets. Each format gives sheets of cells, and one reader makes a table of them."""
