"""Run the programs under test on problems with proved answers, and score what they return.

`program` defines the terms, and `trial` runs an audit. `conventions` says how each kind of problem
is put to a program. `adapters` holds the calls for each known program, `drivers` the ways of
running one, and `reproducers` the scripts that show a fault.
"""
