import math
import pickle
import random
import subprocess
import sys
from fractions import Fraction
from itertools import permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactgeo import Algebraic, InputError, LimitError, Polytope, limits
from tests.polytopes import normaliz
from tests.polytopes.strategies import dot, point_sets, shears, systems, vectors

needs_normaliz = pytest.mark.skipif(bool(normaliz.MISSING), reason=str(normaliz.MISSING))
SQUARE = Polytope([(0, 0), (0, 1), (1, 0), (1, 1)])


def cube(dimension, side=1):
    return Polytope(product((0, side), repeat=dimension))


def halfspaces(polytope):
    rows = [*polytope.facets, *polytope.equations]
    rows += [([-x for x in normal], -offset) for normal, offset in polytope.equations]
    return tuple(zip(*rows))


def f_vector(polytope):
    return [len(polytope.faces(k)) for k in range(-1, polytope.affine_dimension + 1)]


@needs_normaliz
@given(points=point_sets())
def test_hulls_agree_with_normaliz(points, tmp_path_factory):
    folder, polytope = tmp_path_factory.mktemp("normaliz"), Polytope(points)
    normaliz.of_points(folder, points, "SupportHyperplanes", "LatticePoints", "FVector", "Volume")
    assert list(polytope.vertices) == normaliz.vertices(folder)
    inside = normaliz.table(folder, "lattice points in polytope")
    assert list(polytope.lattice_points()) == sorted(row[:-1] for row in inside)
    if len(polytope.vertices) > 1:  # Normaliz leaves out the empty face of a point.
        assert f_vector(polytope) == list(map(int, normaliz.field(folder, "f-vector:").split()))
    if not polytope.equations:
        facets = {tuple(normaliz.whole([*(-x for x in normal), offset])) for normal, offset in polytope.facets}
        assert facets == set(normaliz.table(folder, "support hyperplanes"))
        volume = Fraction(normaliz.field(folder, "volume (lattice normalized) ="))
        assert polytope.volume * math.factorial(polytope.dimension) == volume


@needs_normaliz
@given(system=systems())
def test_vertex_enumeration_agrees_with_normaliz(system, tmp_path_factory):
    folder = tmp_path_factory.mktemp("normaliz")
    normaliz.of_halfspaces(folder, *system, "VerticesOfPolyhedron")
    if points := normaliz.vertices(folder):
        # From a flat system, Normaliz 3.9 can list a point inside an edge. Its own hull removes that.
        normaliz.of_points(folder, points, "SupportHyperplanes")
    assert list(Polytope.from_halfspaces(*system).vertices) == normaliz.vertices(folder)


@needs_normaliz
@pytest.mark.parametrize(("dimension", "number"), [(2, 200), (3, 80), (4, 40), (5, 24), (6, 20)])
def test_long_nearly_degenerate_systems_agree_with_normaliz(dimension, number, tmp_path):
    rng = random.Random(dimension)
    signs = [[rng.randint(-1, 1) for _ in range(dimension)] for _ in range(number)]
    signs += [[s * (i == j) for j in range(dimension)] for i in range(dimension) for s in (1, -1)]
    A = [[(x << 300) + rng.randint(-1, 1) for x in row] for row in signs]
    b = [(1 << 300) + rng.randint(0, 1) for _ in A]
    normaliz.of_halfspaces(tmp_path, A, b, "VerticesOfPolyhedron")
    assert list(Polytope.from_halfspaces(A, b).vertices) == normaliz.vertices(tmp_path)


@given(point_sets(most=25), st.randoms())
def test_every_description_gives_the_same_polytope(points, rng):
    polytope = Polytope(points)
    rng.shuffle(points)
    for twin in (
        Polytope(points),
        Polytope(polytope.vertices),
        Polytope.from_halfspaces(*halfspaces(polytope)),
    ):
        assert (twin, hash(twin), twin.facets) == (polytope, hash(polytope), polytope.facets)
    assert all(point in polytope for point in points)
    for (normal, offset), face in zip(polytope.facets, polytope.faces(max(polytope.affine_dimension - 1, 0))):
        assert math.gcd(*normal) == 1
        assert face == tuple(i for i, v in enumerate(polytope.vertices) if dot(normal, v) == offset)


@given(systems())
def test_redundant_halfspaces_leave_no_trace(system):
    polytope = Polytope.from_halfspaces(*system)
    assert polytope == Polytope(polytope.vertices, dimension=polytope.dimension)
    for point in product((-1, 0, 1), repeat=polytope.dimension):
        assert (point in polytope) == all(dot(a, point) <= b for a, b in zip(*system))


@given(point_sets())
def test_the_face_lattice_is_the_closure_of_the_facets(points):
    polytope = Polytope(points)
    facets = [frozenset(face) for face in polytope.faces(polytope.affine_dimension - 1)]
    closure = {frozenset(range(len(polytope.vertices)))}
    for facet in facets:
        closure |= {face & facet for face in closure}
    lattice = polytope.face_lattice()
    assert set(map(frozenset, lattice)) == closure
    rank = {face: k for k in range(-1, polytope.dimension + 1) for face in polytope.faces(k)}
    for face, below in lattice.items():
        assert list(below) == [other for other in polytope.faces(max(rank[face] - 1, -1)) if {*other} < {*face}]


