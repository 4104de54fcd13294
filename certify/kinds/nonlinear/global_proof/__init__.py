"""Prove that no parameters of a domain give a residual sum of squares (rss) under a bound U.

The claim is of the parameters in the domain at which the model is defined in every row. It does not
say that the minimiser is unique. `globally` sets U to (1 − 10⁻⁹) times the certified rss, rounded
up to 12 digits, and tries the domains that `domains` makes, from the widest to the narrowest.

The proof is by branch and bound. A *test* (`Exclusion`) takes a box and a *witness*, which is a
vector that may help to exclude it. If the test says yes, no point of the box has an rss under U,
whatever the witness was. A *guide* proposes the witnesses and the cuts, and need not be right.

`Verifier` starts by owing boxes that cover the domain. It strikes out a box only if the test says
yes to it, or if it takes on the box's two parts in its place. So every point with an rss under U
stays in some box that is owed, and a box that a guide forgets is still owed. `branching.exhaust`
shares out the owed boxes, and returns only when there are none.

There are two tests. The docstring of each package states its theorem:

- `annihilators` covers all real parameters, for a model that is linear, a ratio of polynomials, or
  a sum of exponentials and sinusoids.
- `separation` serves any formula, where the parameters that are not linear have finite ranges.

Besides `verifier`, `exhaust`, `summation` and the modules that those theorems name, the proof
relies on the parser, `derivatives`, `structure` and `folding` in `certify.expressions`.
"""
