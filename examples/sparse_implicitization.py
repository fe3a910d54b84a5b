"""Examples 1 to 3 of Emiris, Konaxis and Zafeirakopoulos, "Minkowski Decomposition and Geometric Predicates in
Sparse Implicitization"."""

import exactgeo as eg

eight = eg.Parametric(
    ["4*s*(t^2 - 1)*(s^2 - 1)/((1 + t^2)*(1 + s^2)^2)", "-8*s*t*(s^2 - 1)/((1 + t^2)*(1 + s^2)^2)", "2*s/(1 + s^2)"],
    parameters="s t",
)
printed = eg.Polytope([(0, 0, 8), (0, 0, 12), (0, 2, 2), (0, 4, 0), (0, 4, 4), (2, 2, 0), (4, 0, 4)])
large = eg.InterpolationMatrix(eight, printed)
print("Example 1: the eight surface is", eg.implicitize(eight, method="interpolation").polynomial, "= 0")
print(f"  The paper's polytope gives {len(large.support)} columns, and corank {large.corank}.")
print("  Its determinant is zero everywhere, yet (1, 0, 0) is found to be on the surface:", large.contains((1, 0, 0)))

summands = eg.minkowski_decompose(printed)
small = eg.InterpolationMatrix(eight, summands[0])
print("Example 2: that polytope is", *summands, sep="\n  ")
print(f"  The first summand takes {len(large.support)} lattice points down to {len(small.support)}.")
print(" ", eg.check(summands.certificate()))

dome = eg.Parametric(
    ["(1 - t^2)/(1 + t^2)", "(1 + 2*t + t^2 - s^2 - s^2*t^2 + 2*t*s^2)/((1 + t^2)*(1 + s^2))", "2*s/(1 + s^2)"],
    parameters="s t",
)
predicted = eg.predicted_polytope(dome)
print("Example 3: the Bohemian dome's predicted polytope is", predicted)
print(f"  It has {len(predicted.lattice_points())} lattice points.")
print("  It is indecomposable:", eg.minkowski_decompose(predicted) == [predicted])
smaller = eg.InterpolationMatrix(dome, predicted.remove_vertices([(4, 0, 4)]))
print(f"  Without the vertex (4, 0, 4), {len(smaller.support)} are left, and the corank is {smaller.corank}.")
