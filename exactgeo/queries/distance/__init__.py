"""Distance, clearance, collision and deviation.

`bodies` cuts each argument into parts. `doubles` hands them to the kernel, and `search` settles what that declines.
For surfaces, `level_sets`, `dividing` and `surface_contacts` help them. `deviation` is the search of `hausdorff`.

A compiled kernel answers in doubles, with every rounding counted, and gives the same bits on every machine. Python runs
it until compiling pays. For a `tol` below about 1e-13 of the scene's size, the same search goes on in long integers and
Arb, and takes milliseconds instead of microseconds.

Two rational shapes of many pieces, such as toolpaths, are measured only where a tree of oriented boxes finds pieces
near each other. Doubles serve while `tol` is above about 1e-14 of the pieces' size. Below that, each pair that may be
the nearest takes half a millisecond or more, and in hatching that is every pair of neighbours.

**Ties.** For rational curves, one question can raise `UndecidedError`: a distance of exactly `by`, above zero,
between two curves above degree 3 whose degrees multiply to more than 49, or from a patch whose degrees do. There the
bounds are first brought within about 1e-330 of the scene's size, if eight times the `budget` suffices.

**Curves that are not rational.** Such a curve is cut once into polynomials of degree 16 whose remainders Arb bounds.
Ends such as that of √t at 0 work.

- Precision rises until the question is settled or `budget` steps are spent: by default 5,000, which reach about 1e-300
  at an ordinary minimum.
- A collision is proved when the curve enters a solid polytope or passes through a flat one, when two curves in a
  coordinate plane cross, and when an end that is plainly rational lies on the other shape. The witness is then a small
  box of `Interval`s.
- A touch of two curves is left to `intersect`, and a tie with a point to `nearest`. Any other mere touch is usually
  undecided.
- A pole, an undefined value or one above 2⁶⁵⁵³⁶ raises `InputError`, which says where. A gap in the domain of a root or
  an inverse sine is sought by halving, 128 times and into 4,096 pieces at most. A narrower one goes unseen, and the
  answer is then about the rest of the curve.

**Surfaces.**

- The kernel halves a patch only where it is bent, so parallel planes and tubes side by side cost no more than other
  pairs.
- Coaxial tubes, cones and tori, and concentric spheres, are proved apart by a surface of that kind between them.
- Where the distance is only nearly constant, as round a rim that is not quite a circle, the work grows as `tol`^−1/2,
  and over an area as 1 / `tol`. That counts against `budget`, and ends in an `UndecidedError` with the bounds. Give a
  wider `tol`.
- Between rational shapes a crossing is found exactly, and so is any touch of a surface with a curve or a polytope in
  space. Another tie, at zero or at `by`, is found if it is at a corner, between borders, or at simple parameters. If
  not, it is undecided. So is a gap from `by` of less than about 1e-300 of the scene's size.
- A surface that is not rational is cut once into polynomial patches, whose errors Arb bounds, and so is a curve that is
  measured against a surface. That reaches about 1e-110 of its size, slowly. A crossing is proved, with a box of
  `Interval`s for its witness; a mere touch is undecided, but for most with an elementary surface. A pole, or a crease
  across the parameter lines, is an `InputError`.

**Elementary surfaces.**

`collide` with a rational curve is exact. In the search, a distance of exactly `by` is sought at corners, on normals
that the axes or a polytope's faces give, and where a rational curve or edge touches an elementary surface's offset.
That finds most ties, but not that of two rims which pass each other askew. A gap from `by` of any size is seen between
a rational shape and a plane, or the outside of a sphere or a cylinder, and between a rational curve and any of these, a
cone or a ring torus. Any other tie, or gap below about 1e-27 of the size, raises `UndecidedError`.

`hausdorff` from a whole elementary surface that does not cross itself needs no search: the curve strays most at a root
of a polynomial. From a restricted or a swept one it takes some tenths of a second, and far longer if the curve passes
by a pole.
"""

from exactgeo.queries.distance.custom import ConvexSet, CustomCurve
from exactgeo.queries.distance.hulls import Ellipsoid, arc_length_bound, ellipsoid_hull
from exactgeo.queries.distance.queries import collide, distance, separated
from exactgeo.queries.distance.results import Clearance, Distance

__all__ = [
    "Clearance",
    "ConvexSet",
    "CustomCurve",
    "Distance",
    "Ellipsoid",
    "arc_length_bound",
    "collide",
    "distance",
    "ellipsoid_hull",
    "separated",
]
