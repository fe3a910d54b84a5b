"""The kinds "curve_sign" and "curve_parameters". The checker finds each answer again.

The input may also be a rational `parametric` curve or a path. Each of a path's `starts` counts as a jump.

- `curve_sign`: `holds` is the verdict for `sign`, `interval` and `strict`. Decided again.
- `curve_parameters`: Each interval of `parameters` holds one of the points that `of` names, and there are no others.
  `intervals` are the stretches. The points are isolated again.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from ..arithmetic.roots import is_nonnegative, is_positive, rational_root
from ..arithmetic.univariate import Dense, common_factor, heading, odd_part, quotient, sign_at
from ..fields import items, record, require, vector
from ..geometry import turning
from ..geometry.curves import CurvePiece
from ..geometry.turning import Row


class Answers(NamedTuple):
    """A piece's answers: the roots of a polynomial strictly inside it, and some knots. A zero polynomial means all."""

    polynomial: Dense
    knots: list[Fraction]


def check_sign(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "sign", "interval", "strict", "holds"))
    record(evidence, "evidence", ())
    pieces, sign, words = turning.read_question(claim, *items(claim["inputs"], "inputs", 1))
    require(type(claim["strict"]) is bool, "strict is not true or false")
    test = is_positive if claim["strict"] else is_nonnegative
    holds = all(test(turning.sign_polynomials(piece, sign)[0], *piece.ends) for piece in pieces)
    holds = holds and all(row[0] >= 0 for row in turning.corners(pieces, sign).values())
    require(claim["holds"] is holds, "the verdict is wrong")
    return f"it is {str(holds).lower()} that {words}, zeros {'not ' * claim['strict']}being allowed"


def check_parameters(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "of", "parameters", "intervals"))
    record(evidence, "evidence", ())
    pieces, kind = turning.read_curve(*items(claim["inputs"], "inputs", 1)), claim["of"]
    size = len(pieces[0].numerators) - 1
    is_known = kind == "cusps" or (kind, size) in (("inflections", 2), ("inflections", 3), ("torsion_zeros", 3))
    require(is_known, "the claim is not of the inflections, cusps or torsion zeros of a curve that has them")
    reversals = {t for t, arriving, leaving in turning.joints(pieces) if _are_opposite(arriving, leaving)}
    found = list(_inflections(pieces, reversals)) if kind == "inflections" else [_zeros(each, kind) for each in pieces]
    at_knots = {t for answers in found for t in answers.knots} | (reversals if kind == "cusps" else set())
    stretches: list[list[Fraction]] = []
    roots = []
    for piece, answers in zip(pieces, found):
        if answers.polynomial:
            roots += [t for t in piece.roots(answers.polynomial) if t.side(piece.lower) and t.side(piece.upper)]
        else:
            start = stretches.pop()[0] if stretches and stretches[-1][1] == piece.lower else piece.lower
            stretches.append([start, piece.upper])
            at_knots -= set() if kind == "inflections" else set(piece.ends)
    intervals = [vector(ends, "an interval", 2) for ends in items(claim["intervals"], "intervals")]
    require(intervals == stretches, "the intervals are wrong")

    roots = sorted([*roots, *map(rational_root, at_knots)])
    brackets = [vector(ends, "a parameter's interval", 2) for ends in items(claim["parameters"], "parameters")]
    require(all(a[1] < b[0] for a, b in pairwise(brackets)), "the parameters do not ascend")
    require(len(brackets) == len(roots), f"there are {len(roots)} parameters")
    require(all(t.is_within(*ends) for t, ends in zip(roots, brackets)), "a parameter is wrong")
    return f"the curve has {len(roots)} isolated {kind.replace('_', ' ')}, one in each listed interval"


def _zeros(piece: CurvePiece, kind: str) -> Answers:
    p = common_factor(*piece.velocity()) if kind == "cusps" else turning.sign_polynomials(piece, 1)[0]
    return Answers(p, [t for t in piece.ends if not sign_at(p, t)])


def _inflections(pieces: list[CurvePiece], reversals: set[Fraction]) -> Iterator[Answers]:
    """At an inflection the binormal flips, and the velocity does not. Across a straight stretch, it is at the start."""
    last: tuple[Fraction, Row] | None = None
    for i, piece in enumerate(pieces):
        if piece.lower in reversals or (i and not piece.continues(pieces[i - 1])):
            last = None
        velocity = piece.velocity()[:-1]
        binormal = [turning.wronskian([x, y]) for x, y in combinations(velocity, 2)]
        if not any(binormal):
            yield Answers([], [])
            continue
        flips, turns = (odd_part(common_factor(*each)) for each in (binormal, velocity))
        at_knot: list[Fraction] = (
            [last[0]] if last and _are_opposite(last[1], heading(binormal, piece.lower, 1)) else []
        )
        yield Answers(quotient(flips, common_factor(flips, turns)), at_knot)
        last = piece.upper, heading(binormal, piece.upper, -1)


def _are_opposite(a: Row, b: Row) -> bool:
    return turning.point_the_same_way(a, [-x for x in b])
