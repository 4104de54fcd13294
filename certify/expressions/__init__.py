"""Model formulas: parsed without `eval`, differentiated exactly, evaluated in any arithmetic.

A formula is a *tape*, or list of steps, which `model` defines. An `int` here is most often the
position of a step on its tape. `limits` extends a tape with the model's limit at a zero in the
data, by the rules of `asymptotics`, in each case of signs that `cases` follows.
"""
