"""Prove or refute a claim under hypotheses, or a property of a polynomial on a region, or enclose its extremes.

For example: exactgeo prove "x*y <= 1/2" --given "x^2 + y^2 <= 1", or exactgeo prove nonnegative "x - x^3" "[0,1]".

It exits with 0 if the statement is true, and with 1 if it is false or --holds-for finds no value. --json prints
statement, holds and witness; for a claim also given, method and summary; with --holds-for, symbol and intervals; for an
extremum, of, lower, upper and point. Coordinates are algebraic numbers. Vertices keep their order in a list or a
simplex. A polytope sorts them.

--plot draws on an interval or a triangle.
"""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import TypeAlias

from exactgeo import limits
from exactgeo.algebra.expressions.formulas import parse_formula, write_formula
from exactgeo.algebra.expressions.parser import parse
from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.numbers import floor_log2, to_text
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.cli import common
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.io.reading import number_reader
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.inequalities import extrema, prover
from exactgeo.queries.inequalities.decision import CLAIM_BUDGET, prove
from exactgeo.queries.inequalities.parameter_sets import holds_for
from exactgeo.queries.inequalities.statements import BUDGET
from exactgeo.results import Json, Verdict, exact_forms, exact_json
from exactgeo.shapes.simplex import BezierSimplex

Region: TypeAlias = Interval | Polytope | list[list[Fraction]]

_QUERIES: dict[str, Callable[..., Verdict | extrema.Extremum]] = {
    "nonnegative": prover.prove_nonnegative,
    "positive": prover.prove_positive,
    "convex": prover.prove_convex,
    "strongly-convex": prover.prove_strongly_convex,
    "net-convex": BezierSimplex.net_is_convex,
    "minimum": extrema.minimum,
    "maximum": extrema.maximum,
}
_BOX = re.compile(r"\[[^\[\],]+,[^\[\],]+\](\s*[x×*]\s*\[[^\[\],]+,[^\[\],]+\])*")
_POINTS = re.compile(r"\([^()]+\)(\s*,?\s*\([^()]+\))*")


def configure(parser: ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s CLAIM [--given HYPOTHESIS ...] [options]\n       %(prog)s STATEMENT POLYNOMIAL [REGION] [options]"
    )
    common.allow_leading_minus(parser)
    positionals = [
        parser.add_argument("statement", metavar="CLAIM or STATEMENT", help=f"a relation, or {', '.join(_QUERIES)}"),
        parser.add_argument(
            "shape", metavar="POLYNOMIAL", help="an expression, or FILE[#NAME] of a polynomial or simplex"
        ),
    ]
    for positional in positionals:
        positional.required = False  # With nargs="?", no option could stand between them.
    parser.add_argument("--given", action="append", nargs="+", metavar="HYPOTHESIS", help="hypotheses of a claim")
    parser.add_argument("--holds-for", metavar="SYMBOL", help="find the values of this symbol at which a claim holds")
    parser.add_argument(
        "region",
        metavar="REGION",
        nargs="?",
        help='a box "[0,1]x[-2,2]", vertices "(0,0) (1,0) (0,1)", or FILE[#NAME]; a simplex has its own',
    )
    common.add_numbers(parser)
    parser.add_argument("--variables", help="the names of the axes, if not x,y,z,w or x0,x1,...")
    parser.add_argument(
        "--budget", type=int, help=f"steps allowed (default {CLAIM_BUDGET:,} for a claim, else {BUDGET:,})"
    )
    parser.add_argument("--tol", help="the width of a minimum's or maximum's enclosure (default 1e-10)")
    parser.add_argument("--degree", type=int, help="the degree of the net, for net-convex")
    common.add_no_exact(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    if arguments.statement is None:  # `--given` takes a claim that follows it for one more hypothesis.
        longer = [group for group in arguments.given or () if len(group) > 1]
        if len(longer) != 1:
            raise InputError(f'give a claim first, such as "x^2 >= 0", or one of {", ".join(_QUERIES)}')
        arguments.statement = longer[0].pop()
    return _on_region(arguments) if arguments.statement in _QUERIES else _claim(arguments)


def _claim(arguments: Namespace) -> int:
    if re.fullmatch(r"[\w-]*", arguments.statement):
        raise InputError(f"{quote(arguments.statement)} is no relation, nor one of {', '.join(_QUERIES)}")
    if arguments.shape is not None:
        raise InputError("a claim is one argument, in quotes, and its hypotheses follow --given")
    for option in ("variables", "tol", "degree", "plot", *["certificate"] * (arguments.holds_for is not None)):
        if getattr(arguments, option) is not None:
            raise InputError(f"--{option} is not for {'a claim' if arguments.holds_for is None else '--holds-for'}")
    common.check_outputs(Namespace(), arguments.certificate)

    def read(text: str, place: str) -> str:
        with blame(place):
            return write_formula(parse_formula(text, number_reader(arguments.numbers)))

    claim = read(arguments.statement, "claim")
    given = [read(text, "--given") for group in arguments.given or () for each in group for text in _listed(each)]
    budget = CLAIM_BUDGET if arguments.budget is None else arguments.budget
    if arguments.holds_for is not None:
        values = holds_for(arguments.holds_for, claim, given, budget=budget)
        ends = dict.fromkeys(end for part in values.intervals for end in (part.lower, part.upper) if end is not None)
        common.report(arguments, values.to_json, lambda: [str(values), *_roots(ends)])
        return common.Exit.DONE if values else common.Exit.FALSE
    decision = prove(claim, given, budget=budget)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, decision.certificate())
    line = f"{'true' if decision else 'false'}: {decision}"
    with exact_forms(not arguments.no_exact):
        document = {"statement": claim, "given": given, **decision.to_json()}
    common.show(arguments, document, line, *_roots((decision.witness or {}).values()))
    return common.Exit.DONE if decision else common.Exit.FALSE


