"""The filter's bounds, against exact arithmetic. Each check is also run with a term weakened, and must then fail."""

from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.kernels import hits, patch_cells
from exactgeo.kernels.patch_cells import ANCHOR, BOX, CELL_LENGTH, CORE, FRAME, PADDED, SLOPES
from exactgeo.queries.intersection.patch_tables import NO_CURVES, piece_tables, surface_tables
from exactgeo.shapes.piecewise.pieces import pieces_of


def wavy(random, m, n, *, shift=0, is_rational=True):
    def decimal(x):
        return Fraction(round(x * 10**14), 10**14)

    points = [
        [[shift + decimal(x + random.uniform(-0.3, 0.3)) for x in (i, j, 0)] for j in range(n + 1)]
        for i in range(m + 1)
    ]
    return eg.BezierPatch(
        points, [[decimal(random.uniform(0.5, 2)) for _ in row] for row in points] if is_rational else None
    )


def exact_jet(patch, u, v):
    """Return the point and both derivatives, in or out of the unit square."""

    def value(polynomial):
        return sum(int(c) * u ** int(i) * v ** int(j) for (i, j), c in polynomial.terms())

    weight = value(patch.polynomials[-1])
    point = [value(p) / weight for p in patch.polynomials[:-1]]
    return point, *([value(p) / weight**2 for p in row] for row in patch.derivative_numerators)


def cells_hold_their_corners():
    random = Random(1)
    for (m, n), width in product([(1, 1), (3, 2), (2, 5)], [1 / 2, 2.0**-12, 2.0**-26, 2.0**-40]):
        (patch,) = pieces_of(wavy(random, m, n, is_rational=n > 1))
        nets, pieces, _ = piece_tables([patch])
        cells, (u, v) = np.zeros((1, CELL_LENGTH)), (random.choice([0, 0.3, 1 - width]) for _ in "uv")
        cells[0, CORE : CORE + 4] = u, u + width, v, v + width
        patch_cells.bound(nets, pieces, cells, 0, np.empty((len(nets), 7)), True)
        cell, anchor = list(map(Fraction, cells[0])), map(Fraction, pieces[0, ANCHOR : ANCHOR + 3])
        frame, anchor = np.reshape(cell[FRAME : FRAME + 9], (3, 3)), np.array(list(anchor))
        for corner in product(cell[PADDED : PADDED + 2], cell[PADDED + 2 : PADDED + 4]):
            point, *slopes = exact_jet(patch, *corner)
            yield "box", all(cell[BOX + k] <= x <= cell[BOX + 3 + k] for k, x in enumerate(frame @ (point - anchor)))
            for at, slope in zip((SLOPES, SLOPES + 6), slopes):
                yield "slope", all(abs(x - cell[at + k]) <= cell[at + 3 + k] for k, x in enumerate(frame @ slope))


def test_a_cell_holds_the_patch_and_its_derivatives():
    assert all(holds for _, holds in cells_hold_their_corners())


def test_the_error_of_a_net_is_needed(monkeypatch):
    error = patch_cells.net_error
    monkeypatch.setattr(patch_cells, "net_error", lambda degree: error(degree) / 10_000)
    assert {kind for kind, holds in cells_hold_their_corners() if not holds} == {"box", "slope"}


def planted_hits_are_found(distance, *, as_span=False, count=12):
    """The paths pass exactly through a point of the patch, so their numbers are rounded for the kernel."""
    random = Random(2)
    for _ in range(count):
        shape = wavy(random, 2, 2)
        tables, at = surface_tables(shape), [Fraction(random.randrange(1, 97), 97) for _ in range(3)]
        step = [Fraction(random.randrange(-20, 20), 99) * distance for _ in "xy"] + [Fraction(distance)]
        origin = [x - at[2] * d for x, d in zip(shape(*at[:2]), step)]
        if as_span:
            curves, paths, _ = piece_tables(pieces_of(eg.Bezier([origin, [a + b for a, b in zip(origin, step)]])))
        else:
            curves, paths = NO_CURVES, np.array([[*origin, *step]], float)
        rows = hits.SEARCH.interpreted(tables.nets, tables.pieces, *tables.whole, curves, paths, hits.EVERY)
        boxes = rows[rows[:, hits.STATUS] == hits.SURE, hits.FOUND : hits.ALONE].reshape(-1, 3, 2).tolist()
        yield any(all(a <= x <= b and b - a < 1e-6 for x, (a, b) in zip(at, box)) for box in boxes)


@pytest.mark.parametrize(("distance", "as_span"), [("1e-3", False), ("1e6", False), ("1e-3", True), ("100", True)])
def test_a_box_holds_its_hit(distance, as_span):
    assert all(planted_hits_are_found(Fraction(distance), as_span=as_span, count=4 if as_span else 12))


def test_the_error_of_a_point_is_bounded_and_needed():
    random, error, missed = Random(3), patch_cells.jet_error, []
    for _ in range(20):
        (patch,) = pieces_of(wavy(random, 3, 3))
        nets, pieces, _ = piece_tables([patch])
        u, v = random.random(), random.random()
        point = patch_cells.jet(nets, pieces, 0, u, v, np.empty((len(nets), 7)))[0]
        truth, anchor = exact_jet(patch, Fraction(u), Fraction(v))[0], pieces[0, ANCHOR : ANCHOR + 3]
        off = max(abs(Fraction(x) + Fraction(a) - y) for x, a, y in zip(point, anchor, truth))
        missed.append(off / Fraction(error(pieces, 0, point, nets[:, 3].min())))
    assert 1 / 1000 < max(missed) <= 1


def test_the_rounding_of_a_ray_is_needed(monkeypatch):
    on_ray = hits._on_ray
    monkeypatch.setattr(hits, "_on_ray", lambda *arguments: (on_ray(*arguments)[0], on_ray(*arguments)[1] / 1000))
    assert not all(planted_hits_are_found(Fraction(10**6)))


def test_python_and_the_machine_give_the_same_bits():
    random = Random(4)
    tables = surface_tables(wavy(random, 3, 2))
    rays = np.array([[random.uniform(0, 3), random.uniform(0, 2), 1, random.uniform(-2, 2), 0.3, -1] for _ in range(6)])
    arguments = tables.nets, tables.pieces, *tables.whole, NO_CURVES, rays, hits.EVERY
    rows = hits.kernel()(*arguments)
    assert len(rows) and rows.tobytes() == hits.SEARCH.interpreted(*arguments).tobytes()
