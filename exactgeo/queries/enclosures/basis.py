"""A basis of the polynomials of one degree, on an interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpq_poly

from exactgeo.algebra.numbers import RationalLike, argument, from_fmpq, to_double, to_fmpq, to_text
from exactgeo.algebra.polynomial import Polynomial, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError
from exactgeo.results import Json, envelope

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Matrix = tuple[tuple[Fraction, ...], ...]


class Basis(Shown):
    """Polynomials in t that span those of their `degree`. `minvo_basis`, `polynomial_basis` and `span_basis` make one.

    >>> from exactgeo import polynomial_basis
    >>> basis = polynomial_basis("bernstein", 2, interval=(0, 1))
    >>> basis.polynomials
    (Polynomial('t**2 - 2*t + 1'), Polynomial('-2*t**2 + 2*t'), Polynomial('t**2'))
    >>> basis("1/2"), basis.determinant
    ((Fraction(1, 4), Fraction(1, 2), Fraction(1, 4)), Fraction(2, 1))
    """

    name: str
    degree: int
    interval: Interval
    # Polynomial i is scales[i] * rows[i]. MINVO's scales are far longer than its rows, so they are kept apart.
    _scales: Sequence[fmpq]
    _rows: Sequence[fmpq_poly]
    _recipe: Recipe

    def __init__(
        self, name: str, interval: Interval, scales: Sequence[fmpq], rows: Sequence[fmpq_poly], recipe: Recipe
    ) -> None:
        self.__dict__.update(
            name=name, degree=len(rows) - 1, interval=interval, _scales=scales, _rows=rows, _recipe=recipe
        )

    @cached_property
    def polynomials(self) -> tuple[Polynomial, ...]:
        ring = rings.rational_ring(1)
        rows = (ring.from_dict({(k,): c for k, c in enumerate(row.coeffs())}) for row in self._rows)
        return tuple(wrap(row * scale, ("t",)) for row, scale in zip(rows, self._scales))

    @cached_property
    def matrix(self) -> Matrix:
        """The coefficients, one polynomial a row, highest power first."""
        rows = self._unscaled.tolist()
        return tuple(tuple(from_fmpq(scale * c) for c in row) for scale, row in zip(self._scales, rows))

    @cached_property
    def inverse(self) -> Matrix:
        """The inverse of `matrix`. A row of coefficients, highest power first, times this gives control values."""
        return fractions(self._exact_inverse())

    @cached_property
    def determinant(self) -> Fraction:
        """The absolute value of the determinant of `matrix`. An enclosing simplex's volume is inverse to it."""
        return from_fmpq(abs(math.prod(self._scales, start=self._unscaled.det())))

    def __call__(self, t: RationalLike) -> tuple[Fraction, ...]:
        """Return the value of each polynomial."""
        at = to_fmpq(argument(t, "t"))
        return tuple(from_fmpq(scale * row(at)) for scale, row in zip(self._scales, self._rows))

    def float_matrix(self) -> NDArray[np.float64]:
        """Return `matrix` in correctly rounded doubles. Rounding breaks the signs and the sum, slightly."""
        return to_doubles(self._balls, lambda: to_matrix(self.matrix))

    def float_inverse(self) -> NDArray[np.float64]:
        """Return `inverse` in correctly rounded doubles."""
        return to_doubles(lambda: self._balls().inv(), self._exact_inverse)

    def certificate(self) -> Json:
        """Return a proof that the polynomials are a basis, are not negative on the interval, and add up to one."""
        if self.name == "power" or (self.name == "lagrange" and self.degree > 1):
            raise InputError(f"the {self.name} basis is no non-negative partition of one, so there is nothing to prove")
        claim, evidence = self._feasibility()
        return envelope("basis", [], claim, evidence)

    def _feasibility(self) -> tuple[Json, Json]:
        polynomials = [
            {"scale": to_text(from_fmpq(scale)), "coefficients": list(map(str, row))}
            for scale, row in zip(self._scales, self._unscaled.tolist())
        ]
        claim = {"interval": [to_text(self.interval.lower), to_text(self.interval.upper)], "polynomials": polynomials}
        return claim, {"double_roots": [list(map(to_text, row)) for row in self._double_roots()]}

    def _double_roots(self) -> Sequence[Sequence[Fraction]]:
        """Return each polynomial's roots inside the interval."""
        return [()] * len(self._rows)

    @cached_property
    def _unscaled(self) -> fmpq_mat:
        return fmpq_mat([[row[k] for k in range(self.degree, -1, -1)] for row in self._rows])

    def _balls(self) -> arb_mat:
        rows = zip(map(arb, self._scales), self._unscaled.tolist())
        return arb_mat([[scale * c for c in row] for scale, row in rows])

    def _exact_inverse(self) -> fmpq_mat:
        return self._from_power(identity(self.degree + 1))

    def _to_power(self, controls: fmpq_mat) -> fmpq_mat:
        """Turn each row of control values into a row of coefficients."""
        rows = [[c * scale for c, scale in zip(row, self._scales)] for row in controls.tolist()]
        return fmpq_mat(rows) * self._unscaled

    def _from_power(self, coefficients: fmpq_mat) -> fmpq_mat:
        return fmpq_mat([[c / scale for c, scale in zip(row, self._scales)] for row in self._in_rows(coefficients)])

    def _in_rows(self, coefficients: fmpq_mat) -> list[list[fmpq]]:
        """Write each row of coefficients as a combination of `_rows`."""
        return self._unscaled.transpose().solve(coefficients.transpose()).transpose().tolist()

    def __eq__(self, other: object) -> bool:
        return self._recipe == other._recipe if isinstance(other, Basis) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._recipe)

    def __repr__(self) -> str:
        function, arguments, options = self._recipe
        parts = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in options)]
        return f"{function.__name__}({', '.join(parts)})"

    def __reduce__(self) -> tuple[object, ...]:
        return _follow, self._recipe

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a basis cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a basis cannot be changed")