def _listed(text: str) -> list[str]:
    """Part hypotheses at commas, if each side has a relation of its own."""
    parts = text.split(",")
    return parts if all(re.search("[<=>≤≥]", part) and part.count("(") == part.count(")") for part in parts) else [text]


def _roots(numbers: Iterable[Fraction | Algebraic]) -> list[str]:
    irrational = dict.fromkeys(x for x in numbers if isinstance(x, Algebraic) and not x.is_rational)
    return [f"{x} is a root of {x.polynomial}" for x in irrational]


def _on_region(arguments: Namespace) -> int:
    statement = arguments.statement
    if arguments.shape is None:
        raise InputError(f"{statement} needs a POLYNOMIAL")
    files = () if arguments.region is None else (common.split_reference(arguments.region)[0],)
    common.check_outputs(arguments, arguments.certificate, arguments.plot, inputs=files)
    _refuse_unused_options(arguments)
    polynomial, region = _polynomial(arguments), _region(arguments)
    if (domain := polynomial if region is None and isinstance(polynomial, BezierSimplex) else region) is None:
        raise InputError('give a region, such as "[0,1]" or "(0,0) (1,0) (0,1)"')
    if arguments.plot is not None and len(_vertices(domain)) not in (2, 3):
        raise InputError("--plot draws a net over an interval or a triangle")
    if statement == "net-convex" or arguments.plot is not None:
        simplex = _simplex(arguments, polynomial, domain)
    result = simplex.net_is_convex() if statement == "net-convex" else _ask(arguments, polynomial, region)
    if arguments.plot is not None:
        common.write_plot(arguments.plot, simplex)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, result.certificate())
    if isinstance(result, Verdict):
        with exact_forms(not arguments.no_exact):
            witness, reason = (None, "") if result else _witness(statement, result)
        line = f"true: {statement}" if result else f"false: {reason}"
        common.show(arguments, {"statement": statement, "holds": bool(result), "witness": witness}, line)
        return common.Exit.DONE if result else common.Exit.FALSE
    common.report(
        arguments,
        lambda: {"of": statement, **_ends(result.interval), "point": _point(result.point)},
        lambda: (f"{statement} {_range(result.interval)}", f"near {_shown(result.point)}"),
    )
    return common.Exit.DONE


def _refuse_unused_options(arguments: Namespace) -> None:
    if arguments.given is not None or arguments.holds_for is not None:
        raise InputError(f'--given and --holds-for are for a claim, such as "x^2 >= 0", not for {arguments.statement}')
    if arguments.tol is not None and arguments.statement not in ("minimum", "maximum"):
        raise InputError("--tol is for minimum and maximum")
    if arguments.degree is not None and arguments.statement != "net-convex":
        raise InputError("--degree is for net-convex")
    if arguments.budget is not None and arguments.statement == "net-convex":
        raise InputError("--budget is not for net-convex, which is always decided")


def _ask(arguments: Namespace, polynomial: object, region: Region | None) -> Verdict | extrema.Extremum:
    options = {
        name: value for name in ("variables", "budget", "tol") if (value := getattr(arguments, name)) is not None
    }
    if region is not None and arguments.statement == "strongly-convex":
        region = list(map(list, _vertices(region)))
    elif isinstance(region, list):
        region = Polytope(region)
    try:
        return _QUERIES[arguments.statement](polynomial, region, **options)
    except UndecidedError as error:
        if not isinstance(error.bounds, Interval):
            raise
        extreme = "maximum" if arguments.statement == "maximum" else "minimum"
        raise UndecidedError(f"{error}; the {extreme} is {_range(error.bounds)}", error.bounds) from None


def _polynomial(arguments: Namespace) -> str | Polynomial | BezierSimplex:
    # Go by the name alone, since a file named x must not change what the expression x means.
    if not re.search(r"\.json$|#|^/", arguments.shape, re.IGNORECASE):
        with blame("polynomial"):
            return write(parse(arguments.shape, number_reader(arguments.numbers)))
    shape = common.read_shape(arguments.shape, arguments)
    if not isinstance(shape, Polynomial | BezierSimplex):
        raise InputError(f"{arguments.shape} is neither a polynomial nor a simplex")
    return shape


