import json
import pickle
import random
from itertools import combinations, product
from pathlib import Path

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactgeo import (
    InputError,
    LimitError,
    MinkowskiProgram,
    Polytope,
    limits,
    minkowski_decompose,
    minkowski_splits,
)
from exactgeo.polytopes import highs, summands
from exactgeo.polytopes.skeleton import Skeleton
from tests.polytopes.strategies import lattice_polytopes, shears

CASES = {case["name"]: case for case in json.loads((Path(__file__).parents[1] / "data/minkowski.json").read_text())}
NAMED = {name: Polytope(case["vertices"]) for name, case in CASES.items()}


def total(polytopes):
    return sum(polytopes[1:], polytopes[0])


def at_origin(polytope):
    return polytope.translate([-x for x in polytope.vertices[0]])


def shape(polytope):
    moved = at_origin(polytope)
    return moved.scale(1 / (max(map(abs, moved.vertices[-1])) or 1))


def unordered(pairs):
    return {frozenset(map(at_origin, pair)) for pair in pairs}


def size(polytope):
    return sum(Skeleton(polytope).lengths)


def solve_lp_file(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    return dict(zip(solver.getLp().col_names_, map(round, solver.getSolution().col_value)))


@pytest.mark.parametrize("name", CASES)
def test_known_cases(name):
    case, polytope = CASES[name], NAMED[name]
    assert polytope.vertices == tuple(map(tuple, case["vertices"]))
    assert polytope.dimension == case["ambient_dimension"]
    assert (len(polytope.edges), len(polytope.facets)) == (case["edges"], case["facets"])
    assert len(polytope.lattice_points()) == case["lattice_points"]

    splits, parts = minkowski_splits(polytope), minkowski_decompose(polytope)
    assert len(splits) == len(unordered(splits)) == case["nonhomothetic_splits"]
    assert all(a + b == polytope for a, b in splits)
    assert bool(minkowski_splits(polytope, homothetic=True)) == case["decomposable_allowing_homothetic"]
    assert (len(minkowski_decompose(polytope.scale(720))) > 1) == case["decomposable_over_reals"]
    assert total(parts) == polytope
    if case["decomposable"]:
        assert unordered([map(Polytope, case["witness"])]) <= unordered(splits)
        assert not any(map(minkowski_splits, parts))
    else:
        assert parts == [polytope]


def test_the_eight_surface_splits_as_in_the_paper():
    assert minkowski_decompose(NAMED["eight_Q"]) == [NAMED["eight_P"], NAMED["eight_E"]]


@given(st.sampled_from([(3, 3), (4, 2), (2, 2, 2), (3, 2, 2)]), st.data())
def test_splits_agree_with_a_search_through_subsets_of_lattice_points(box, data):
    grid = list(product(*map(range, box)))
    missing = data.draw(st.sets(st.sampled_from(grid), min_size=len(grid) - 8, max_size=len(grid) - 2))
    polytope = Polytope([point for point in grid if point not in missing])
    # Both summands of a polytope with a vertex at the origin can be moved there too, and then lie inside it.
    moved = at_origin(polytope)
    origin, *others = moved.lattice_points()
    subsets = (subset for k in range(1, min(len(others), 8) + 1) for subset in combinations(others, k))
    expected = set()
    for a in {Polytope([origin, *subset]) for subset in subsets}:
        fits = (p for p in others if all([x + y for x, y in zip(p, v)] in moved for v in a.vertices))
        b = Polytope([origin, *fits])
        if len(b.vertices) > 1 and a + b == moved:
            expected.add(frozenset([a, b]))
    assert unordered(minkowski_splits(polytope, homothetic=True)) == expected
    assert unordered(minkowski_splits(polytope)) == {p for p in expected if shape(moved) not in map(shape, p)}


@given(lattice_polytopes())
def test_summands_add_up_and_split_no_further(polytope):
    parts, splits = minkowski_decompose(polytope), minkowski_splits(polytope)
    assert total(parts) == polytope
    assert (len(parts) > 1) == bool(splits)
    assert not any(map(minkowski_splits, parts))
    if splits:
        skeleton = Skeleton(polytope)
        assert skeleton.split(summands.Summands(skeleton).balanced()) == splits[0]


@given(lattice_polytopes(), st.data())
def test_long_coordinates_keep_the_number_of_splits(polytope, data):
    image = Polytope(map(data.draw(shears(polytope.dimension)), polytope.vertices))
    assert len(minkowski_splits(image)) == len(minkowski_splits(polytope))
    assert total(minkowski_decompose(image)) == image


def test_long_edges_are_not_walked_step_by_step():
    a, b, c = 10**30, 10**30 + 7, 3**70
    box = Polytope(product((0, a), (0, b), (0, c)))
    assert [part.vertices[1] for part in minkowski_decompose(box)] == [(a, 0, 0), (0, b, 0), (0, 0, c)]
    assert minkowski_decompose(NAMED["eight_P"].scale(a)) == [NAMED["eight_P"].scale(a)]
    for polytope in NAMED["eight_Q"].scale(a + 1), NAMED["quadrilateral_real_only"].scale(b):
        assert total(minkowski_decompose(polytope)) == polytope


def test_a_planted_split_of_a_polygon_with_long_edges_is_found():
    rng = random.Random(1)
    a, b = (Polytope([(rng.getrandbits(200), rng.getrandbits(200)) for _ in range(30)]) for _ in "ab")
    assert unordered([minkowski_decompose(a + b)]) == unordered([(a, b)])


@pytest.mark.parametrize("name", ["unit_cube", "eight_Q", "permutohedron_3d"])
def test_no_proposal_changes_the_answer(name, monkeypatch):
    expected, rng = minkowski_decompose(NAMED[name]), random.Random(0)
    monkeypatch.setattr(summands, "HIGHS_ABOVE_RANK", 0)

    def last_summand(program):
        return max(summands.Summands(Skeleton(program.polytope)).every())

    for proposer in (
        highs.propose,
        last_summand,
        lambda program: None,
        lambda program: tuple(most // 2 for most in program.upper_bounds),
        *[lambda program: tuple(rng.randint(-1, most) for most in program.upper_bounds)] * 3,
    ):
        monkeypatch.setattr(highs, "propose", proposer)
        assert minkowski_decompose(NAMED[name]) == expected


@pytest.mark.parametrize("polytope", [*NAMED.values(), Polytope([(0, 0), (4, 6)])])
def test_another_solver_reaches_our_optimum_from_the_lp_file(polytope, tmp_path):
    program, splits = MinkowskiProgram(polytope), minkowski_splits(polytope)
    (tmp_path / "split.lp").write_text(program.to_lp())
    solution = solve_lp_file(tmp_path / "split.lp")
    if not splits:
        assert solution is highs.propose(program) is None
        return
    best = sum(solution[name] * gain for name, gain in zip(program.variables, program.objective))
    assert unordered([program.split([solution[name] for name in program.variables])]) <= unordered(splits)
    assert best == sum(summands.Summands(Skeleton(polytope)).balanced())
    assert best == sum(highs.propose(program)[: len(polytope.edges)])


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ([1, 0], "2 values"),
        ([2, 0, 0, 2], "a0"),
        ([0.5] * 4, "a0"),
        ([1, 0, 0, 0], "face0"),
        ([1] * 4, "homothetic"),
    ],
)
def test_a_wrong_solution_is_refused(solution, message):
    with pytest.raises(InputError, match=message):
        MinkowskiProgram(NAMED["unit_square"]).split(solution)


