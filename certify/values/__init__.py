"""Proved values, correct rounding, and the choice of working precision.

Start at `value`: a solver returns a `Value` for each quantity, which can be rounded to any number
of digits. `from_balls` makes one from a computation in Arb's balls (midpoint-radius intervals),
`recorded` from a stored certificate, and `printing` writes one. `balls` and `precision` wrap Arb.

`decimals` reads and writes exact decimal text, and `rounding` rounds to decimal digits. `formats`
describes the binary formats, to which `binary` rounds one number and `arrays` many.
"""
