"""Inequalities on a region, on ranges of the symbols, or on all real numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from fractions import Fraction
from functools import partial
from itertools import count, product
from typing import TYPE_CHECKING, Any, TypeAlias

from exactgeo import limits
from exactgeo.algebra.expressions.formulas import RELATIONS, Formula, map_sides, membership
from exactgeo.algebra.expressions.parser import is_sympy, variable_name
from exactgeo.algebra.expressions.trees import in_order, substitute
from exactgeo.algebra.numbers import RationalLike, rational, sequence
from exactgeo.algebra.polynomial import Polynomial, from_terms
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, LimitError, UndecidedError, blame, quote
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.inequalities.claims import Reader, Statement, SymPyExpression, assumed_signs
from exactgeo.queries.inequalities.decision import Decision, decide
from exactgeo.queries.inequalities.on_polytopes import hypotheses_of
from exactgeo.queries.inequalities.positivity import counterexample
from exactgeo.queries.inequalities.prover import prove_nonnegative, prove_positive
from exactgeo.queries.inequalities.searches import read_budget
from exactgeo.queries.inequalities.statements import (
    BUDGET,
    PolynomialLike,
    RegionLike,
    Variables,
    read_region,
    read_subject,
)
from exactgeo.results import Json
from exactgeo.theorems.identities import Witness
from exactgeo.theorems.outcome import Outcome, refuted, upheld

if TYPE_CHECKING:
    from sympy import Basic

Range = tuple[Fraction | None, Fraction | None]
Ranges: TypeAlias = Mapping[Any, Interval | SymPyExpression | Sequence[RationalLike | None]]


def inequality(
    left: PolynomialLike,
    relation: str,
    right: PolynomialLike,
    region: RegionLike | Ranges | None = None,
    *,
    variables: Variables = None,
    budget: int = BUDGET,
) -> Outcome:
    """Decide `left relation right`, whose sides are like those of `prove`. If it fails, the witness gives values.

    `region` is an `Interval`, a `Polytope`, or `{symbol: (lower, upper)}` with `None` for no bound. A symbol that it
    leaves out is any real number. `UndecidedError` says that `budget` ran out.

    `inequality` tries the methods for polytopes first if the sides are polynomials, and otherwise is `prove`. Quotients
    that both cancel to polynomials, as `t/t` does, count as those. It has a certificate, as no other outcome does. A
    summary that ends in "by z3" rests on z3's word.

    >>> inequality("a^2 + b^2", ">=", "2*a*b")
    <proved for all real a, b>
    >>> inequality("t^2", "<=", "t", {"t": (0, None)}).status
    'refuted'
    """
    if not isinstance(relation, str) or relation not in RELATIONS:
        raise InputError(f"relation must be one of {', '.join(RELATIONS)}, not {quote(relation)}")
    reader, budget = Reader(), read_budget(budget)
    with blame("left"):
        first = reader.side(left)
    with blame("right"):
        second = reader.side(right)
    claim = relation, first, second
    # A symbol that cancels still counts, or the region would pass to another.
    used = reader.names_in(claim)
    gap = _polynomial_gap(left, relation, right)
    if region is not None and not isinstance(region, Mapping):
        if is_sympy(region) and variables is None and len(used) == 1 and not _is_closed(region):
            region = {used[0]: region}  # type: ignore[dict-item]
        else:
            return _on_region(reader, claim, gap, region, variables, budget)
    if variables is not None:
        raise InputError("variables names the axes of an Interval or a Polytope; ranges name their own")
    names = in_order({*used, *(gap.variables if gap is not None else ())})
    ranges, given = _read_ranges(reader, region or {}, names)
    scope = f"for all real {', '.join(names)}{' in their ranges' * bool(region)}" if names else "as it stands"
    if gap is not None:  # A `Polynomial` may remember SymPy's assumptions, which have never counted here.
        plain = partial(substitute, values={name: str(name) for name in names})
        claim, *given = (map_sides(formula, plain) for formula in (claim, *given))
    statement = partial(reader.statement, claim, given)
    if gap is not None and len(names) == len(ranges) <= limits.PARAMETERS:
        with suppress(UndecidedError) if budget >= BUDGET or len(names) < 3 else nullcontext():
            witness = _counterexample(gap, ranges, "=" not in relation, budget)
            certify = partial(_certificate, statement, budget)
            return upheld("proved", scope, certify=certify) if witness is None else refuted(witness, certify=certify)
    return _outcome(decide(statement(), budget), scope)


def _polynomial_gap(left: PolynomialLike, relation: str, right: PolynomialLike) -> Polynomial | None:
    """Return the polynomial that should not be negative, if the methods for polytopes suit the statement."""
    symbols = (symbol for side in (left, right) for symbol in getattr(side, "free_symbols", ()))
    if relation in ("==", "!=") or any(len(assumed_signs(variable_name(symbol))) < 3 for symbol in symbols):
        return None
    if any(map(_is_partial, (left, right))):
        return None
    try:
        return (Polynomial(left) - Polynomial(right)) * (1 if ">" in relation else -1)
    except LimitError:
        raise
    except InputError:
        return None


def _is_partial(side: Basic) -> bool:
    """Whether it has a `where_nonzero`, which a polynomial would lose."""
    return is_sympy(side) and (type(side).__name__ == "where_nonzero" or any(map(_is_partial, side.args)))


def _is_closed(interval: Basic) -> bool:
    """Whether a set of SymPy's is an interval with rational ends that it includes."""
    return (
        type(interval).__name__ == "Interval"
        and interval.is_closed
        and all(x.is_Number and x.is_finite for x in interval.args[:2])
    )


