"""Where two surfaces meet, or one meets itself.

The four parameters are cut into cells, off-centre. A cell is dropped if the surfaces' boxes are apart. It holds one arc
if a 3 by 3 block of the Jacobian is regular all over it, and the arc's entry and exit are proved. Arcs are joined where
they are proved to share a point. Cells reach across knot lines and seams, with the derivatives bounded on each side, so
those are no special case. The top of `kernels/surface_pairs.py` and `kernels/branches.py` derives the tests and their
rounding errors.

Where doubles give out, the cells are cut out exactly, stretched along the normal until they fill a cube, and searched
again. Each round gains about five digits, and the default budget pays for loops and gaps down to about 1e-70.

An arc that touches a border, runs along it or passes through a corner is clipped by intersecting the border with the
other surface exactly. That needs rational control points, and is charged to the budget by its degrees. The algebra for
tangency runs only if 20,000 steps leave something open; `queries/intersection/surfaces/tangencies.py` describes it.

**Tangency.** Exact algebra decides these cases:

- One surface is the other, or a part of it. They must be the same map but for an affine change of each parameter, or
  the same elementary surface or plane.
- A border or a corner is shared, tangent or not. That needs rational control points, and borders that are the same
  curve at proportional speeds.
- A surface touches an elementary one or a flat patch at a point, where branches cross, or at a pole or an apex. The
  first must have rational control points, and the second a rational equation. A crossing must be away from the second's
  borders, unless that is bilinear and the first does not reach beyond them.
- Such surfaces touch along a straight line of the first one's parameters that no other branch crosses. Between a plane
  and a single patch, it may be any curve.

An elementary surface has rational control points if its frame's lengths and its ends' cosines are rational, as about a
coordinate axis; a whole sphere or plane always has. Branches end where three or more meet, so a figure of eight is two
open ones. An overlap's boxes hold every common point, and may be larger than the shared region.

**Self-intersections and regularity.** Most surfaces are settled by their control points: if the directions along u and
those along v lie in two cones that a projection keeps apart, the surface is regular and one to one. An elementary or a
swept surface is a question about one plane curve.

Otherwise the zeros of each doubtful patch's normal are solved for, and the surface is searched against itself. Pairs of
cells are passed over where it is proved to be one to one on a box that holds both. Round a pole that is proved in polar
coordinates, from exact signs. A pole that no projection shows as a simple fan, or one of a surface with irrational
control points that the search is needed for, stays unresolved.
"""
