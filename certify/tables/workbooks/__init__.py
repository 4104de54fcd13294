"""Spreadsheets. `xlsx`, `xls` and `ods` each give `sheet.Sheet`s, and `reading` makes a table."""
