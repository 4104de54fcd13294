"""Any statistic that can be written down.

`syntax` parses text into steps, and `tracing` turns a Python function into such text. `evaluation`
runs the steps, each of which is a function in `library`. They work on `nodes`: arrays that record
how they were made, so that `condition` can differentiate the result. An array's entries are
`numbers`, and `elementwise` has the functions of one number.

How a value is proved: each number stays an exact rational while it is short, and is otherwise a
ball that encloses it. If an entry's ball is too wide, `ladder` runs the whole formula again at four
times the precision.

Balls cannot show that two irrational numbers are equal. So their difference is only bounded near
zero, and a comparison, a divisor or the edge of a domain that depends on it is undecided. Sorting
and extremes need no such decision.
"""
