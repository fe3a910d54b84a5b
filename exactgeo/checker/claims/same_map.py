"""The kind "same_map": whether two shapes have one domain, and the same point at every parameter.

It claims `holds`. If that is true, the checker derives the pieces and compares them as polynomials. If not, it
evaluates both shapes at the evidence's `parameters`. It also reads paths, and rational `parametric` curves and
surfaces, which must have no pole for `holds` to be true.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise, product

from ..arithmetic.polynomials import times
from ..fields import items, record, require, vector
from ..geometry.pieces import Piece, PieceGrid, span_pieces, with_positive_weights


def check_same_map(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "holds"))
    require(type(claim["holds"]) is bool, "holds is not true or false")
    a, b = (PieceGrid(span_pieces(shape)) for shape in items(claim["inputs"], "inputs", 2))
    require(len(a.breaks) == len(b.breaks) and a.dimension == b.dimension, "the spaces differ")
    if not claim["holds"]:
        at = vector(record(evidence, "evidence", ("parameters",))["parameters"], "parameters", len(a.breaks))
        ours, theirs = (_point(each.piece_at(at), at) for each in (a, b))
        require(ours != theirs, "the shapes agree at the parameters")
        if ours is None or theirs is None:
            return "the two shapes differ at the listed parameters, which are in the domain of only one"
        return "the two shapes differ at the listed parameters"
    record(evidence, "evidence", ())
    axes = list(zip(a.breaks, b.breaks))
    require(all((p[0], p[-1]) == (q[0], q[-1]) for p, q in axes), "the domains differ")
    for piece in (*a.pieces, *b.pieces):
        with_positive_weights(piece)  # At a pole there is no point to compare.
    for box in product(*(pairwise(sorted({*p, *q})) for p, q in axes)):
        (*xs, below), (*ys, under) = (each.piece_over(box).restricted(box).local_polynomials() for each in (a, b))
        require(all(times(x, under) == times(y, below) for x, y in zip(xs, ys)), "the shapes differ on a span")
    return "the two shapes have one domain, and the same point at every parameter"


def _point(piece: Piece | None, at: list[Fraction]) -> list[Fraction] | None:
    if piece is None:
        return None
    *numerators, weight = piece.homogeneous_point(at)
    require(weight, "a shape has a pole at the parameters")
    return [Fraction(x, weight) for x in numerators]
