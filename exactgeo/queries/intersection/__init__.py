"""Where curves meet each other, themselves, or surfaces.

On a rational surface in space the queries on rays, and `intersect` with a curve, share one compiled filter. It walks a
tree of nearly flat cells, and proves by Krawczyk's test that a cell has no hit, or exactly one in a tiny box;
`kernels/hits.py` and `kernels/patch_cells.py` derive its bounds. It takes any degree, and in a batch it proves a hit
across knot lines and seams. Arb narrows the box when a number is read, which also settles a hit next to a border. Only
a hit exactly on one needs algebra, in one variable.

A patch that a ray touches, runs along or meets at a collapsed edge goes to elimination, which may not finish at degree
6 by 10. For a curve against a patch, the polynomial of the curve's parameter is the determinant of Dixon's matrix along
the curve, found modulo primes. Anything else needs subresultants, as do the polynomials of u and v, and a patch with
base points. A curve that lies in a folded patch takes longest.

Two curves are intersected in three steps:

1. Two k-d trees pair the spans whose boxes touch. Where those pairs are many, as in diagonal hatching, the boxes are
   turned to follow the spans, and the pairs are taken in batches. So paths of n segments cost about n log n plus the
   pairs that nearly meet. Long arcs that are nested closely still make many pairs, and take time but little memory.
2. A compiled filter proves that a pair has no crossing, or exactly one transversal crossing in each of some boxes. Its
   error bound is derived in `kernels/crossings.py`. In space it proves only that spans miss, unless they share a
   coordinate plane. Python runs it until compiling pays.
3. Exact algebra takes the pairs that it declines: tangencies, overlaps, and crossings at a span's end. The equations'
   gcd gives the overlaps, and subresultants the rest. That takes a millisecond for cubics, and seconds at degree 20.

A number from the filter is narrowed by interval Newton steps, so `float()` and unequal comparisons are cheap. Its
polynomial is found only for `.polynomial`, `.enclose`, `str`, hashing, arithmetic or an equality.
"""
