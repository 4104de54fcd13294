"""Prove a strict local minimum near a point, and enclose it to any precision.

`newton` refines the point in MPFR and proposes a box, and need not be right. The proof is in Arb's
balls, with the formula's exact first and second derivatives from `evaluation`. It shows that

- every step of the formula and of its derivatives is finite over the box, so the model is smooth
  there;
- every pivot of the Hessian's enclosure over the box is positive, so the Hessian is positive
  definite throughout;
- the interval Newton image lies strictly inside the box, so the box holds exactly one zero of the
  gradient.

`interval_newton` has that argument, and `faces` extends it to a minimum on a bound. For more
digits, `minima` refines the point further, and the Newton image at that point encloses the same
minimiser more tightly. Two starts are proved to lead to the same minimum if the minimiser found
from one lies in the box of the other.

A refusal does not prove that there is no minimum. A saddle point, a maximum and redundant
parameters are always refused. So is a true minimum with a singular Hessian, at a kink, at the edge
of the model's domain (even if that is a bound), or too ill-conditioned for 1,024 bits.
"""
