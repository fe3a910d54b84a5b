"""Knot vectors and grids of control points, which splines and NURBS share."""
