"""IGES 5.3.

Files in fixed columns are read, with any delimiters and with D exponents. An entity is moved by its own matrices (124),
and then by those of the entity that it is part of. Subfigures are not placed, and the model space scale is not applied.

- 126, 128: `NURBS` and `NURBSSurface`, cut to their stated range of parameters.
- 110; 106; 116: `Bezier`; a polyline as `NURBS` of degree 1; a tuple.
- 100, 104: `Parametric`, or Bézier curves if the arc is rational. A circular arc's start gives its radius.
- 108: A `Hypersurface` that is also a `Plane`.
- 114: `NURBSSurface`, whose patches need not meet.
- 118: `NURBSSurface`, or a `Parametric` if a curve is a circular arc. Its curves are lines, arcs or points, or in form
  1 splines.
- 120: `Revolution`. Its u is the file's angle, which IGES puts second, so its normal is the opposite of the file's.
- 122: `Extrusion`, with v from 0 to 1. Its curve must start at a rational point.
- 190 to 198: `Plane`, `Cylinder`, `Cone`, `Sphere`, `Torus`, in radians.

An entity may end before pointers that name nothing, but not before its coordinates. Other geometry is skipped. The
curves and surfaces within a composite curve, a trimmed surface or a solid are read one by one.
"""