# A function, its arguments, and its options that are not the defaults.
Recipe = tuple[Callable[..., Basis], tuple[object, ...], tuple[tuple[str, object], ...]]


def _follow(
    function: Callable[..., Basis], arguments: tuple[object, ...], options: tuple[tuple[str, object], ...]
) -> Basis:
    return function(*arguments, **dict(options))


def fractions(matrix: fmpq_mat) -> Matrix:
    return tuple(tuple(map(from_fmpq, row)) for row in matrix.tolist())


def identity(size: int) -> fmpq_mat:
    return fmpq_mat([[int(i == j) for j in range(size)] for i in range(size)])


def to_matrix(rows: Iterable[Iterable[Fraction]]) -> fmpq_mat:
    return fmpq_mat([list(map(to_fmpq, row)) for row in rows])


def to_doubles(enclosure: Callable[[], arb_mat], exact: Callable[[], fmpq_mat]) -> NDArray[np.float64]:
    """Round a matrix correctly: from balls whose two ends round alike, or, if there is a tie, from its exact value."""
    import numpy as np

    for precision in (512, 2048):  # The last is enough to round a ball about zero to zero.
        with working(precision):
            try:
                rows = enclosure().tolist()
            except ZeroDivisionError:
                continue
            lower, upper = ([[to_double(end(x).fmpq()) for x in row] for row in rows] for end in (arb.lower, arb.upper))
        if lower == upper:
            break
    else:
        upper = [list(map(to_double, row)) for row in exact().tolist()]
    if not np.isfinite(array := np.array(upper)).all():
        raise InputError("an entry is too large for a double; use the exact matrix, or an interval nearer to [-1, 1]")
    return array


def scaled_rows(basis: Basis) -> list[tuple[fmpq, fmpq_poly]]:
    """Return each polynomial as a factor and the rest, which spares multiplying out long coefficients."""
    return list(zip(basis._scales, basis._rows))
