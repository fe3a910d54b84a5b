"""The bounds on two surfaces' difference, against exact arithmetic. Each check must fail when its bound is weakened."""

from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import exactgeo as eg
from exactgeo.kernels import branches, patch_cells, surface_pairs
from exactgeo.kernels.patch_cells import FRAME
from exactgeo.kernels.surface_pairs import LIGHTEST, RESIDUAL, SLOPE, WHOLE, enclose, evaluate, fit_frame, invert
from exactgeo.queries.intersection.surfaces.queries import charts_of
from exactgeo.queries.intersection.surfaces.windows import first_window
from tests.kernels.test_hits import exact_jet, wavy
from tests.kernels.worst_case import worst_array, worst_error


@pytest.fixture(autouse=True)
def as_the_machine():
    """Rows that are not in use hold infinities."""
    with np.errstate(all="ignore"):
        yield


def enclosed_pairs(widths, shift=0, degrees=((1, 1), (3, 2))):
    """Yield two exact patches, the kernel's bounds on them over a box, and the box."""
    random = Random(1)
    for (m, n), width in product(degrees, widths):
        charts = charts_of(wavy(random, m, n, shift=shift), wavy(random, n, m, shift=shift))
        window, _ = first_window(charts)
        pair = surface_pairs.make_pair(window.nets, window.pieces, window.grid, window.axes)
        box = np.array([[x, x + width] for x in (round(random.uniform(0.1, 0.8) * 2**20) / 2**20 for _ in range(4))])
        fit_frame(pair, box, 0)
        assert [enclose(pair, box, surface, True) for surface in (0, 1)] == [WHOLE] * 2
        yield [chart.patch((0, 0)) for chart in charts], pair, box


def in_frame(pair, vector):
    return [sum(Fraction(a) * x for a, x in zip(row, vector)) for row in pair.cell[0, FRAME : FRAME + 9].reshape(3, 3)]


def holds(middle, radius, exact):
    return abs(Fraction(middle) - exact) <= Fraction(radius)


def inverses_are_held(pair, columns):
    for k in filter(lambda k: invert(pair, k, pair.inverse), range(4)):
        others = [j for j in range(4) if j != k]
        inverse = fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in columns[j]] for j in others]).transpose().inv()
        for j, row in zip(others, inverse.tolist()):
            exact, bounds = [Fraction(int(x.p), int(x.q)) for x in row], pair.inverse[4 * k + j]
            yield all(holds(bounds[i], bounds[3 + i], exact[i]) for i in range(3))
            yield holds(bounds[SLOPE], bounds[SLOPE + 1], -sum(a * b for a, b in zip(exact, columns[k])))


def jacobians_are_held():
    for patches, pair, box in enclosed_pairs([2.0**-7, 2.0**-24, 2.0**-40]):
        for side in (0, 1):
            jets = [exact_jet(patch, *map(Fraction, box[k : k + 2, side])) for k, patch in zip((0, 2), patches)]
            columns = [in_frame(pair, [sign * x for x in rate]) for sign, jet in zip((1, -1), jets) for rate in jet[1:]]
            yield all(holds(*pair.columns[2 * j, [i, i + 3]], columns[j][i]) for j in range(4) for i in range(3))
            yield from inverses_are_held(pair, columns)


def exact_columns_are_inverted():
    """With columns that have no width of their own, the spare share alone covers the roundings."""
    random, (_, pair, _) = Random(2), next(enclosed_pairs([2.0**-7]))
    for _ in range(20):
        columns = [[random.uniform(-1, 1) for _ in range(3)] for _ in range(4)]
        for j, i in product(range(4), range(3)):
            pair.columns[2 * j, [i, i + 3]] = columns[j][i]
            surface_pairs._as_ball(pair.columns, 2 * j, i, 3)
        yield from inverses_are_held(pair, [list(map(Fraction, column)) for column in columns])


