"""Densities, tails and quantiles of distributions, which the code calls laws.

Each file in `laws` declares one `Law`, whose standard form (loc 0, scale 1) builds on a base class
in `forms` and on the special functions in `special`. `opinions` recomputes every law in mpmath, and
shares no code with these.

How a value is proved:

* It is a rational wherever a law knows that it is one, and is otherwise enclosed in a ball, at a
  precision that rises until the digits are settled (`probability`).
* A small tail is computed directly, since subtracting the other from 1 would lose its digits. A
  logarithm keeps its digits even where the number is very near 1, or far too small for a float.
* The classical laws are changes of variable in a gamma or a beta distribution (`special.cores`).
* The noncentral laws are Poisson mixtures of those, summed around their largest term with a bound
  on the rest (`special.mixture`). The skew normal, and the noncentral t where its series is long or
  cancels, use Gauss–Legendre quadrature with a proved error (`special.integrals`).
* A continuous quantile comes from a formula, or lies between two points whose tails are proved to
  fall on either side of the probability (`special.cores`, `forms.inversion`).
* A quantile of counts is the least count whose cdf reaches the probability. Where the two may be
  equal, they are compared as rationals (`forms.discrete`).

Balls cannot prove that a value is zero, or a rounding tie. One that is so by coincidence, and that
no law knows as a rational, is only bounded.
"""
