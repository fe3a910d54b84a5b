"""Planes, cylinders, cones, spheres and tori, and the surfaces that a curve sweeps.

**Frames.** z is along the axis, x is towards `reference` (by default the first coordinate axis that is not parallel to
z), and y is z × x. `left_handed=True` reverses y and the normal, as a reflection does. On a torus's inner sheet the
normal points out of the lemon, which is against Su × Sv. An arc of u may cross the seam. `ranges` has `None` for a
missing end; `domain` is `None`, and `bounding_box` an error, until no end is missing.

`transform` by a similarity keeps the class, and scales the parameters that are lengths. Any other map gives a
`Parametric`, as `to_parametric()` does, but an `Extrusion` stays one. In JSON the type is the class's name in lower
case, and the fields are the constructor's arguments.

**Queries.**

The surface may be bounded or not, and a point may have any real coordinates. An angle is a `Real` that remembers its
direction, so a hit's parameters give its point back exactly. A seam has one parameter, the lower. On the axis one u
stands for all, and `is_finite` is false. The hits on a whole plane, cylinder, sphere or torus have the certificate of
its equation's `ray`, which speaks of the equation. The other answers have none.

These raise `InputError`:

- A swept curve that is not rational, or is an unbounded line. Read the file with `approximate=True`, or use `restrict`.
- A ray or a curve that runs along a swept surface with an irrational border.
- A restricted sweep of a curve with a piece that runs along the sweep; and, from the centre of a sphere or a tube on
  which a twisted curve lies, the nearest points of less than a whole turn of it.

A distance has a closed form between parallel planes, two cylinders, a cylinder and a parallel plane, a torus and what
shares its axis, bounded cones and cylinders on one axis, and a sphere and anything elementary. Where the borders let
that be attained, it is the answer, to any `tol`, and both surfaces may be unbounded. Other pairs go to the search,
which needs a bound on one side.

**From files.**

STEP and IGES give these classes, as does `from_library` for OpenCascade's. A STEP file's elementary surface, or an IGES
plane of type 108, is also a `Hypersurface`, or if a cone, a `Parametric`. Its `side`, `ray`, `repr`, JSON and equality
are those of that class: so the `side` of a plane is the sign of its equation, whichever way its normal points. The
queries above see the sheet and the nappe that the file means. `.framed` is the plain surface, whose JSON keeps the
frame.

A cone that narrows along its axis is turned over, which negates u and v. A whole circle or ellipse with rational axes
is a `Path` of quarters, and a surface that it sweeps has the path's parameter.
"""
