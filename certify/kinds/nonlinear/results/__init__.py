"""What is reported of a proved minimum: its quantities, their sensitivities, and notes."""
