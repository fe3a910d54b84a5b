"""Goodman and Peters' Bézier nets, and proofs about the polynomials themselves.

Usage: python examples/bezier_nets.py [FOLDER]. With a folder, it also draws a net there, which needs Matplotlib.
"""

import sys
from pathlib import Path

import exactgeo as eg


def digits(numbers):
    return "".join(map(str, numbers))


for number, (k, m) in enumerate([(2, 2), (2, 3), (3, 2)], 1):
    triangulation = eg.StandardTriangulation(k, m)
    print(f"Example {number}: m = {m}, k = {k}")
    for cell in triangulation:
        print(f"  <{', '.join(map(digits, cell))}>  F = {digits(triangulation.map(cell))}")

print("\nOn a tetrahedron, whether a net is convex depends on the order of the vertices.")
cubic = eg.BezierSimplex.from_polynomial("x^2 + y^2 + z^2 + x^3/3", [(0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 1)])
for order in eg.StandardTriangulation(3, 3).vertex_orders():
    verdict = cubic.face(order).net_is_convex()
    print(f"  {digits(order)}: {'convex' if verdict else verdict.witness}")
print("Subdivision keeps it convex (Theorem 5.1):", all(cubic.net(k).is_convex() for k in (2, 3, 4)))

bowl = eg.BezierSimplex.from_polynomial("(x^2 + y^2)^2 + (x - y)^2/4", [(-1, -1), (1, 0), (-1, 1)])
print(f"\nThis quartic's net has {len(bowl.net().violations())} ridges, and yet:")
print(" ", eg.check(eg.prove_convex(bowl).certificate(), allow_assumptions=True))

square, motzkin = eg.Polytope([(-2, -2), (-2, 2), (2, -2), (2, 2)]), "x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1"
print("\nMotzkin's polynomial is no sum of squares, but:")
print(" ", eg.check(eg.prove_nonnegative(motzkin, square).certificate()))
print(" ", eg.check(eg.prove_positive(motzkin, square).certificate()))

if len(sys.argv) > 1:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    eg.plot(bowl).figure.savefig(folder / "net.png", dpi=130)
