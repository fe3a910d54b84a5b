"""Whether a point is on a bounded curve or surface itself, and at which parameters."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import point as exact_point
from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.polynomial import wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.algebra.solvers import solve
from exactgeo.errors import InputError
from exactgeo.queries.implicit.pieces import Piece, pieces_of
from exactgeo.results import Answers, Json, envelope, exact_json
from exactgeo.shapes.shape import Shape


class Location(Answers[tuple[Algebraic, ...]]):
    """The parameters at which a shape meets a point, ascending. If they are infinitely many, some of them."""

    __slots__ = ("_is_finite", "_point", "_shape")

    def __init__(self, shape: Shape, point: Any) -> None:
        pieces = pieces_of(shape)
        self._shape, self._point, self._is_finite = shape, exact_point(point, shape.dimension), True
        found = set()
        for piece in pieces:
            solutions, is_finite = solve(self._equations(piece), piece.box, nonzero=piece.components[-1])
            found |= {piece.parameters(solution) for solution in solutions}
            self._is_finite &= is_finite
        super().__init__(sorted(found), (shape, self._point))

    @property
    def is_finite(self) -> bool:
        return self._is_finite

    def to_json(self) -> Json:
        return {"found": bool(self), "finite": self._is_finite, "parameters": exact_json(self)}

    def certificate(self) -> Json:
        """Return a proof that the shape meets the point at these parameters and, if `is_finite`, at no others."""
        claim = {
            "parameters": [list(map(root_in_interval, parameters)) for parameters in self],
            "complete": self._is_finite,
        }
        inputs = [self._shape.to_json(), {"type": "point", "coordinates": list(map(to_text, self._point))}]
        return envelope("location", inputs, claim, {"pieces": list(map(self._evidence, pieces_of(self._shape)))})

    def _equations(self, piece: Piece) -> list[fmpz_mpoly]:
        return [*piece.offsets(self._point), *piece.constraints]

    def _evidence(self, piece: Piece) -> Json:
        """Give the checker what needs a gcd in two variables: lowest terms, and the equations' common factors."""
        equations, one = self._equations(piece), rings.integer_ring(2).constant(1)
        could_have_base_points = self._is_finite and not piece.components[-1].is_constant()
        if could_have_base_points and solve([*equations, piece.components[-1]], piece.box, nonzero=one)[0]:
            raise InputError("a location cannot be certified on a shape with a base point (0/0) in its domain")
        common = reduce(fmpz_mpoly.gcd, equations)
        factors = [f for f, times in rings.factors(common) for _ in range(times)] if self._is_finite else []
        product = reduce(fmpz_mpoly.__mul__, factors, one)
        return {
            "components": _texts(piece.components),
            "factors": _texts(factors),
            "cofactors": _texts([equation / product for equation in equations]),
        }


def locate(shape: Shape, point: Any) -> Location:
    """Return the parameters, as tuples of `Algebraic`, at which a bounded curve or surface meets the point.

    It is empty if the point is off the piece, even where it is on the piece's implicit equation.

    >>> from exactgeo import Bezier
    >>> loop = Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
    >>> locate(loop, (1, "3/2")), locate(loop, (1, 1))
    ([(Algebraic('1/2'),)], [])
    >>> len(locate(loop, (1, "6/7")))
    2
    """
    return Location(shape, point)


def _texts(polynomials: Sequence[fmpz_mpoly]) -> list[str]:
    return [str(wrap(rings.over_rationals(polynomial), ("s", "t"))) for polynomial in polynomials]