def bends_are_held():
    for patches, pair, box in enclosed_pairs([2.0**-7, 2.0**-30]):
        (u, v), step = map(Fraction, box[:2, 0]), Fraction(1, 2**80)
        here, right, up = (exact_jet(patches[0], *at) for at in ((u, v), (u + step, v), (u, v + step)))
        for row, (there, k) in enumerate([(right, 1), (right, 2), (up, 2)]):
            exact = in_frame(pair, [(b - a) / step for a, b in zip(here[k], there[k])])
            yield all(abs(x) <= Fraction(bound) for x, bound in zip(exact, pair.bends[row]))


def residuals_cover_the_worst_roundings():
    for _, pair, box in [
        *enclosed_pairs([2.0**-7], degrees=[(2, 2), (12, 12)]),
        *enclosed_pairs([2.0**-7], shift=10**6),
    ]:
        noise = evaluate(pair, box[:, :1].T)
        assert min(pair.extents[:, LIGHTEST]) > 0
        worst = pair._replace(
            nets=worst_array(pair.nets, 1), work=pair.work.astype(object), vectors=pair.vectors.astype(object)
        )
        x = worst_array(box[:, :1].T)
        evaluate(worst, x)
        yield noise / 1000 < worst_error(worst.vectors[RESIDUAL]) < noise


@pytest.mark.parametrize(
    ("check", "module", "name", "weaker"),
    [
        (jacobians_are_held, patch_cells, "net_error", lambda degree: 0.0),
        (exact_columns_are_inverted, surface_pairs, "SPARE", 2.0**-60),
        (bends_are_held, surface_pairs, "bend", lambda *given, bend=patch_cells.bend: bend(*given) / 2),
        (residuals_cover_the_worst_roundings, surface_pairs, "jet_error", lambda *given: 0.0),
    ],
)
def test_a_bound_holds_until_it_is_weakened(monkeypatch, check, module, name, weaker):
    results = list(check())
    assert len(results) >= 4 and all(results)
    monkeypatch.setattr(module, name, weaker)
    assert not all(check())


def test_trimming_keeps_every_zero_strictly_inside():
    """A patch against itself has a zero at each (u, v, u, v)."""
    random, trimmed = Random(3), 0
    patch = wavy(random, 3, 2)
    window, _ = first_window(charts_of(patch, patch))
    pair = surface_pairs.make_pair(window.nets, window.pieces, window.grid, window.axes)
    for width in [2.0**-k for k in (5, 8, 12, 18)] * 3:
        u, v = (round(random.uniform(0.2, 0.7) * 2**20) / 2**20 for _ in range(2))
        box = np.array([[u, u + width / 2], [v, v + width / 2], [u - width, u + width], [v - width, v + width]])
        fit_frame(pair, box, 0)
        enclose(pair, box, 0, False), enclose(pair, box, 1, False)
        cell = branches._Cell(box.copy(), *[None] * 6, np.zeros((1, 4)), None, None)
        assert branches._trim(pair, cell) and (cell.core[:2] == box[:2]).all()
        assert (cell.core[2:, 0] < box[:2, 0]).all() and (box[:2, 1] < cell.core[2:, 1]).all()
        trimmed += (cell.core[2:, 0] > box[2:, 0]).all()
    assert trimmed >= 9


def test_a_chord_cuts_no_corner_at_a_crease_unless_the_bound_forgets_it(monkeypatch):
    """The curve is z = max(x, 0), with no acceleration on either side."""
    rows = [[(x, y, max(x, 0)) for y in (0, 1)] for x in (-1, 0, 1)]
    sheet = eg.NURBSSurface((1, 1), ([0, 0, 1, 2, 2], [0, 0, 1, 1]), rows)
    wall = eg.BezierPatch([[(x, "1/2", z) for z in (-1, 2)] for x in (-2, 2)])
    monkeypatch.setattr(branches, "kernel", lambda: branches._search)
    monkeypatch.setattr(branches.SEARCH, "run", branches._search)

    def cut():
        x, _, z = np.asarray(eg.intersect(sheet, wall, tol="1e-4").branches[0]).T
        return np.interp(0, np.sort(x), z[x.argsort()])

    assert cut() < 1e-4
    monkeypatch.setattr(branches, "_follows_knot_lines", lambda *given: True)
    assert cut() > 1e-3
