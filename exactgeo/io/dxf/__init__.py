"""DXF.

Text and binary files are read, in any code page, with or without a header. Shapes are those of model space, named by
handle. They have two coordinates if the whole drawing lies in z = 0, and otherwise three.

- `POINT`, `LINE`: A tuple, a `Bezier`.
- `SPLINE`: A `NURBS` on its knots, whatever its flags say. Under an irrational transform, a `Path` of `Parametric`s.
- `CIRCLE`, `ARC`, `ELLIPSE`: One curve, or a `Path` of rational Béziers. Angles or parameters that span a turn to
  within 1e-6 give the whole, with a note.
- `LWPOLYLINE`, `POLYLINE`: A `Path`. A plane one with no elevation has its vertices' heights. A width, a thickness, or
  more vertices than it declares gets a note; fewer are a fault.
- `INSERT`: The block's shapes, placed, and named `INSERT/MEMBER`; in an array, `INSERT/COPY/MEMBER`.
- Invisible entities, layers that are off or frozen, clipped insertions: Read whole, with a note.
- Splines with only fit points, text, hatches, wipeouts, meshes, ACIS solids, paper space, unused or external blocks:
  Skipped.
"""
