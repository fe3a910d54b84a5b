"""Polytopes that hold a shape: the MINVO basis, other bases, and SLEFEs.

We depart from Tordesillas and How in these ways:

- Its printed matrices above degree 2 are not exactly feasible. Ours are, at the price of a `gap`.
- It finds optima up to degree 7, and shows global optimality numerically up to 3. With the double roots as the only
  variables and values at Chebyshev nodes in place of powers, Newton's method reaches every degree here.
- Its model is said to be feasible by construction, but at degree 105 a scale is negative.
- Subdivision does not always shrink the hull: for a cubic, two pieces give a larger one than one piece.
- The denominator in Section 7.2 is 1 − λᵢ(t). Table 2 lacks a column at degrees 6 and 7.
- The widths of Appendix G are of CAD models that we do not ship. The example measures Appendix H's curves instead.
"""
