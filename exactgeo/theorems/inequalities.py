"""Polynomial inequalities on a region, on ranges of the symbols, or on all real numbers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import count, product
from typing import Any

from exactgeo import limits
from exactgeo.algebra.expressions.parser import variable_name, variable_names
from exactgeo.algebra.expressions.trees import in_order
from exactgeo.algebra.numbers import rational, sequence
from exactgeo.algebra.polynomial import Polynomial, from_terms, used_variables
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.inequalities.prover import prove_nonnegative, prove_positive
from exactgeo.queries.inequalities.statements import BUDGET, read_subject
from exactgeo.theorems.identities import Witness
from exactgeo.theorems.outcome import Outcome, refuted, upheld

_RELATIONS = ("<=", "<", ">=", ">")

Range = tuple[Fraction | None, Fraction | None]


def inequality(
    left: Any, relation: str, right: Any, region: Any = None, *, variables: Any = None, budget: int = BUDGET
) -> Outcome:
    """Decide an inequality between polynomials. If it fails, the witness gives the symbols' values.

    `region` is an `Interval`, a `Polytope`, or `{symbol: (lower, upper)}` with `None` for no bound. A symbol that it
    leaves out is any real number. With more than two symbols, `UndecidedError` says that `budget` ran out.

    >>> inequality("a^2 + b^2", ">=", "2*a*b")
    <proved for all real a, b>
    >>> inequality("t^2", "<=", "t", {"t": (0, None)}).status
    'refuted'
    """
    if not isinstance(relation, str) or relation not in _RELATIONS:
        raise InputError(f"relation must be one of {', '.join(_RELATIONS)}, not {quote(relation)}")
    with blame("left"):
        _require_plain_symbols(left)
        first = Polynomial(left)
    with blame("right"):
        _require_plain_symbols(right)
        second = Polynomial(right)
    gap = first - second if ">" in relation else second - first
    is_strict = "=" not in relation
    if isinstance(region, Interval | Polytope):
        # A symbol that cancels still counts, or the region would pass to another.
        used = in_order({*used_variables(first), *used_variables(second)})
        if variables is None and isinstance(region, Interval) and len(used) == 1:
            variables = used
        # As text would be read: the order of a difference's variables is no choice of the user's.
        names = variables
        if names is None:
            names = read_subject("+".join(used) or "0", region, None).polynomial.variables
        verdict = (prove_positive if is_strict else prove_nonnegative)(gap, region, variables=names, budget=budget)
        if verdict:
            return upheld("proved", "on the whole region", certify=verdict.certify)
        return refuted(dict(zip(variable_names(names, "variables"), verdict.witness)), certify=verdict.certify)
    if variables is not None:
        raise InputError("variables names the axes of an Interval or a Polytope; ranges name their own")
    ranges = _read_ranges(region, gap.variables)
    if (witness := _counterexample(gap, ranges, is_strict, budget)) is not None:
        return refuted(witness)
    scope = f"for all real {', '.join(ranges)}{' in their ranges' * bool(region)}" if ranges else "as it stands"
    return upheld("proved", scope)


def _require_plain_symbols(side: Any) -> None:
    """Refuse SymPy's assumptions, since a verdict that ignored them would be on another statement."""
    for symbol in sorted(getattr(side, "free_symbols", ()), key=str):
        if symbol.assumptions0 not in (
            type(symbol)("x", **{key: True}).assumptions0 for key in ("commutative", "real")
        ):
            raise InputError(
                f"{symbol} has SymPy assumptions, which are not used here; use a plain symbol, and give its range"
            )


def _read_ranges(region: Any, names: tuple[str, ...]) -> dict[str, Range]:
    if not isinstance(region, Mapping | None):
        raise InputError(f"region must be an Interval, a Polytope or {{symbol: (lower, upper)}}, not {quote(region)}")
    ranges: dict[str, Range] = dict.fromkeys(in_order(set(names)), (None, None))
    for key, given in (region or {}).items():
        if (name := variable_name(key)) not in ranges:
            raise InputError(f"region bounds {name}, which is not among the symbols ({', '.join(ranges)})")
        with blame(f"the range of {name}"):
            ends = (given.lower, given.upper) if isinstance(given, Interval) else sequence(given, "it")
            if len(ends) != 2:
                raise InputError("it must be a pair (lower, upper)")
            lower, upper = ranges[name] = tuple(None if end is None else rational(end) for end in ends)  # type: ignore[assignment]
            if lower is not None and upper is not None:
                Interval(lower, upper)
    return ranges


def _counterexample(gap: Polynomial, ranges: dict[str, Range], is_strict: bool, budget: int) -> Witness | None:
    """Search compact charts. A half-line is the image of the whole line under a square."""
    if not ranges:
        return None if rational(gap) > 0 or not (is_strict or gap) else {}  # type: ignore[arg-type]
    images = {name: _image(Polynomial(name, list(ranges)), *ends) for name, ends in ranges.items()}
    gap = Polynomial(Polynomial(gap, list(ranges))(*images.values()), list(ranges))
    box: list[Any] = [(-1, 1) if None in ends else ends for ends in ranges.values()]
    free = [i for i, ends in enumerate(ranges.values()) if None in ends]
    limits.require("PARAMETERS", len(box), "the number of symbols in an inequality")
    region, is_open = Polytope(list(product(*box))), False
    for prove in (prove_nonnegative, prove_positive)[: 1 + is_strict]:
        for axis, chart in _charts(gap, free):
            if (point := prove(chart, region, variables=list(ranges), budget=budget).witness) is None:
                continue
            if axis is not None and not point[axis]:
                if prove is prove_positive:
                    is_open = True
                    continue
                near = ((*point[:axis], Fraction(1, 2**k), *point[axis + 1 :]) for k in count())
                point = next(each for each in near if chart(*each) < 0)
            if axis is not None:
                point = [(1 if i == axis else x) / point[axis] if i in free else x for i, x in enumerate(point)]
            return {name: Polynomial(image, list(ranges))(*point) for name, image in images.items()}
    if is_open:
        raise UndecidedError("it holds with equality allowed, but is tight at infinity; bound the symbols")
    return None


def _image(x: Polynomial, lower: Fraction | None, upper: Fraction | None) -> Polynomial:
    if upper is None:
        return x if lower is None else lower + x * x
    return upper - x * x if lower is None else x


def _charts(gap: Polynomial, free: list[int]) -> Iterator[tuple[int | None, Polynomial]]:
    """Yield the polynomial, and its numerator where one free x is the largest: x is 1/h, and each other y is y/h."""
    yield None, gap
    terms = gap.terms
    degree = max((sum(e[i] for i in free) for e in terms), default=0)
    degree += degree % 2
    for axis in free if degree else ():
        moved = {(*e[:axis], degree - sum(e[i] for i in free), *e[axis + 1 :]): c for e, c in terms.items()}
        yield axis, from_terms(moved, gap.variables)
