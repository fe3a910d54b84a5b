"""The true continuity of curves at their knots and joints, and of surfaces across their knot lines."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise

from flint import fmpz_poly

from exactgeo.algebra.numbers import rational, to_fmpq, to_text
from exactgeo.algebra.reals.algebraic import unit_roots
from exactgeo.audit.borders import Border, Surface
from exactgeo.audit.curves import AuditedCurve, SpanOrFormula
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.joints import Joint, gap, joint, meet
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, brief, length, place, witness
from exactgeo.queries.differential import unit_interval
from exactgeo.results import Json
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.splines.tensor import grid_of


def check_curve_knots(name: str, curve: AuditedCurve) -> Finding | None:
    """Examine the inner knots, the joints, and the place where a contour closes, if there are any."""
    promised: dict[Fraction, int] = {}
    for segment, spans in zip(curve.segments, curve.parts):
        if isinstance(segment, NURBS):
            promised.update(zip(map(_start, spans[1:]), grid_of(segment).bases[0].smoothness().values()))
    knots, gaps = [], []
    for parts in curve.contours():
        for before, after in pairwise(parts):
            t, found = _start(after), joint(before, after)
            knots.append({"at": to_text(t), **_record(found, promised.get(t))})
            if found.parametric < 0 and found.is_decided:
                point, distance = gap(before, after)
                gaps.append(witness("gap", [t], point, distance=distance))
        if meet(parts[-1], parts[0]):
            knots.append({"at": _start_text(curve, parts[0]), "closes": True, **_record(joint(parts[-1], parts[0]))})
    return _finding(name, knots, gaps)


def check_surface_knots(name: str, surface: Surface) -> Finding | None:
    """Give each knot line its least continuity anywhere. `geometric` stops at 1."""
    knots, gaps = [], []
    for axis, basis in enumerate(surface.bases):
        promised = basis.smoothness()
        for before, after in pairwise(basis.spans()):
            t, pairs = basis.knots[after], list(zip(surface.borders(axis, before, -1), surface.borders(axis, after, 1)))
            order, geometric = math.inf, -1
            for pair in pairs:
                if order > max(promised[t], -1):
                    order = min(order, _order(*pair))
            if order < 0:
                gaps.append(next(_gap(*pair) for pair in pairs if _order(*pair) < 0))
            else:
                doubtful = (pair for pair in pairs if not (order and pair[0].starts_regular()))
                geometric = int(all(_planes_continue(*pair) for pair in doubtful))
            knots.append({"parameter": "uv"[axis], "at": to_text(t), **_record(Joint(order, geometric), promised[t])})
    return _finding(name, knots, gaps)


def label(knot: Json) -> str:
    """Name a knot's continuity, such as "C1 G2"."""
    if knot["parametric"] == -1:
        return "undecided" if knot.get("undecided") else "a gap"
    words = f"C{'∞' if knot['parametric'] == 'infinite' else knot['parametric']} G{knot['geometric']}"
    if "parameter" in knot and knot["parametric"] and knot["geometric"]:  # On a surface, G stops at 1.
        return words.partition(" ")[0]
    return f"at least {words}" if knot.get("undecided") or knot.get("at_least") else words


def _start(part: SpanOrFormula) -> Fraction:
    return rational(part.ranges[0][0])


def _start_text(curve: AuditedCurve, part: SpanOrFormula) -> str:
    return to_text(_start(part)) if part.ranges else str(curve.shape.to_json()["domain"][0])


def _record(found: Joint, promised: int | None = None) -> Json:
    optional = {
        "promised": None if promised is None else max(promised, -1),
        "degrees": found.degrees,
        "at_least": found.may_be_smoother or None,
        "undecided": not found.is_decided or None,
    }
    orders = {"parametric": "infinite" if found.parametric == math.inf else found.parametric}
    return {**orders, "geometric": found.geometric, **{k: v for k, v in optional.items() if v is not None}}


def _finding(name: str, knots: Sequence[Json], gaps: Sequence[Json]) -> Finding | None:
    if not knots:
        return None
    counted = Counter(map(label, knots))
    status = UNDECIDED if any("undecided" in knot for knot in knots) else PROVED
    message = ", ".join(f"{words} at {n} knot{'s' * (n > 1)}" for words, n in sorted(counted.items()))
    if gaps:
        status = REFUTED
        message = f"a gap of {brief(gaps[0]['distance'], 3)} {place(gaps[0])}{and_others(len(gaps))}"
    return Finding("continuity", (name,), status, message, tuple(gaps[:MOST_WITNESSES]), tuple(knots))


def _differences(before: Border, after: Border, order: int) -> list[fmpz_poly]:
    """Return the factors of h**order in the numerators of the difference between the two formulas."""
    last = len(before.jets) - 1
    rows = [(before.jets[k], after.jets[order - k]) for k in range(max(order - last, 0), min(order, last) + 1)]
    return [sum((a[c] * b[0] - b[c] * a[0] for a, b in rows), fmpz_poly()) for c in range(1, len(before.jets[0]))]


def _order(before: Border, after: Border) -> float:
    return next((k - 1 for k in range(2 * len(before.jets) - 1) if any(_differences(before, after, k))), math.inf)


def _gap(before: Border, after: Border) -> Json:
    difference = next(filter(None, _differences(before, after, 0)))
    s = next(unit_interval.between_roots(unit_roots(difference)))
    a, b = before.point(s), after.point(s)
    return witness("gap", before.parameters(s), a, distance=length(x - y for x, y in zip(a, b)))


def _planes_continue(before: Border, after: Border) -> bool:
    """Whether the normals agree. Those of `Border` are opposite when they do, as each is taken into its own side."""
    ours, theirs = before.normal(), after.normal()
    if not ours or not theirs or any(a * d - b * c for (a, c), (b, d) in combinations(zip(ours, theirs), 2)):
        return False
    along = sum((a * b for a, b in zip(ours, theirs)), fmpz_poly())
    return all(along(to_fmpq(s)) < 0 for s in unit_interval.between_roots(unit_roots(along)))
