"""The audit of whole models: the checks, folders of files, and reports.

**The checks of a solid.** A witness has one of the `kind`s that are listed, and the fields after the colon.

- `closed`: Each shell uses every edge as often one way as the other. If the loops bound their faces, the winding number
  is also 1 on one side of the shell and 0 on the other, at one place, so it is not inside out as a whole. Any other
  winding number refutes it, and is sought beside every face, from samples. Witnesses: `open`, `orientation`,
  `malformed`, `winding`: the `entity`, and any `edges`.
- `loops`: Each loop is connected. The loops of a face do not go round its surface unpaired, and beside each edge they
  have the face once on their left and not on their right; or on both sides, at a seam. Witnesses: `loop`, `face`: the
  `entity` and `edges`.
- `gaps`: Every edge's gap, and every vertex's distance from its faces' surfaces, is within the tolerance, the bound
  included. So are the seams and poles of a face that has no edge. Witnesses: `gap`, for a proof too: `edges`, `vertex`
  or `closure`; the `face`; and proved bounds `lower` and `upper`.

A gap is measured again until it is told from the tolerance; one within about 2⁻¹⁶ of it, or of rounding, is undecided.

**The checks of curves and surfaces.** After each `kind` of witness come its `parameters`.

- `regular`: A curve's derivative is nowhere zero, and it turns back at no inner knot. A path is taken segment by
  segment. A surface's Su × Sv is nowhere zero but at a pole, and reverses across no knot line. Witnesses: `cusp`: t.
  `stationary`: the ends of a stretch. `singular`, `fold`: u, v.
- `simple`: A curve or outline, planar or not, does not meet itself. Its contours do not meet each other. Joints,
  segments of no length, closing points, and an open contour's end at the next one's start do not count. A surface in
  space does not meet itself, but at its poles and seams. Witnesses: `crossing`, or `contact` where it is tangent or at
  a corner: s, t, or on a surface u, v twice. `overlap`: the ends of both stretches.
- `continuity`: A spline, surface or contour has no gap at a knot. Its `knots` give the true continuity at each.
  Witnesses: `gap`: t, or u, v; with the `distance`.
- `seams`: Where the edges of surfaces share an arc, the tangent planes agree all along it. Witnesses: `crease`: u, v on
  each surface; with the angle there, in `degrees`.
- `vertices`: Each vertex of a STEP edge is within the declared uncertainty of the edge's B-spline, the bound included.
  Witnesses: `vertex`, for a proof too: the t of an end that is near enough, or else of the nearest point; with `edge`,
  `vertex` and `distance`.

**Surfaces.** On a surface that has faces of a solid, `regular` and `simple` refute only a fault that is proved to be in
one of those; any other is undecided, unless the part that the faces use is proved sound. They leave out the
elementary surfaces of a solid's faces. A pole or a seam whose control points differ by at most 10⁻¹³ of the coordinates
is closed first, and the finding's `notes` say so. The irrational parameters of a `crossing` come as narrow intervals.

**Seams.** Edges are shared if they coincide exactly along an arc, whatever their degrees, knots, weights and
directions. So a T-junction counts, and so does a surface that closes on itself. An edge that has collapsed to a point
does not. Where a normal vanishes, its limit is used. Surfaces that fold back along a knife edge have one tangent plane
there: that seam is proved, and its message says that it folds. Edges that only come close, and the curves along which
faces are trimmed, are not seams; `unshared_edges` counts the edges that have none.

**What is not proved.**

- **Undecided.** Arcs are decided, and other formulas unless they have a tie that their form hides, such as a tangency;
  `--approximate` decides a rounded copy, and says so. Also undecided are a shape past a limit, a surface that is
  tangent to itself or whose borders meet at unequal parameters, a seam with no tangent plane, a vertex off its spline
  in a file that declares no uncertainty, and one with a negative uncertainty or with another number of coordinates than
  its spline. So is each fault in the file.
- **Not checked.** Bare equations, points, polytopes, scalar splines, shapes with symbols, formulas of surfaces that are
  unbounded or irrational, sweeps of such curves, vertices of edges that are no B-splines, and all else that the reader
  skipped. Each is listed with its reason.
- **Notes.** A finding about an untrimmed surface, a part that is not placed or a rounded curve says so in its `notes`.
  An assembly's curves and surfaces are each in their part's own coordinates, where edges of different parts can
  coincide by chance.
"""
