"""Certificates of distances and clearances, in the formats of `checker.claims.distances`."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import gcd
from operator import sub
from typing import Any

from exactgeo.algebra.numbers import floor_log2, to_fmpq, to_text
from exactgeo.algebra.polynomial import wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.errors import UndecidedError
from exactgeo.polytopes.vectors import Vector, dot, negated
from exactgeo.queries.distance import critical
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.cells import norm_above, spread
from exactgeo.queries.distance.contact import Contact
from exactgeo.queries.distance.deciding import Decision
from exactgeo.queries.distance.doubles import Location
from exactgeo.queries.distance.enclosing import DEEP
from exactgeo.queries.distance.matching import Cover, Match
from exactgeo.queries.distance.numerals import near
from exactgeo.queries.distance.parts import UNIT, BezierPart, Hull, Mix, Part, Place, Range, bezier_part
from exactgeo.queries.distance.search import Pair, Region, scene_size
from exactgeo.queries.distance.transversal import passage_near
from exactgeo.results import Json, envelope

# The checker has the same sentence, and requires it wherever the evidence gives a number that it cannot derive.
ASSUMPTION = "the bounds that Arb found, where the evidence gives them, are right"
_BUDGET, _SURFACE_BUDGET = 200_000, 20_000


def distance_certificate(bodies: tuple[Body, Body], lower: Fraction, upper: Fraction, location: Location) -> Json:
    inputs, evidence = [body.to_json() for body in bodies], _Evidence(bodies)
    fields = {"subdivision": evidence.subdivision(lower) if lower else [], "points": evidence.points(location, upper)}
    return evidence.sealed("distance", inputs, {"lower": to_text(lower), "upper": to_text(upper)}, fields)


def clearance_certificate(bodies: tuple[Body, Body], by: Fraction, location: Location | None) -> Json:
    inputs, evidence = [body.to_json() for body in bodies], _Evidence(bodies)
    fields = (
        {"subdivision": evidence.subdivision(by)} if location is None else {"points": evidence.points(location, by)}
    )
    return evidence.sealed("clearance", inputs, {"by": to_text(by), "separated": location is None}, fields)


def hausdorff_certificate(
    bodies: tuple[Body, Body], bounds: Interval, location: Location, side: int, covers: list[Cover]
) -> Json:
    """The input `side` has the point that is farthest from the other."""
    inputs, (index, place) = [body.to_json() for body in bodies], location[side]
    part = bodies[side].parts[index]
    point = part.point(place, 0)
    evidence = _Evidence((Body(point, [Hull(point)], len(point)), bodies[1 - side]))
    fields = {
        "farthest": {"input": side, "part": index, "parameters": list(map(to_text, place)) if part.axes else []},
        "subdivision": evidence.subdivision(bounds.lower) if bounds.lower else [],
        "covers": [[list(map(_match, matches)) for matches in cover] for cover in covers],
    }
    claim = {"directed": len(covers) == 1, "lower": to_text(bounds.lower), "upper": to_text(bounds.upper)}
    return evidence.sealed("hausdorff", inputs, claim, fields)


def _match(match: Match) -> Json:
    path = [list(map(to_text, row)) for row in match.path]
    return {"to": to_text(match.to), "onto": match.onto, "path": path, "halvings": list(match.halvings)}


class _Proof(Decision):
    """The search when the distance is known to be above `by`. It leaves long, even stretches to Sturm's theorem."""

    def _meeting(self, pair: Pair) -> None:
        return None

    def _wide_meeting(self, pair: Pair) -> None:
        return None

    def _is_apart(self, key: tuple[int, int]) -> bool:
        return key in self.search.settled

    def _sharpen(self, pair: Pair) -> bool:
        """The checker can only take Taylor's bounds on trust, so for rational parts they are the last resort."""
        if _is_one_formula(pair):
            return False
        if pair.is_rational and _facing_vertex(pair) is not None:
            self.search.raise_top(pair, int(self.search.units(self.by)) + 1)
            return True
        is_stuck = pair.follows_sharpened or self.search.is_stalled(pair)
        return (is_stuck or not pair.is_rational) and self.search.sharpen(pair)

    def _is_left_to_the_checker(self, pair: Pair) -> bool:
        if not _is_one_formula(pair):
            return False
        # The checker's resultants are slow beyond conics, so there halving gets a long try first.
        is_cheap = critical.cost(*pair.parts) <= 4
        is_flooded = self.search.is_flooded(pair) and (is_cheap or self.search.is_stalled(pair))
        return is_flooded or (is_cheap and pair.depth > DEEP)


