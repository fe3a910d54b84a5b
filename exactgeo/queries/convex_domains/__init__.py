"""Where a control point may go while curvature or torsion keeps its sign.

We depart from Ginnis, Karousos and Kaklis in these ways:

- Its loop never ends on an empty domain, and its stopping rule bounds nothing. Here: the condition at each sampled
  parameter cuts an outer polytope, which bounds the error and proves emptiness.
- Theorem 1 fails at a forced zero, such as a doubled or collinear start: every level has 0 > 0. Here: the common factor
  of the coefficients is divided out, and its sign and roots are kept.
- It refines every span alike. Here: deep cuts are refined first, and a part that cannot cut the outer polytope is
  dropped.
- Its formulas have no weights. Here: the sign is that of the Wronskian of the homogeneous coordinates, which is still
  affine in the point.
- Its text inserts single knots, but its tables count (D + 1) · 2^level half-spaces, with D = 2p − 3 or 3p − 6. Here:
  the levels follow the tables. With weights, D is 3p − 3 or 4p − 6.
"""
