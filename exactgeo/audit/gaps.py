"""Whether a solid's edges and vertices are within a tolerance of its faces."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exactgeo.algebra.numbers import double_above, double_below
from exactgeo.audit.findings import NOT_CHECKED, PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.witnesses import brief, double, witness
from exactgeo.brep.gaps import Gap, gaps_of
from exactgeo.brep.sketch import placed
from exactgeo.brep.solid import Solid
from exactgeo.errors import InputError
from exactgeo.results import Json

# A gap is measured again, to each of these shares of itself, for as long as the tolerance is between its bounds.
_SHARES = (2.0**-7, 2.0**-16)


def check_gaps(name: str, solid: Solid, tol: Fraction | None) -> Iterator[Finding]:
    """`tol` is in the model's units, and replaces the uncertainty that the file declares."""
    part, (least, greatest) = solid.part, solid.placement.stretch
    worst = worst_gap(solid)
    if tol is not None:
        within, beyond, words = tol / greatest, tol / least, f"the tolerance of {brief(double(tol))}"
    elif (declared := part.uncertainty) is not None:
        if declared < 0:
            raise InputError("the declared uncertainty is negative; give a tolerance")
        within, beyond, words = declared, declared, f"the declared uncertainty of {brief(double(declared * greatest))}"
    elif worst is None:
        within, beyond, words = Fraction(0), Fraction(0), ""
    else:
        yield Finding("gaps", (name,), NOT_CHECKED, f"no uncertainty is declared; {describe(worst)}", (worst,))
        return
    suspects = [(label, gap) for label, gap in _suspects(solid, within, beyond) if gap.bounds.upper > within]
    for label, gap in sorted(suspects, key=lambda each: -each[1].bounds.upper):
        found = _witness(solid, label, gap)
        status, relation = (REFUTED, "beyond") if gap.bounds.lower > beyond else (UNDECIDED, "too near to tell from")
        yield Finding("gaps", (name,), status, f"{describe(found, 'the')}, {relation} {words}", (found,))
    if suspects:
        return
    if worst is None:
        yield Finding("gaps", (name,), PROVED, "every edge and vertex lies exactly on its faces")
    else:
        yield Finding("gaps", (name,), PROVED, f"every edge and vertex is within {words}; {describe(worst)}", (worst,))


def _suspects(solid: Solid, within: Fraction, beyond: Fraction) -> Iterator[tuple[Json, Gap]]:
    """Yield the edges, vertices, seams and poles whose gaps may be above a length."""
    part, gaps, limit = solid.part, gaps_of(solid.part), double_below(within)
    edges = {index: gaps.detail(index) for index in np.flatnonzero(gaps.edges > limit).tolist()}
    for share in _SHARES:
        if open_ := [k for k, gap in edges.items() if gap.bounds.lower <= beyond and within < gap.bounds.upper]:
            edges.update(zip(open_, gaps.narrowed(open_, share, limit * (1 - share))))
    yield from (({"edges": [part.edges[index].name]}, gap) for index, gap in edges.items())
    vertices = gaps.vertex_gaps(limit, _SHARES[-1], limit * (1 - _SHARES[-1]))
    yield from (({"vertex": part.vertices[index].name}, gap) for index, gap in vertices.items())
    yield from _closures(solid)


def _closures(solid: Solid) -> Iterator[tuple[Json, Gap]]:
    """A face with no edge is its whole surface, so that surface's own seam and poles must close."""
    for closure in gaps_of(solid.part).closures:
        if not solid.part.faces[closure.face].uses:
            yield {"closure": "seam" if closure.is_seam else "pole"}, gaps_of(solid.part).of_closure(closure)


def worst_gap(solid: Solid) -> Json | None:
    """Return a witness of the widest gap, to about two digits, or `None` if there is no gap."""

    def find() -> tuple[Json, Gap] | None:
        part, gaps = solid.part, gaps_of(solid.part)
        found = list(_closures(solid))
        if part.edges:
            widest = [int(gaps.edges.argmax())]
            details = [gaps.detail(widest[0])]
            if gaps.edges.max() > 2 * gaps.floor:
                widest = np.flatnonzero(gaps.edges >= double_below(details[0].bounds.lower)).tolist()
                details = gaps.narrowed(widest, _SHARES[0], gaps.floor)
            found += [({"edges": [part.edges[index].name]}, gap) for index, gap in zip(widest, details)]
        lone = gaps.vertex_gaps(2 * gaps.edges.max(initial=0), _SHARES[0], gaps.floor)
        found += [({"vertex": part.vertices[index].name}, gap) for index, gap in lone.items()]
        return max(
            (each for each in found if each[1].bounds.upper), key=lambda each: each[1].bounds.upper, default=None
        )

    found = solid.part.derived(worst_gap, find)
    return found and _witness(solid, *found)


def _witness(solid: Solid, label: Json, gap: Gap) -> Json:
    bounds, face = solid.placement.stretched(gap.bounds), gap.face
    lengths = {"lower": double_below(bounds.lower), "upper": double_above(bounds.upper)}
    (point,) = placed(solid, np.array([gap.point]))
    return witness("gap", [], point, **label, face=None if face is None else solid.part.faces[face].name, **lengths)


def describe(found: Json, article: str = "the worst") -> str:
    """Say how wide a witness's gap is, and between what."""
    lower, upper, face = brief(found["lower"], 3), brief(found["upper"], 3), found["face"]
    size = (
        upper
        if lower == upper
        else f"{lower} to {upper}"
        if 2 * found["lower"] >= found["upper"]
        else f"at most {upper}"
    )
    if "closure" in found:
        return f"{article} gap is {size}, at a {found['closure']} of face {face}"
    subject = f"vertex {found['vertex']}" if "vertex" in found else f"edge {found['edges'][0]}"
    other = f"face {face}" if face else "its vertex" if "edges" in found and found["lower"] else "its faces"
    return f"{article} gap is {size}, between {subject} and {other}"
