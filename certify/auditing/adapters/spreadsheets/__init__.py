"""What the adapters of spreadsheets share: their formulas, their workbook and their driver.

Only worksheet formulas are used. Solver is not run, so there are no nonlinear fits.
"""
