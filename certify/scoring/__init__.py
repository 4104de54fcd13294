"""How far an answer is from the truth, and whose fault that is."""
