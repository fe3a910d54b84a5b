"""The spans of a formula. One that is rational over a number field, in its parameter, in the cosines and sines of its
multiples or in their hyperbolic twins, gives `AlgebraicSpan`s, whatever its ends.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

from flint import fmpq_poly

from exactgeo import limits
from exactgeo.algebra.expressions import trees as expressions
from exactgeo.algebra.expressions.trees import (
    HALF,
    ONE,
    PI,
    TWO,
    ZERO,
    Tree,
    add,
    has_leaf,
    multiply,
    names_in,
    negate,
    walk,
)
from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.quotients import NotRationalError, expand, homogenize
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.balls import tree_ball
from exactgeo.algebra.reals.constants import constant, tree_of
from exactgeo.algebra.reals.field_numbers import is_algebraic, is_turn
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact
from exactgeo.algebra.solvers.analytic import BITS, VARIABLE
from exactgeo.shapes.half_angle import rational_gcd, rotation
from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece
from exactgeo.shapes.piecewise.algebraic_spans import AlgebraicSpan, Terms, polynomial_tree
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.charts import CIRCULAR, HYPERBOLIC, LINEAR, Chart, Parameter, number_of
from exactgeo.shapes.piecewise.general import Formula, FormulaSpan, GeneralSpan, pole_error

_CALLS = {"cos": CIRCULAR, "sin": CIRCULAR, "tan": CIRCULAR} | dict.fromkeys(
    ("cosh", "sinh", "tanh", "exp"), HYPERBOLIC
)
# With so many radians in a span, and its middle within an eighth of a turn of an axis, |tan(angle / 2)| is below 2.
_SWEEP = 2.2
_ORIGIN, _SCALE = Fraction(-2), Fraction(4)
_LARGEST_ANGLE, _LARGEST_EXPONENT = 2.0**20, 40
# A formula of higher degree is quicker to subdivide than to eliminate.
_HIGHEST_MULTIPLE = 12
_DEEPEST = 64


class _Rational(NamedTuple):
    """A formula in the own parameter of a `chart`, and its homogeneous coordinates in the local one of such a chart."""

    formula: Formula
    chart: Chart
    terms: Callable[[Chart], Sequence[Terms]]
    has_weights: bool = True


def general_spans(piece: AnalyticPiece) -> list[GeneralSpan]:
    """Return the spans of a curve's piece, in order."""
    (name,), (ends,), trees = piece.names, piece.ends, list(piece.trees)
    ranges = piece.ranges[0] if piece.ranges else None
    with working(BITS):
        first, last = map(tree_ball, ends)
    if first > last or (not first < last and number_of(ends[0]) > number_of(ends[1])):
        trees, ends = (
            [expressions.substitute(t, {name: ("-", name)}) for t in trees],
            (_negated(ends[0]), _negated(ends[1])),
        )
    formula, chart = Formula(trees, name, ends), Chart(ends, None if ranges == ends else ranges)
    if isinstance(piece, AlgebraicPiece):
        found: _Rational | None = _Rational(formula, chart, partial(_of_powers, piece), has_weights=False)
    else:
        found = _ellipse(formula, chart) or _rational(formula, chart)
    spans: list[GeneralSpan] = list(_spans(found)) if found else []
    spans = spans or [FormulaSpan(formula, chart)]
    spans[0].starts_contour = piece.starts_contour
    spans[0].lower, spans[-1].upper = ranges or (end if isinstance(end, Fraction) else number_of(end) for end in ends)
    for before, after in pairwise(spans):
        chart, after.is_joined = before.chart, True
        cut = chart.parameter(before.end) if chart.kind == LINEAR else Parameter(chart, before.end)
        before.upper = after.lower = cut
    return spans


def _negated(tree: Any) -> Any:
    return -tree if isinstance(tree, Algebraic) else negate(tree)


