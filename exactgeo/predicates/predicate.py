"""`Predicate`: a formula whose sign decides something."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, TypeAlias

from exactgeo.algebra.numbers import (
    Coordinates,
    RationalLike,
    Rows,
    Sign,
    count,
    double_above,
    double_below,
    is_number,
    sequence,
)
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, real, simplest_type
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, blame
from exactgeo.predicates import box_bound, failures, formulas
from exactgeo.predicates.exact import exact_sign
from exactgeo.predicates.failures import Failures
from exactgeo.predicates.formulas import Formula
from exactgeo.predicates.hard_cases import Box
from exactgeo.predicates.signs import Stages
from exactgeo.predicates.terms import Term, apply_formula, is_collection

# A pair (lower, upper) for each variable, in order or by name.
BoxLike: TypeAlias = Iterable[Coordinates | Interval] | Mapping[str, Coordinates | Interval]

_LONGEST_REPR = 100_000
_SIGNS = (Sign.ZERO, Sign.POSITIVE, Sign.NEGATIVE)
# Deriving the filter costs about as much as this many exact signs.
_FILTER_PAYS_AFTER_CALLS = 32


class Predicate:
    """The sign of a formula: text, a SymPy expression, a `Polynomial`, or a Python function of numbers.

    The formula may use + - * /, whole powers, `sqrt`, `abs` and `det`, and is kept as it is written. `variables` orders
    the arguments. By default they are a function's parameters, a polynomial's variables, or x, y, z, w and then the
    other names in natural order. Given as a list of lists, they are the coordinates of points.

    In a function, a test with `is` or `isinstance` cannot be noticed, and sees the stand-in; `repr(p)` shows the
    formula that was recorded. If `variables` has other names than the parameters, it renames them in order.

    A function is run once, on stand-ins for its arguments. It may use loops, helpers and NumPy arrays of objects, and a
    term that it uses twice is computed once. It may not compare or branch on its arguments, put them in a set, a dict's
    keys or a cache, or call `math.sqrt`, even inside `try`. In text, `det` or `abs` without a bracket after it is a
    variable.

    `plot` draws its wrong signs on a grid of neighbouring doubles, around a counterexample. `at=` moves the grid,
    `vary=` names the two variables that move, `size=` is its side, and `function=` draws your implementation instead.

    >>> inside = Predicate("1 - x^2 - y^2")
    >>> inside("0.6", "0.8"), inside(0.6, 0.8)
    (<Sign.ZERO: 0>, <Sign.NEGATIVE: -1>)
    >>> Predicate(lambda a, b, c: a**0.5 + b**0.5 - c**0.5)(2, 8, 18)
    <Sign.ZERO: 0>
    """

    __slots__ = ("_calls", "_formula", "_stages")

    def __init__(self, formula: object, variables: str | Sequence[object] | None = None) -> None:
        if isinstance(formula, Predicate):
            self._hold(formulas.reordered(formula._formula, variables))
        else:
            self._hold(formulas.read(formula, variables))

    def _hold(self, formula: Formula) -> None:
        self._formula, self._stages, self._calls = formula, Stages(formula.graph), 0

    @property
    def variables(self) -> tuple[str, ...]:
        return self._formula.variables

    def __call__(self, *values: RationalLike | Coordinates | Rows) -> Sign:
        """Return the exact sign at rational or algebraic numbers, one a variable, or at points that hold them.

        It raises `InputError` where the formula divides by zero or takes the root of a negative number.
        """
        numbers = self._flattened(values)
        self._calls += 1
        is_filtered = self._calls > _FILTER_PAYS_AFTER_CALLS and all(isinstance(x, float) for x in numbers)
        if is_filtered and (sign := self._stages.filtered_sign(list(map(float, numbers)))):
            return _SIGNS[sign]
        return _SIGNS[exact_sign(self._formula.graph, list(map(_exact, numbers, self.variables)))]

    def formula(self, *values: Any) -> Any:
        """Return the formula's value, and not its sign, inside a function that is to become another predicate.

        At numbers, or at an array for each variable, it computes in their own arithmetic, and proves nothing.

        >>> line = Predicate("y - 2*x")
        >>> Predicate(lambda x, y, t: line.formula(x + t, y))
        Predicate('y - 2*(x + t)')
        """
        is_flat = len(values) == len(self.variables)
        return apply_formula(self._formula.graph, values if is_flat else self._flattened(values))

    def error_bound(self, box: BoxLike) -> Fraction:
        """Prove how far the formula, evaluated in doubles as written, can be from its true value at doubles in a box.

        `box` has a (lower, upper) pair for each variable. The bound holds with or without fused multiply-add. It raises
        `InputError` if the formula may overflow or be undefined there.

        The formula is evaluated so:

        - Sums and products: From left to right, with no compensation, also in `sum` and `numpy.dot`.
        - `x**n`: By any chain of products, or by a correctly rounded `pow`.
        - `x**-n`, `x**0.5`, `x**1.5`, `x**0`: As `1/x**n`, `sqrt(x)`, `sqrt(x)**3` and `1 + 0*x`, and not by `pow`.
        - `det`: By cofactors along the first row.
        - SymPy, a `Polynomial`: In the order in which they print, each coefficient rounded once. `repr(p)` shows it.

        >>> Predicate("x + y").error_bound([(0, 1), (0, 1)]) == Fraction(1, 2**53)
        True
        """
        return box_bound.error_bound(self._formula.graph, self._read_box(box))

    def counterexample(self, box: BoxLike | None = None, *, budget: int = 600) -> tuple[float, ...] | None:
        """Seek doubles at which the formula, evaluated as written without fused multiply-add, has the wrong sign.

        `None` means only that `budget` rounds of search found none.

        >>> x, y = Predicate("(x + y) - x").counterexample()
        >>> (x + y) - x == 0 != y
        True
        """
        rounds, doubles = count(budget, "budget", 1), self._doubles_in(box)
        return None if doubles == [] else failures.counterexample(self._stages, doubles, rounds)

    def test(
        self, function: Callable[..., object], box: BoxLike | None = None, *, budget: int = 300, most: int = 5
    ) -> Failures:
        """Run an implementation on `budget` rounds of hard cases, and return its `most` simplest failures.

        It is a Python callable or a `ctypes` function, of numbers or of points, and returns a number with the sign.

        An error that is not arithmetic is raised as it is. The function gets these arguments:

        - Python: The numbers, the points or one tuple: the first of those that its signature takes. Parameters that
          have the variables' names are matched by name.
        - `ctypes`, with no `argtypes` or one `POINTER(c_double)`: An array of all the values, as an exported function
          does.
        - `ctypes`, with a `c_double` for each variable: The numbers.
        - `ctypes`, with a `POINTER(c_double)` for each point: The points, as Shewchuk's functions do.

        Set `restype = c_double` if it returns a double. Both searches are seeded, and `budget=` counts their rounds.

        >>> square = Predicate("x*x - 2*x*y + y*y")
        >>> len(square.test(lambda x, y: x*x - 2*x*y + y*y)), square.test(lambda x, y: abs(x - y))
        (5, [])
        """
        implementation = implementation_of(self, function)
        rounds, most, doubles = count(budget, "budget", 1), count(most, "most", 1), self._doubles_in(box)
        if doubles == []:
            raise InputError("box holds no doubles; widen it")
        return Failures(*failures.failures(self._stages, implementation, doubles, rounds, most), (self,))

    def _flattened(self, values: Sequence[Any]) -> Sequence[Any]:
        names, sizes = self.variables, self._formula.point_sizes
        if len(values) == len(names) and not any(hasattr(value, "__len__") for value in values):
            return values
        if len(values) == 1 and is_collection(values[0]):
            return self._flattened(sequence(values[0], "values"))
        parts = [sequence(value, "a point") if is_collection(value) else [value] for value in values]
        numbers = [x for part in parts for x in part]
        if len(numbers) != len(names):
            raise InputError(f"the predicate takes {len(names)} values ({', '.join(names)}), not {len(numbers)}")
        groups = {(end, len(part)) for end, part in zip(accumulate(map(len, parts)), parts) if len(part) > 1}
        if sizes and not groups <= set(zip(accumulate(sizes), sizes)):
            wanted = ", ".join(f"({', '.join(point)})" for point in formulas.as_points(names, sizes))
            raise InputError(f"the predicate takes {len(sizes)} points: {wanted}")
        return numbers

    def _read_box(self, box: Any) -> list[tuple[Fraction, Fraction]]:
        names = self.variables
        if hasattr(box, "keys"):
            box = {str(name): pair for name, pair in box.items()}
            if set(box) != set(names):
                raise InputError(f"box must name each variable, and nothing else: {', '.join(names)}")
            box = [box[name] for name in names]
        if len(pairs := sequence(box, "box")) != len(names):
            raise InputError(f"box needs a (lower, upper) pair for each of {', '.join(names)}, but has {len(pairs)}")
        ends = []
        for name, pair in zip(names, pairs):
            with blame(f"box, for {name}"):
                if not isinstance(pair, Interval) and not (is_collection(pair) and len(pair) == 2):
                    raise InputError("expected a pair (lower, upper)")
                interval = pair if isinstance(pair, Interval) else Interval(*pair)
            ends.append((interval.lower, interval.upper))
        return ends

    def _doubles_in(self, box: BoxLike | None) -> Box | None:
        """Return the least and the greatest double on each axis, or no axes if one has none."""
        if box is None:
            return None
        ends = [(double_above(lower), double_below(upper)) for lower, upper in self._read_box(box)]
        return ends if all(lower <= upper for lower, upper in ends) else []

    def __eq__(self, other: object) -> bool:
        """Predicates are equal when they have the same variables, and the same operations in the same order."""
        return self._formula[:2] == other._formula[:2] if isinstance(other, Predicate) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._formula[:2])

    def __repr__(self) -> str:
        graph, names, sizes = self._formula
        if (text := formulas.write(graph, names, _LONGEST_REPR)) is None:
            return f"<Predicate: {len(names):,} variables, {len(graph.nodes):,} terms>"
        if formulas.has_default_order(self._formula):
            return f"Predicate({text!r})"
        return f"Predicate({text!r}, variables={formulas.as_points(names, sizes) or names!r})"

    def __reduce__(self) -> tuple[object, ...]:
        graph, names, sizes = self._formula
        return _restore, ([tuple(node) for node in graph.nodes], names, sizes)


def _exact(value: RationalLike, name: str) -> ExactReal:
    if type(value) is int:
        return Fraction(value)
    try:
        return simplest_type(Algebraic(value) if isinstance(value, str) and not is_number(value) else real(value))
    except InputError:
        if isinstance(value, Term):
            raise InputError("a sign is not a formula; inside another predicate, call p.formula(...)") from None
        with blame(name):
            raise


def _restore(nodes: Sequence[tuple[Any, ...]], names: tuple[str, ...], sizes: tuple[int, ...]) -> Predicate:
    predicate = object.__new__(Predicate)
    predicate._hold(formulas.of_nodes(nodes, names, sizes))
    return predicate


def stages_of(predicate: Predicate) -> Stages:
    return predicate._stages


def point_sizes(predicate: Predicate) -> tuple[int, ...]:
    """Return how many coordinates each point has, if the variables are those of points."""
    return predicate._formula.point_sizes


def implementation_of(predicate: Predicate, function: object) -> failures.Implementation:
    """Return a user's implementation as a function from a tuple of doubles to a sign."""
    return failures.implementation_of(function, predicate.variables, point_sizes(predicate))