def _is_one_formula(pair: Pair) -> bool:
    return not pair.is_wide and all(
        isinstance(part, BezierPart) or (isinstance(part, Hull) and len(part.vertices) == 1) for part in pair.parts
    )


def _facing_vertex(pair: Pair) -> tuple[int, list[Any]] | None:
    """Return a polytope's vertex that is its nearest point to all of a curve's stretch, and those two as parts."""
    curve, hull = sorted(pair.regions, key=lambda region: -region.part.axes)
    if not curve.part.axes or len(picks := set(pair.places[hull.side].vertices)) > 1:
        return None
    (pick,), ((lower, upper),), piece = picks, curve.box, curve.part.shape
    piece = piece.restrict(lower, upper).pieces()[0]
    vertex = hull.part.vertices[pick]
    ours, theirs = ([tuple(map(sub, p, vertex)) for p in points] for points in (piece.points, hull.part.vertices))
    if any(dot(p, q) > 0 for p in ours for q in theirs):
        return None
    return pick, [bezier_part(piece) if region is curve else Hull(vertex) for region in pair.regions]


class _Evidence:
    def __init__(self, bodies: tuple[Body, Body]) -> None:
        self._bodies, self._is_assumed = bodies, False

    def sealed(self, kind: str, inputs: list[Any], claim: Json, fields: Json) -> Json:
        certificate = envelope(kind, inputs, claim, fields)
        return {**certificate, "assumptions": [ASSUMPTION]} if self._is_assumed else certificate

    def subdivision(self, by: Fraction) -> list[Any]:
        if not all(body.parts for body in self._bodies):
            return []
        has_surface = any(body.has_surface for body in self._bodies)
        proof = _Proof(self._bodies, by, _SURFACE_BUDGET if has_surface else _BUDGET, None)
        if proof.location() is not None:
            raise AssertionError("a distance that was proved to be above a bound is not")
        return list(self._steps(proof))

    def _steps(self, proof: _Proof) -> Iterator[object]:
        pending = [proof.search.root]
        while pending:
            pair = pending.pop()
            if pair.is_of_parts and pair.key in proof.search.settled:
                yield {"factors": _factors(*pair.parts, proof.by)}
            elif pair.halved is not None:
                yield "ab"[pair.halved.side] + ("" if pair.halved.cell is None else str(pair.halved.cell.axis))
                pending += reversed(pair.children)
            elif pair.separation is not None:
                yield pair.separation.to_json()
            elif pair.is_sharpened and pair.is_rational and (facing := _facing_vertex(pair)) is not None:
                vertex, (first, second) = facing
                yield {"vertex": vertex, "factors": _factors(first, second, proof.by)}
            elif pair.is_sharpened:
                self._is_assumed = True
                yield "assumed"
            else:
                yield self._separation(pair)

    def _separation(self, pair: Pair) -> Json:
        common = gcd(*pair.direction)
        leaf: Json = {"direction": [to_text(x // common) for x in pair.direction]}
        for region, name, sign in zip(pair.regions, ("least", "most"), (1, -1)):
            if not all(self._bodies[region.side].parts[k].is_rational for k in region.parts):
                self._is_assumed = True
                height = _lowest(region, pair.direction if sign > 0 else negated(pair.direction), pair.is_of_parts)
                leaf[name] = to_text(Fraction(sign * height, common << region.search.bits))
        return leaf

    def points(self, location: Location, reach: Fraction) -> Any:
        parts = [(k, body.parts[k], place) for body, (k, place) in zip(self._bodies, location)]
        if all(part.is_rational for _, part, _ in parts):
            return _crossing(parts) or _passage(parts) or [{"part": k, **_exact_place(place)} for k, _, place in parts]
        self._is_assumed = True
        bits = max(100 - floor_log2(min(reach or Fraction(1), scene_size(self._bodies))), 0)
        for more in (0, bits + 64) if reach and all(map(_is_plain, (place for _, _, place in parts))) else ():
            (p, off), (q, other) = spots = [part.spot(place, bits + more) for _, part, place in parts]
            if norm_above(tuple(a - b for a, b in zip(p, q))) + 2 * (off + other) <= reach * (1 << bits + more):
                return [{"part": k, **_place(part, at, spot, bits + more)} for (k, part, at), spot in zip(parts, spots)]
        return "assumed"


def _crossing(parts: list[tuple[int, Any, Place]]) -> Json | None:
    """Return ranges over which two plane curves plainly cross. That spares the checker two irrational parameters."""
    if not all(p.axes == 1 and p.shape.dimension == 2 and isinstance(place[0], Algebraic) for _, p, place in parts):
        return None
    size = min(Fraction(spread(part.landmarks())) for _, part, _ in parts)
    for level in (8, 24, 72):
        width, bits = Fraction(1, 1 << level), max(4 * level - floor_log2(size), 0)
        # The two stretches must be of about one length, which the speeds decide.
        for ratio in (Fraction(2) ** k for k in (0, 1, -1, 2, -2, 3, -3, 4, -4, 6, -6)):
            ranges = [_around(place[0], reach) for (_, _, place), reach in zip(parts, (width, width * ratio))]
            cells = [part.cell((ends,), bits) for (_, part, _), ends in zip(parts, ranges)]
            if Contact((parts[0][1], parts[1][1]), bits).crosses(cells):
                return {"cross": [{"part": p[0], "range": list(map(to_text, ends))} for p, ends in zip(parts, ranges)]}
    return None


def _passage(parts: list[tuple[int, Any, Place]]) -> Json | None:
    """Return boxes over which a patch and another part cross, where their common point is irrational."""
    if not critical.is_wide(parts[0][1], parts[1][1]):
        return None
    hulls = [place for _, part, place in parts if isinstance(part, Hull)]
    count = sum(isinstance(x, Algebraic) for _, part, place in parts if part.axes for x in place)
    if count and not hulls:
        start = [tuple(near(x, 192) if isinstance(x, Algebraic) else x for x in place) for _, _, place in parts]
        if (passage := passage_near([part for _, part, _ in parts], start)) is not None:
            return {"parts": [k for k, _, _ in parts], **passage.to_json()}
    if count > 2 or not all(isinstance(place, Mix) for place in hulls):
        raise UndecidedError("the shapes touch without crossing, at irrational parameters, which no certificate shows")
    return None


def _around(number: Algebraic, reach: Fraction) -> Range:
    middle = round(near(number, 192) / reach * 8) * reach / 8
    return max(middle - reach, UNIT[0]), min(middle + reach, UNIT[1])


def _is_plain(place: Place) -> bool:
    return place.root is None if isinstance(place, Mix) else all(isinstance(x, Fraction) for x in place)


def _lowest(region: Region, direction: Vector, by_its_cell: bool) -> int:
    if by_its_cell:
        return int(region.cell.lowest(direction))
    return dot(direction, [low if n > 0 else high for n, low, high in zip(direction, *region.bounds())])


def _factors(first: critical.Rational, second: critical.Rational, by: Fraction) -> list[list[Any]]:
    """Factor the numerator of the squared distance less by². A curve's parameter is s in a, and t in b."""
    *numerators, denominator = critical.difference(first, second)
    excess = rings.pairwise_sum([numerator * numerator for numerator in numerators]) - (denominator * to_fmpq(by)) ** 2
    factors = rings.factors(rings.clear_denominators([excess])[0])
    return [[str(wrap(rings.over_rationals(factor), ("s", "t"))), int(power)] for factor, power in factors]


def _place(part: Part, place: Place, spot: tuple[Vector, int], bits: int) -> Json:
    if part.is_rational:
        return _exact_place(place)
    return {"near": [to_text(Fraction(x, 1 << bits)) for x in spot[0]], "within": to_text(Fraction(spot[1], 1 << bits))}


def _exact_place(place: Place) -> Json:
    if isinstance(place, Mix):
        return {"vertices": list(place.vertices), "weights": [list(map(to_text, each)) for each in place.weights]}
    return {"parameters": [root_in_interval(x) if isinstance(x, Algebraic) else to_text(x) for x in place]}
