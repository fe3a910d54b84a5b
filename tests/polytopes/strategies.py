"""Input that is degenerate on purpose: points of a tiny grid, flattened, sheared and moved far away."""

from fractions import Fraction

from hypothesis import strategies as st

from exactgeo import Polytope


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def vectors(dimension, size=2):
    return st.tuples(*[st.integers(-size, size)] * dimension)


@st.composite
def point_sets(draw, dimensions=(1, 2, 3, 3, 4, 4, 5), most=12):
    dimension = draw(st.sampled_from(dimensions))
    rank = draw(st.sampled_from([dimension, dimension, dimension, max(dimension - 1, 1), (dimension + 1) // 2]))
    size = draw(st.integers(1, 2))
    points = draw(st.lists(vectors(rank, size), min_size=min(rank + 2, most), max_size=most))
    if rank < dimension:
        matrix = draw(st.lists(vectors(rank, 1), min_size=dimension, max_size=dimension))
        points = [tuple(dot(row, point) for row in matrix) for point in points]
    scale, shift = draw(st.sampled_from([(1, 0), (1, 0), (Fraction(2, 3), 1), (Fraction(3, 2), Fraction(1, 7))]))
    return [tuple(scale * x + shift for x in point) for point in points]


@st.composite
def systems(draw, bounded=True):
    """Half-spaces with repeats, opposite pairs, zero rows and many planes through a point."""
    dimension = draw(st.integers(1, 4))
    rows = draw(st.lists(st.tuples(vectors(dimension), st.integers(-1, 3)), min_size=1, max_size=8))
    rows += [(tuple(-x for x in a), -b) for a, b in rows[: draw(st.sampled_from([0, 0, 1, 2]))]]
    if bounded:
        rows += [(tuple(s * (i == j) for j in range(dimension)), 2) for i in range(dimension) for s in (1, -1)]
    return tuple(zip(*draw(st.permutations(rows))))


@st.composite
def shears(draw, dimension, size=2**200):
    """Maps of the integer lattice onto itself, with long coefficients."""
    axes = st.integers(0, dimension - 1)
    moves = draw(st.lists(st.tuples(axes, axes, st.sampled_from([size + 1, -size, 3])), min_size=2, max_size=4))

    def shear(point):
        point = list(point)
        for i, j, factor in moves:
            point[i] += factor * (point[j] if i != j else 1)
        return tuple(point)

    return shear


@st.composite
def lattice_polytopes(draw):
    """Sums of a few small polytopes, so that many split and some in several ways."""
    dimension = draw(st.sampled_from([2, 2, 3, 3, 4]))
    parts = st.lists(vectors(dimension, 2 if dimension == 2 else 1), min_size=2, max_size=5).map(Polytope)
    first, *rest = draw(st.lists(parts, min_size=1, max_size=3 if dimension == 2 else 2))
    return sum(rest, first.scale(draw(st.sampled_from([1, 1, 2]))))
