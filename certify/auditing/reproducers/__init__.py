"""Scripts that show a fault in the program's own language, and need nothing from certify.

Each holds the data exactly, prints the versions and each answer beside its true value, and exits
with 1 while an answer is out by more than its tolerance, or outside the range of its quantity.
"""
