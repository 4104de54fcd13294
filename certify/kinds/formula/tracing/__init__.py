"""Turn a Python function into the text of a formula, by running it once on stand-ins.

`functions` makes a copy of the user's function and runs it. The `stand_ins` that it is given record
each operation in `terms`, which are then written as text. `numpy_calls` translates calls of
libraries, and `plain_values` follows Python's own arithmetic on lengths and constants.
"""