@given(point_sets(), st.data())
def test_a_long_lattice_map_changes_nothing(points, data):
    polytope = Polytope(points)
    shear = data.draw(shears(polytope.dimension))
    image = Polytope(map(shear, points))
    assert list(image.vertices) == sorted(map(shear, polytope.vertices))
    assert list(image.lattice_points()) == sorted(map(shear, polytope.lattice_points()))
    assert (image.volume, f_vector(image)) == (polytope.volume, f_vector(polytope))


@given(point_sets(dimensions=[3], most=8), point_sets(dimensions=[3], most=8), vectors(3))
def test_sums_and_intersections(first, second, direction):
    a, b = Polytope(first), Polytope(second)
    assert (a + b).maximize(direction).value == a.maximize(direction).value + b.maximize(direction).value
    assert set((a & b).lattice_points()) == set(a.lattice_points()) & set(b.lattice_points())
    assert (a & b) in a
    assert (a in b) == (a & b == a)


@given(point_sets(dimensions=[2, 3, 4]))
def test_a_plane_cuts_the_volume_in_two(points):
    polytope = Polytope(points)
    A, b = halfspaces(polytope)
    halves = [Polytope.from_halfspaces([*A, [s] * polytope.dimension], [*b, s]) for s in (1, -1)]
    assert sum(half.volume for half in halves) == polytope.volume


def test_classical_polytopes():
    assert f_vector(cube(6)) == [1, 64, 192, 240, 160, 60, 12, 1]
    assert cube(6, "1/2").volume == Fraction(1, 64)
    cross = Polytope.from_halfspaces(list(product((1, -1), repeat=6)), [1] * 64)
    assert (f_vector(cross), cross.volume) == ([1, 12, 60, 160, 240, 192, 64, 1], Fraction(64, 720))
    assert f_vector(Polytope(permutations(range(5)))) == [1, 120, 240, 150, 30, 1]
    assert f_vector(Polytope([[t**k for k in range(1, 5)] for t in range(12)])) == [1, 12, 66, 108, 54, 1]
    birkhoff = Polytope([[int(p[i] == j) for i in range(4) for j in range(4)] for p in permutations(range(4))])
    assert (birkhoff.affine_dimension, len(birkhoff.facets), len(birkhoff.edges)) == (9, 16, 240)
    assert len(birkhoff.lattice_points()) == 24


def test_a_flat_polytope():
    square = Polytope([(x, y, 2 * x + 1) for x in (0, 1) for y in (0, 1)])
    assert (square.dimension, square.affine_dimension, square.volume) == (3, 2, 0)
    assert square.equations == (((-2, 0, 1), 1),)
    assert square.triangulation() == ((0, 1, 3), (0, 2, 3))


def test_the_empty_polytope():
    empty = Polytope([], dimension=2)
    assert empty == SQUARE & SQUARE.translate((2, 0)) == empty + SQUARE == empty & SQUARE == empty.shrink(1)
    assert empty == Polytope.from_halfspaces([[1, 0], [-1, 0]], [0, -1]) != Polytope([], dimension=3)
    assert (empty.is_empty, empty.affine_dimension, empty.volume) == (True, -1, 0)
    assert empty.vertices == empty.facets == empty.edges == empty.lattice_points() == empty.triangulation() == ()
    assert (0, 0) not in empty and (Algebraic(2).sqrt(), 0) not in empty and empty in SQUARE
    assert empty.to_json() == {"type": "polytope", "vertices": [], "dimension": 2}


@pytest.mark.parametrize("gap", [Fraction(1, 10), Fraction(1, 10**100), 0])
def test_algebraic_points_on_and_near_a_facet(gap):
    triangle = Polytope([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])
    x, y = Algebraic(2).sqrt() / 4, Algebraic(3).sqrt() / 4
    assert (x, y, 1 - x - y - gap) in triangle
    assert ((x, y, 1 - x - y + gap) in triangle) == (gap == 0)
    assert ((x, x + gap) in Polytope([(0, 0), (1, 1)])) == (gap == 0)


@pytest.mark.parametrize("shift", [0, 2**45, 2**52, 2**56, 2**59, 2**63])
@given(points=point_sets())
def test_lattice_points_in_machine_words_never_overflow(shift, points):
    polytope = Polytope(points).translate([shift] * len(points[0]))
    expected = polytope.lattice_points()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("exactgeo.polytopes.lattice_points.ARRAYS_PAY_FROM_ROWS", 0)
        assert polytope.lattice_points() == expected


