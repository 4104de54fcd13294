"""Datasets as exact numbers, their readings, and model formulas."""