def _on_region(
    reader: Reader, claim: Formula, gap: Polynomial | None, region: object, variables: Variables, budget: int
) -> Outcome:
    if not isinstance(region, Interval | Polytope) and not is_sympy(region):
        raise InputError(f"region must be an Interval, a Polytope or {{symbol: (lower, upper)}}, not {quote(region)}")
    # As text would be read: the order of a difference's variables is no choice of the user's.
    axes = read_subject(
        "+".join(reader.names_in(claim)) or "0" if variables is None or gap is None else gap, region, variables
    )
    names, scope = axes.polynomial.variables, "on the whole region"
    if gap is None:
        return _outcome(decide(reader.statement(claim, hypotheses_of(axes.region, names)), budget), scope)
    verdict = (prove_nonnegative if "=" in claim[0] else prove_positive)(
        gap, read_region(region), variables=names, budget=budget
    )
    if isinstance(verdict, Decision):
        return _outcome(verdict, scope)
    if verdict:
        return upheld("proved", scope, certify=verdict.certify)
    return refuted(dict(zip(names, verdict.witness)), certify=verdict.certify)


def _outcome(decision: Decision, scope: str) -> Outcome:
    if decision:
        return upheld("proved", f"{scope}{decision.summary.replace('proved', ',', 1)}", certify=decision.certify)
    return Outcome(False, decision.witness, certify=decision.certify, status="refuted", summary=decision.summary)


def _certificate(statement: Callable[[], Statement], budget: int) -> Json:
    return decide(statement(), budget).certificate()


def _read_ranges(reader: Reader, region: Ranges, names: tuple[str, ...]) -> tuple[dict[str, Range], list[Formula]]:
    """Return the closed ranges with rational ends, and all the ranges as hypotheses."""
    ranges: dict[str, Range] = dict.fromkeys(names, (None, None))
    given: list[Formula] = []
    for key, bounds in region.items():
        if (name := variable_name(key)) not in names:
            raise InputError(f"region bounds {name}, which is not among the symbols ({', '.join(names)})")
        with blame(f"the range of {name}"):
            if is_sympy(bounds) and not _is_closed(bounds) and hasattr(bounds, "contains"):
                given.append(membership(name, bounds, reader.side))
                ranges.pop(name, None)
                continue
            closed = read_region(bounds) if _is_closed(bounds) else bounds
            ends = (closed.lower, closed.upper) if isinstance(closed, Interval) else sequence(closed, "it")
            if len(ends) != 2:
                raise InputError("it must be a pair (lower, upper)")
            lower, upper = ranges[name] = tuple(None if end is None else rational(end) for end in ends)  # type: ignore[assignment]
            if lower is not None and upper is not None:
                Interval(lower, upper)
        given += [(sign, name, end) for sign, end in ((">=", lower), ("<=", upper)) if end is not None]
    return ranges, given


def _counterexample(gap: Polynomial, ranges: dict[str, Range], is_strict: bool, budget: int) -> Witness | None:
    """Search compact charts. A half-line is the image of the whole line under a square."""
    if not ranges:
        return None if rational(gap) > 0 or not (is_strict or gap) else {}  # type: ignore[arg-type]
    images = {name: _image(Polynomial(name, list(ranges)), *ends) for name, ends in ranges.items()}
    gap = Polynomial(Polynomial(gap, list(ranges))(*images.values()), list(ranges))
    box: list[Any] = [(-1, 1) if None in ends else ends for ends in ranges.values()]
    free = [i for i, ends in enumerate(ranges.values()) if None in ends]
    region, is_open = Polytope(list(product(*box))), False
    for strict in (False, True)[: 1 + is_strict]:
        for axis, chart in _charts(gap, free):
            subject = read_subject(chart, region, list(ranges))
            point: Any = subject.decide(counterexample(subject.flint, region, strict=strict), budget)[0]
            if point is None:
                continue
            if axis is not None and not point[axis]:
                if strict:
                    is_open = True
                    continue
                near = ((*point[:axis], Fraction(1, 2**k), *point[axis + 1 :]) for k in count())
                point = next(each for each in near if chart(*each) < 0)
            if axis is not None:
                point = [(1 if i == axis else x) / point[axis] if i in free else x for i, x in enumerate(point)]
            return {name: Polynomial(image, list(ranges))(*point) for name, image in images.items()}
    if is_open:
        raise UndecidedError("it holds with equality allowed, but is tight at infinity")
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
