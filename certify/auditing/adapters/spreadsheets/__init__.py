"""What the adapters of spreadsheets share: their formulas, their workbook and their driver."""
