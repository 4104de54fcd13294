"""Model formulas: parsed without `eval`, differentiated exactly, evaluated in any arithmetic."""