def test_results_are_values():
    parts, program = minkowski_decompose(NAMED["unit_cube"]), MinkowskiProgram(NAMED["unit_cube"])
    assert parts == list(parts) and tuple(parts) == parts and hash(parts) == hash(tuple(parts))
    assert parts != parts[1:] and eval(repr(parts)) == parts
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        copy = pickle.loads(pickle.dumps(parts, protocol))
        assert (copy, copy.polytope) == (parts, parts.polytope)
    assert pickle.loads(pickle.dumps(program)).constraints == program.constraints
    assert {eval(repr(program))} == {program}
    with pytest.raises(TypeError):
        parts[0] = None


def test_points_and_segments_are_indecomposable():
    for polytope in Polytope([(3, -1)]), Polytope([(1, 1, 1), (7, 1, 13)]), Polytope([[2], [9]]):
        assert minkowski_decompose(polytope) == [polytope]
        assert minkowski_splits(polytope) == []
        assert len(minkowski_splits(polytope, homothetic=True)) == size(polytope) // 2


@pytest.mark.parametrize("function", [minkowski_decompose, minkowski_splits, MinkowskiProgram])
def test_bad_input_is_named(function):
    for polytope, message in [
        (Polytope([], dimension=2), "empty"),
        (Polytope([(0, 0), (1, "1/2")]), r"\(1, 1/2\) is not a lattice point"),
        ([(0, 0), (1, 1)], "must be a Polytope"),
    ]:
        with pytest.raises(InputError, match=message):
            function(polytope)


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "MINKOWSKI_SPLITS", 100)
    with pytest.raises(LimitError, match="MINKOWSKI_SPLITS"):
        minkowski_splits(NAMED["unit_cube"].scale(10**40))
    with pytest.raises(LimitError, match="SUMMAND_VARIABLES"):
        minkowski_decompose(Polytope([(t, t * t) for t in range(limits.SUMMAND_VARIABLES + 1)]))
