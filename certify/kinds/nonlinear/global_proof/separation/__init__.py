"""Prove a bound U on the rss of any formula, over a box of parameters.

Let a be parameters in which the model is jointly affine, θ the others, and r the residuals times
the roots of the weights. The range of θ must be finite.

Theorem. If 4, 5 or 6 excludes a box, it holds no parameters with ‖r‖² < U. Each step is argued in
the module that is named.

1. Terms (`terms`). r = g(θ) + Σ aₗ φₗ(θ), and each term is defined wherever r is.
2. Intervals (`intervals`, `functions`). Each step of a formula gets an interval that holds its
   values on the box, and a state that says whether it is defined there.
3. Slabs (`terms`). In each row, a term lies within an interval of a quadratic in θ.
4. Separation (`exclusion`). By the slabs, w·r ≥ √U ‖w‖ throughout the box, for a witness w ≠ 0.
5. No model (`exclusion`). In some row, the model is defined nowhere in the box.
6. The basin (`basin`). The box lies inside one on which the rss is convex, and not under U.

`strategy` makes the first boxes, which must cover the domain. `guide` and `nearest_fit` only
search.
"""