def _region(arguments: Namespace) -> Region | None:
    """A list holds vertices, in their order."""
    if arguments.region is None:
        return None
    text, read = arguments.region.strip(), number_reader(arguments.numbers)
    with blame("region"):
        if _BOX.fullmatch(text):
            sides = [Interval(*map(read, ends.split(","))) for ends in re.findall(r"\[(.*?)\]", text, re.DOTALL)]
            limits.require("POLYTOPE_FACES", 3 ** len(sides), "the number of the box's faces")
            return sides[0] if len(sides) == 1 else _box(sides)
        if _POINTS.fullmatch(text):
            return [list(map(read, point.split(","))) for point in re.findall(r"\((.*?)\)", text, re.DOTALL)]
        if text.startswith(("[", "(")) and not os.path.exists(common.split_reference(text)[0]):
            raise InputError(f'{quote(text)} is neither a box like "[0,1]x[0,2]" nor vertices like "(0,0) (1,0) (0,1)"')
    shape = common.read_shape(arguments.region, arguments)
    if not isinstance(shape, Interval | Polytope | BezierSimplex):
        raise InputError(f"{arguments.region} is not an interval, a polytope or a simplex")
    return list(map(list, shape.vertices)) if isinstance(shape, BezierSimplex) else shape


def _box(sides: Sequence[Interval]) -> Polytope:
    """Go by the facets, since the hull of the corners is far slower in many dimensions."""
    axes = range(len(sides))
    normals = [[sign * (i == j) for j in axes] for i in axes for sign in (-1, 1)]
    return Polytope.from_halfspaces(normals, [offset for side in sides for offset in (-side.lower, side.upper)])


def _vertices(region: Region | BezierSimplex) -> Sequence[Sequence[Fraction]]:
    if isinstance(region, Interval):
        return [[region.lower], [region.upper]]
    return region.vertices if isinstance(region, Polytope | BezierSimplex) else list(region)


def _simplex(
    arguments: Namespace, polynomial: str | Polynomial | BezierSimplex, region: Region | BezierSimplex
) -> BezierSimplex:
    if not isinstance(polynomial, BezierSimplex):
        with blame("a Bézier net"):
            vertices = _vertices(region)
            return BezierSimplex.from_polynomial(polynomial, vertices, arguments.degree, variables=arguments.variables)
    if region is not polynomial or arguments.variables is not None:
        raise InputError("a simplex has its own region and axes")
    if arguments.degree is not None and arguments.degree < polynomial.degree:
        raise InputError(f"--degree is below the simplex's own degree of {polynomial.degree}")
    return polynomial if arguments.degree is None else polynomial.elevate(arguments.degree - polynomial.degree)


def _witness(statement: str, verdict: Verdict) -> tuple[Json, str]:
    """Return a witness in JSON, and in words."""
    witness = verdict.witness
    if statement == "net-convex":
        return {**witness._asdict(), "excess": to_text(witness.excess)}, f"{witness}, by {to_text(witness.excess)}"
    if statement == "convex":
        words = f"the graph is above the middle of its chord from {' to '.join(map(_shown, witness))}"
        return {"points": list(map(_point, witness))}, words
    if statement == "strongly-convex":
        point, i, j = witness
        words = f"the derivative along the edges into vertices {i} and {j} is positive at {_shown(point)}"
        return {"point": _point(point), "i": i, "j": j}, words
    return {
        "point": _point(witness)
    }, f"{'not positive' if statement == 'positive' else 'negative'} at {_shown(witness)}"


def _point(point: Sequence[Fraction | Algebraic]) -> list[object]:
    return [exact_json(Algebraic(x)) for x in point]


def _shown(point: Sequence[Fraction | Algebraic]) -> str:
    texts = (f"{x}, a root of {x.polynomial}" if isinstance(x, Algebraic) else to_text(x) for x in point)
    return f"({('; ' if any(isinstance(x, Algebraic) for x in point) else ', ').join(texts)})"


def _ends(interval: Interval) -> Json:
    return {"lower": to_text(interval.lower), "upper": to_text(interval.upper)}


def _range(interval: Interval) -> str:
    """Write an exact value as it is, and other bounds as decimals, rounded outward to a tenth of their gap or so."""
    if not interval.width:
        return f"exactly {to_text(interval.lower)}"
    digits = 3 + max(floor_log2(max(-interval.lower, interval.upper) / interval.width), 0) * 302 // 1000
    lower, upper = (
        Context(prec=digits, rounding=way, Emin=-(10**9), Emax=10**9).divide(*map(Decimal, end.as_integer_ratio()))
        for end, way in ((interval.lower, ROUND_FLOOR), (interval.upper, ROUND_CEILING))
    )
    return f"from {lower:g} to {upper:g}"
