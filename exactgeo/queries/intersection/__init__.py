"""Where curves meet each other, themselves, or surfaces.

On a rational surface in space the queries on rays, and `intersect` with a curve, share one compiled filter. It walks a
tree of nearly flat cells, and proves by Krawczyk's test that a cell has no hit, or exactly one in a tiny box;
`kernels/hits.py` and `kernels/patch_cells.py` derive its bounds. It takes any degree, and in a batch it proves a hit
across knot lines and seams. Arb narrows the box when a number is read, which also settles a hit next to a border. Only
a hit exactly on one needs algebra, in one variable.
"""
