"""One module a kind of vectors, each with its families, its answer and its `KIND`.

**Margins.** What `margin` measures in each kind:

- `evaluate`, `knots`: The least step between knots and parameters.
- `side`: A proved distance.
- `intersect`, `self-intersect`: An estimate of the nearest miss, or a crossing's angle.
- `nearest`: An estimate of the next minimum's excess.
- `distance`, `classify`, `solid`: The distance, to the other curve or to the boundary.
- `inflections`: An estimate of the least turn of C′ × C″.
- `enclose`: The box's thinnest side.
- `measure`: The least speed, or a closed path's nearest miss.
- A predicate or a formula: A move proved to keep the sign.
- `ray`, `curve-surface`: An estimate of the move to a touch, a border, a crease or the origin.
- `project`: An estimate of the move that changes the side, or makes the foot jump.
- `surface-surface`: A move along each axis that keeps the loops, and the borders that branches join.

A margin below 2^−80 is 0, and in the five kinds in space one below 2^−44.

**Families.** Each kind has `generic` and `close`, and these:

- `evaluate`: `tangent`: y cancels; `endpoint`: an end; `cusp`: C′ = 0; `tie`: on a knot.
- `knots`: `endpoint`: unclamped; `cusp`: a full knot; `tie`: a double knot.
- `side`: `tangent`: along a tangent; `endpoint`: an end; `overlap`: on the shape; `cusp`: at a cusp; `tie`: at a node;
  `near`.
- `intersect`: `tangent`: touching; `endpoint`: an end on the other; `overlap`: a shared arc; `cusp`: through a cusp;
  `tie`: through a node.
- `self-intersect`: `tangent`: touching; `endpoint`: an end on itself; `overlap`: retraced; `cusp`: no crossing; `tie`:
  a triple point; `closed`.
- `nearest`: `tangent`: a centre of curvature; `endpoint`: an end's normal; `overlap`: a circle's centre; `cusp`: at a
  cusp; `tie`: two minimisers; `near`.
- `distance`: `tangent`: touching; `endpoint`: at an end; `overlap`: parallel; `cusp`: at a cusp; `tie`: two pairs.
- `classify`: `tangent`: level with a tangent; `endpoint`: with a joint; `overlap`: with an edge; `cusp`: level with a
  cusp; `tie`: on the path; `near`.
- `inflections`: `tangent`: a flat point; `endpoint`: at an end; `overlap`: straight; `cusp`: a cusp; `elevated`.
- `enclose`: `tangent`: y′ touches 0; `endpoint`: y′ = 0 there; `overlap`: level; `cusp`: a cusp; `tie`: two extremes;
  `elevated`.
- `measure`: `tangent`: touching itself; `endpoint`: C′ = 0 there; `overlap`: retraced; `cusp`: a cusp; `tie`: lobes
  that cancel; `conic`.
- Predicates: `overlap`: a repeated point; `tie`: zero, in long numbers; `near`, `grid`, `decimal`.

- `ray`, `curve-surface`: `tangent`; starting on the surface (`endpoint`); through a `border`, a `knot` line or a
  `pole`; lying in it (`overlap`).
- `project`: Rounded onto the surface (`near`); on it (`overlap`); over a `border` or a `knot` line; at a centre of
  curvature (`tangent`); a `tie`; on an `axis`.
- `surface-surface`: A small `loop`; a narrow `neck`; a `tangent` point; ending on both borders (`endpoint`); along a
  `border` or a `knot` line.
- `solid`: Rounded onto a face (`near`) or an `edge`; on a `face` or a `vertex`; `level` with one along an axis; on an
  edge's `extension`.

`near` is a point rounded onto the shape, or to where a sign changes. `elevated` is a parabola written as a cubic.
`grid` is a zero in small whole numbers, and `decimal` one in tenths. Your own formula has those two and `near`, as far
as search finds them.

**Flags.** A case's first flag is its family. The others are these:

- `ulp`: The case before, with one number moved by one unit in the last place. Outside `close`, every second case is
  one.
- `huge`, `tiny`: Scaled by 2^±40, 2^±150 or 2^±520; by the roots of those with areas or weighted points.
- `far`: Moved up to 2^24 times its size from the origin.
- `rational`; `insertion`, `elevation`, `product`: A shape has weights; the operation in `knots`.

**The kinds in space.** About half of their surfaces are rational, and as many have several spans. A real answer is
`exact` if it has 64 bits or fewer, and else has an `enclosure`. Where a pole, an overlap or an arc of nearest points
leaves the surface's parameters open, `finite` is false and they are not graded. A point on a seam is listed for each
side.

With `--shapes`, rays and points are drawn for each of your surfaces, and each surface meets each curve, or each other
surface. Two that are tangent beyond what `intersect` decides are an error, and to project a point next to a pole may
take very long.

Without `--shapes` the points are against three parts of ours: a bored block, a spindle with a cone, a fillet and a cap,
and a box with a rational top. `--output` writes each beside the vectors, as `NAME.step`; in Python they are `.files`.
With `--shapes`, `--count` points are drawn for each solid of your file, in any family but `face`, unless you give
points too. The answers are about the file's own decimals. No case is in a gap, so at an edge that has one the point is
moved out of it.

**CSV and C.** Every list is flat, and the inputs are `a` and `b`, each a spline with `degrees`, `sizes`, `knots`,
`points` and `weights`. A predicate's arguments are `a`'s `points`, a ray's `points` are its origin and its direction,
and a solid's `type` is `solid:NAME`. In an answer's `curves`, semicolons part the lists.
"""
