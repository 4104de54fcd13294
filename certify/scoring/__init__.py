"""Measure how far an answer is from the truth, and decide whose fault that is.

Start at `judge`, which turns answers into the records of `record`. Throughout, q is a program's
answer, c the true value, and η the relative spacing of the number format. K η is the error that a
stable algorithm may make, and P counts the digits lost beyond it. The data "as written" are the
exact decimals, and the data "as stored" are the floats that the program was handed.
"""
