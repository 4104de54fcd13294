"""Prove a bound U over all real parameters, from linear equations that every fitted curve obeys.

This serves three shapes of model, which are recognised from the formula: one that is linear in its
parameters, a ratio of polynomials in one column x, and, on evenly spaced x, a sum of polynomials
times exponentials or sinusoids. The left side may be any function of the columns. The boxes are not
of parameters, but of the equations' few coefficients t, which matter only up to a factor.

Theorem. If every box of the domain in 5 is excluded by 6 and 7, then no real parameters at which
the model is defined in every row give a weighted rss under U. Each step is argued in the module
that is named.

1. Shapes (`shapes`). The right side has one of those forms, whatever the parameters.
2. Means (`relations`). The rss is E + ‖(y − f)/σ‖², for means y and fitted values f at some nodes.
3. A relation (`relations`). For any parameters, some real t ≠ 0 puts C(t) f in a fixed space P.
4. Setting up (`exclusion`). Balls enclose all that the test needs, in a well-conditioned basis.
5. The domain (`exclusion`). The faces of a cube hold a multiple of every t.
6. The test (`exclusion`). One witness shows that the rss exceeds U for every t in a box.
7. Rounding (`exclusion`). The test runs in doubles, with an allowance for every error.

The other modules only search.

A relation can allow curves that the model does not: complex rates, say, or a free multiplier where
the model has none. If such a curve fits better than U, and no parameters are found that do, this
method gives up at once. It also gives up where rounding hides the answer, as for a slow sinusoid
sampled 10,000 times, or two sampled 1,000 times.
"""