def test_lattice_points_of_needles_and_sheets():
    far = 10**100
    assert Polytope([(0, 0), (far, far + 1)]).lattice_points() == ((0, 0), (far, far + 1))
    assert Polytope([(x, y, x + y + Fraction(1, 2)) for x in (0, far) for y in (0, far)]).lattice_points() == ()
    slab = Polytope([(x, y, 3 * x - y + Fraction(z, 3)) for x in (0, far) for y in (0, far) for z in (1, 2)])
    assert slab.lattice_points() == ()


@pytest.mark.parametrize("polytope", [cube(2, 10**100), cube(3, 1000), cube(6, 50), Polytope([[0], [10**30]])])
def test_too_many_lattice_points_are_refused(polytope):
    with pytest.raises(LimitError, match="LATTICE_POINTS"):
        polytope.lattice_points()


def test_limits_are_exact_and_read_at_each_use(monkeypatch):
    monkeypatch.setattr(limits, "LATTICE_POINTS", 27)
    assert len(cube(3, 2).lattice_points()) == 27
    monkeypatch.setattr(limits, "POLYTOPE_FACES", 100)
    with pytest.raises(LimitError, match="POLYTOPE_FACES"):
        Polytope([[t**k for k in range(1, 5)] for t in range(20)])
    with pytest.raises(LimitError, match="POLYTOPE_DIMENSION"):
        Polytope([[0] * 1000])


def test_shrinking_and_removing_vertices_of_the_bohemian_dome():
    predicted = Polytope([(0, 0, 0), (0, 0, 4), (0, 4, 0), (4, 0, 0), (4, 0, 4)])
    true = Polytope([(0, 0, 4), (0, 4, 0), (4, 0, 0), (0, 2, 0)])
    corners = [(0, 0, 0), (4, 0, 4)]
    assert predicted.remove_vertices(corners) == Polytope([(0, 0, 4), (0, 4, 0), (4, 0, 0)])
    trimmed = predicted.remove_vertices(corners, keep_lattice_points=True)
    assert true in trimmed and len(trimmed.lattice_points()) == 53
    assert predicted.translate((1, 2, 3)).shrink("1/2") == predicted.scale("1/2").translate((1, 2, 3))
    assert predicted.shrink("2/3") == predicted.scale("1/2")


@pytest.mark.parametrize(
    "polytope",
    [
        SQUARE,
        Polytope([], dimension=4),
        Polytope([["1/3"], [2]]),
        Polytope([(0, 0, 0), (1, "1e-5000", 3**999)]),
    ],
)
def test_a_polytope_is_a_value(polytope):
    assert eval(repr(polytope)) == pickle.loads(pickle.dumps(polytope)) == polytope
    assert Polytope(polytope.to_json()["vertices"], dimension=polytope.dimension) == polytope
    with pytest.raises(AttributeError):
        polytope.vertices = ()


def test_no_foreign_number_leaks():
    big = 3**300
    solid = Polytope.from_halfspaces([[-1, 0, 0], [0, -1, 0], [0, 0, -1], [big, big + 1, big]], [0, 0, 0, big])
    for polytope in solid, Polytope(solid.vertices), Polytope(solid.vertices[1:]):
        assert b"gmpy" not in pickle.dumps(polytope)
        assert b"flint" not in (data := pickle.dumps((polytope.volume, polytope.lattice_points(), polytope.facets)))
        assert b"gmpy" not in data


def test_small_work_imports_no_heavy_library():
    script = (
        "import sys, exactgeo as eg; eg.minkowski_decompose(eg.Polytope([(0, 0), (2, 0), (1, 1), (0, 1)]));"
        "sys.exit(bool({'gmpy2', 'highspy', 'numpy'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Polytope([]), "dimension"),
        (lambda: Polytope([()]), "at least one coordinate"),
        (lambda: Polytope([1, 2]), r"points\[0\] must be a list"),
        (lambda: Polytope([(0, 0), (1,)]), r"points\[1\] has 1 coordinates"),
        (lambda: Polytope([(0, math.nan)]), "not a finite number"),
        (lambda: Polytope([(0, True)]), "expected a number"),
        (lambda: Polytope.from_halfspaces([], []), "unbounded"),
        (lambda: Polytope.from_halfspaces([[1, 0], [-1, 0]], [1, 1]), r"unbounded in the direction \(0, 1\)"),
        (lambda: Polytope.from_halfspaces([[1]], [1]), r"unbounded in the direction \(-1\)"),
        (lambda: Polytope.from_halfspaces([[1]], [1, 2]), "1 rows, but b has 2"),
        (lambda: SQUARE + cube(3), "dimension 2 and 3"),
        (lambda: SQUARE.intersection([(0, 0)]), "must be a Polytope"),
        (lambda: (0, 0, Algebraic(1)) in SQUARE, "3 coordinates"),
        (lambda: SQUARE.faces(-2), "dimension"),
        (lambda: SQUARE.shrink(2), "at most 1"),
        (lambda: SQUARE.remove_vertices([(2, 2)]), "not a vertex"),
        (lambda: Polytope([], dimension=1).minimize([1]), "empty"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