def _spans(found: _Rational) -> Iterator[AlgebraicSpan]:
    with working(BITS):
        lower, upper = map(tree_ball, found.formula.ends)
        if found.chart.kind == HYPERBOLIC and not abs(lower).union(abs(upper)) < _LARGEST_EXPONENT:
            return
        if found.chart.kind == CIRCULAR and not abs(lower).union(abs(upper)) < _LARGEST_ANGLE:
            return
        if found.chart.kind == CIRCULAR:
            stretches = list(_quarters(found.chart, float(lower), float(upper)))
        else:
            lower, upper = (x.exp() if found.chart.kind == HYPERBOLIC else x for x in (lower, upper))
            a, b = found.formula.ends
            if found.chart.kind != LINEAR or not isinstance(a, Fraction) or not isinstance(b, Fraction):
                step = Fraction(2) ** (int((upper - lower).log().mid().floor().fmpz()) * 3 // 2 - 2)
                a, b = exact(lower.lower()) // step * step, exact(upper.upper()) // step * step + step
            stretches = [(found.chart._replace(origin=a, scale=b - a), None, None)]
    for chart, start, end in stretches:
        whole = partial(AlgebraicSpan, found.terms(chart), found.formula, chart)
        yield from _with_positive_weights(whole, start, end, 0) if found.has_weights else [whole(start, end)]


def _quarters(chart: Chart, lower: float, upper: float) -> Iterator[tuple[Chart, Fraction | None, Fraction | None]]:
    """Cut a range of angles where tan(angle / 2) is rational. Doubles only choose the places."""
    number = max(math.ceil((upper - lower) / _SWEEP), 1)
    limits.require("CONTROL_POINTS", number, "the number of spans in an arc")
    step = (upper - lower) / number
    quarters = [round((lower + (k + 0.5) * step) / (math.pi / 2)) for k in range(number)]
    start: Fraction | None = None
    for k, own in enumerate(quarters):
        turned = chart._replace(origin=_ORIGIN, scale=_SCALE, quarters=own)
        if k == number - 1:
            yield turned, start, None
            return
        tangent = Fraction(math.floor(32 * math.tan((lower + (k + 1) * step - own * math.pi / 2) / 2)) * 2 + 1, 64)
        yield turned, start, (tangent - _ORIGIN) / _SCALE
        for _ in range(quarters[k + 1] - own):
            tangent = (tangent - 1) / (tangent + 1)
        start = (tangent - _ORIGIN) / _SCALE


def _with_positive_weights(
    whole: Callable[[Fraction | None, Fraction | None], AlgebraicSpan],
    start: Fraction | None,
    end: Fraction | None,
    depth: int,
) -> Iterator[AlgebraicSpan]:
    span = whole(start, end)
    with working(2 * BITS):
        first, *others = span.net()[-1]
        is_positive, middle = all(16 * w / first > 2.0**-32 for w in others), span.share((HALF, HALF))
        if not is_positive and depth == _DEEPEST:
            raise pole_error(tree_ball(span.chart.whole(span.chart.own(exact(middle)))))
        cut = exact(middle).limit_denominator(1 + int(64 / exact(span.share((ZERO, ONE)).rad())))
    if is_positive:
        yield span
    else:
        yield from _with_positive_weights(whole, start, cut, depth + 1)
        yield from _with_positive_weights(whole, cut, end, depth + 1)


def _of_powers(piece: AlgebraicPiece, chart: Chart) -> Sequence[Terms]:
    v = fmpq_poly([to_fmpq(chart.origin), to_fmpq(chart.scale)])
    return [[(c, v**k) for k, c in enumerate(net.values) if c] for net in piece.powers]


def _ellipse(formula: Formula, chart: Chart) -> _Rational | None:
    """Read centre + u cos(t) + v sin(t), as files give it, with no expansion."""
    rows = [_waves(tree, formula.name) for tree in formula.trees]
    if None in rows or not any(len(row) > 1 or "" not in row for row in rows if row):
        return None

    def terms(chart: Chart) -> Sequence[Terms]:
        polynomials = _ellipse_polynomials(chart.quarters % 4)
        return [*([(c, polynomials[key]) for key, c in row.items()] for row in rows if row), [(ONE, polynomials[""])]]

    return _Rational(formula, chart._replace(kind=CIRCULAR), terms, has_weights=False)


def _waves(tree: Tree, name: str) -> dict[str, Tree] | None:
    """Return the algebraic factors of 1, of "cos" and of "sin" of a variable, if the tree is their sum."""
    found = _varying_waves(tree, name)
    return found if found is None else found or {"": tree}


def _varying_waves(tree: Tree, name: str) -> dict[str, Tree] | None:
    """An algebraic constant gives no entry."""
    if type(tree) is not tuple:
        return {} if is_algebraic(tree) else None
    if (operator := tree[0]) not in ("+", "-", "*"):
        if operator in ("cos", "sin") and type(tree[1]) is str and tree[1] == name:
            return {operator: ONE}
        return {} if (operator == "sqrt" and type(tree[1]) is Fraction) or is_algebraic(tree) else None
    fixed, varying = list[Tree](), list[dict[str, Tree]]()
    for operand in tree[1:]:
        if type(operand) is Fraction or (row := _varying_waves(operand, name)) == {}:
            fixed.append(operand)
        elif row is None or (varying and operator == "*"):
            return None
        else:
            varying.append(row)
    if not varying:
        return {}
    if operator != "+":
        return {key: (operator, *fixed, *([] if c is ONE and fixed else [c])) for key, c in varying[0].items()}
    sums: dict[str, list[Tree]] = {"": fixed} if fixed else {}
    for each in varying:
        for key, c in each.items():
            sums.setdefault(key, []).append(c)
    return {key: ("+", *terms) if len(terms) > 1 else terms[0] for key, terms in sums.items()}


@cache
def _ellipse_polynomials(quarters: int) -> dict[str, fmpq_poly]:
    v = fmpq_poly([to_fmpq(_ORIGIN), to_fmpq(_SCALE)])
    c, s = 1 - v * v, 2 * v
    for _ in range(quarters):
        c, s = -s, c
    return {"": 1 + v * v, "cos": c, "sin": s}


def _rational(formula: Formula, chart: Chart) -> _Rational | None:
    nodes = (node for tree in formula.trees for node in walk(tree) if isinstance(node, tuple))
    calls = list({node: None for node in nodes if node[0] in _CALLS and names_in(node)})
    kinds = {_CALLS[call[0]] for call in calls} or {LINEAR}
    if len(kinds) > 1:
        return None
    chart, multiples = chart._replace(kind=kinds.pop()), _Multiples()
    if calls:
        if (changed := _in_one_angle(formula, chart, calls)) is None:
            return None
        formula, chart, multiples = changed
    terms = cache(partial(_terms, formula, multiples))
    try:
        terms(chart.kind, ZERO, ONE, 0)
    except NotRationalError:
        return None
    return _Rational(formula, chart, lambda own: terms(own.kind, own.origin, own.scale, own.quarters % 4))


# For each argument of a function: the whole multiple of the formula's parameter in it, and the rest.
_Multiples = dict[Tree, tuple[int, Tree]]


def _in_one_angle(formula: Formula, chart: Chart, calls: Sequence[Any]) -> tuple[Formula, Chart, _Multiples] | None:
    """Change to a parameter of which the arguments are whole multiples, but for phases with algebraic sines."""
    arguments, name = list(dict.fromkeys(call[1] for call in calls)), formula.name
    slopes = [expressions.differentiate(each, name) for each in arguments]
    if any(map(names_in, slopes)) or has_leaf(Algebraic, *formula.ends, *arguments):
        return _unchanged(formula, chart, arguments)
    rates = [constant(("+", slope, ZERO)) for slope in slopes]
    phases = [constant(("+", expressions.substitute(each, {name: ZERO}), ZERO)) for each in arguments]
    ratios: list[Any] = [ONE if rate == rates[0] else rate / rates[0] for rate in rates] if all(rates) else [None]
    if not all(isinstance(ratio, Fraction) for ratio in ratios):
        return None
    unit = (rational_gcd(ratios) or ONE) * int(constants.sign(rates[0]))
    rate, counts = rates[0] * unit, [int(ratio / unit) for ratio in ratios]
    for shift in (ZERO, phases[0] * unit):
        rests = [tree_of(phase - shift * k) for phase, k in zip(phases, counts)]
        if all(is_turn(rest) if chart.kind == CIRCULAR else rest == ZERO for rest in rests):
            break
    else:
        return None
    if max(map(abs, counts)) > _HIGHEST_MULTIPLE:
        return None
    changed = {each: add(multiply(Fraction(k), VARIABLE), rest) for each, k, rest in zip(arguments, counts, rests)}

    def rewritten(tree: Tree) -> Tree:
        if isinstance(tree, tuple):
            return (tree[0], changed[tree[1]]) if tree in calls else (tree[0], *map(rewritten, tree[1:]))
        return "" if isinstance(tree, str) and tree == name else tree  # Outside the functions it has no rational form.

    first, last = (tree_of(rate * constant(("+", end, ZERO)) + shift) for end in formula.ends)
    if chart.ranges:
        chart = chart._replace(ends=(first, last))
    elif rate != 1 or shift:
        chart = chart._replace(ends=(tree_of(shift), tree_of(shift + rate)), ranges=(ZERO, ONE))
    moved = Formula(list(map(rewritten, formula.trees)), VARIABLE, (first, last))
    return moved, chart, dict(zip(changed.values(), zip(counts, rests)))


def _unchanged(formula: Formula, chart: Chart, arguments: Sequence[Tree]) -> tuple[Formula, Chart, _Multiples] | None:
    return (formula, chart, {formula.name: (1, ZERO)}) if list(arguments) == [formula.name] else None


def _terms(
    formula: Formula, multiples: _Multiples, kind: str, origin: Fraction, scale: Fraction, quarters: int
) -> Sequence[Terms]:
    """Expand the coordinates in a chart's local parameter, with each algebraic constant as a further variable."""
    v, atoms = add(origin, multiply(scale, VARIABLE)), list[Any]()

    def atom(tree: Any) -> Tree:
        if (plain := expressions.constant_value(tree)) is not None:
            return plain
        atoms.append(tree)
        return f"c{len(atoms) - 1}"

    named = cache(atom)

    def rewritten(tree: Any) -> Tree:
        if is_algebraic(tree):
            return named(tree) if isinstance(tree, tuple) else atom(tree)
        if isinstance(tree, str) and tree == formula.name and kind == LINEAR:
            return v
        if expressions.is_arithmetic(tree):
            return ("^", rewritten(tree[1]), tree[2]) if tree[0] == "^" else (tree[0], *map(rewritten, tree[1:]))
        if not isinstance(tree, tuple) or tree[0] not in _CALLS or tree[1] not in multiples:
            raise NotRationalError("the formula is not rational")
        times, phase = multiples[tree[1]]
        size: Tree
        if kind == HYPERBOLIC:
            rising, falling = ("^", v, Fraction(times)), ("^", v, Fraction(-times))
            c, s, size = add(rising, falling), add(rising, negate(falling)), TWO
        else:
            x, y, size = (
                expressions.substitute(polynomial_tree(univariate(p)), {VARIABLE: v}) for p in rotation([times])
            )
            turn = constant(("+", phase, multiply(HALF * quarters * times, PI)))
            p, q = (rewritten(tree_of(each)) for each in constants.cos_sin(turn))
            c, s = add(multiply(x, p), negate(multiply(y, q))), add(multiply(y, p), multiply(x, q))
        above, below = {"cos": (c, size), "sin": (s, size), "tan": (s, c), "exp": (add(c, s), size)}[tree[0][:3]]
        return multiply(above, ("/", below))

    trees = list(map(rewritten, formula.trees))
    ring = rings.rational_ring(1 + len(atoms))
    variables = dict(zip([VARIABLE, *(f"c{k}" for k in range(len(atoms)))], ring.gens()))
    found = []
    for polynomial in homogenize([expand(tree, ring, variables) for tree in trees]):
        rows: dict[tuple[int, ...], fmpq_poly] = defaultdict(fmpq_poly)
        for (k, *powers), c in polynomial.terms():
            rows[tuple(powers)] += fmpq_poly([c]).left_shift(k)
        found.append(
            [(multiply(*(a for a, k in zip(atoms, powers) for _ in range(k))), p) for powers, p in rows.items()]
        )
    return found
