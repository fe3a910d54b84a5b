"""STEP (ISO 10303).

Any application protocol is read, in simple or complex entities.

- B-spline curves and surfaces: `NURBS`, in 2 or 3 dimensions, and `NURBSSurface`. Implied knots are one apart, and the
  domain starts at 0.
- Plane, cylinder, sphere, torus: A `Hypersurface` that is also the elementary surface. Directions are not normalised,
  so the equation is exact at any length.
- Cone: An unbounded `Parametric`, or with `approximate` a `Hypersurface` of both nappes, that is also the `Cone` of
  one.
- Surface of revolution, of linear extrusion: `Revolution`, `Extrusion`, of the whole curve. A line's direction is not
  normalised if its length is irrational.
- Parabola, hyperbola: An unbounded `Parametric`; or one quadratic arc, between its edges' outermost vertices.
- Line: `Bezier`, between the feet of its edges' outermost vertices. With no edge, from its point along its vector.
- Circle, ellipse: `Parametric` in radians, or a `Path` of four exact quarters if its axes are rational.
- Trimmed curve: The part of a line or conic between points or parameters, or of a spline between parameters. A point
  off the curve stands for its foot on a line, or its ray from a conic's centre.
- Rectangular trimmed surface: The part of a spline; or, if its senses agree, of an elementary or a swept surface that
  keeps the file's parameters.
- Manifold solid, B-rep with voids, faceted B-rep: A `Solid` for each instance, in `solids`.
- Polyline; point in a geometric set: `NURBS` of degree 1; a tuple.

Angles use the file's own factor, so 90 degrees of 0.01745329252 radians are not quite a right angle. A conic trimmed to
a turn or more is whole, and starts on its first axis. A trim across the seam of a closed spline is skipped, and the
whole spline is read. A curve on surfaces is its curve in space. Offset geometry, composite curves, meshes, solid
primitives and references to other files are skipped.
"""
