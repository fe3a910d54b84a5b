"""Find where one control point of a curve may go while its curvature (2D) or torsion (3D) keeps a sign.

Its JSON has empty, measure, box, inner, outer and forced_zeros, and on request contains, nearest, fairest and levels.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import partial

from exactgeo.algebra.numbers import to_text
from exactgeo.cli import common
from exactgeo.cli.values import add_point, read_point
from exactgeo.errors import InputError, blame
from exactgeo.queries.convex_domains.domain import convex_domain
from exactgeo.queries.convex_domains.levels import DomainLevel, convex_domain_level
from exactgeo.results import Json


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("index", metavar="INDEX", type=int, help="the control point, counted from 0")
    parser.add_argument("--sign", type=int, choices=(1, -1), default=1, help="1 turns left, or is right-handed")
    add_point(parser, "--box", metavar="LO,HI,...", help="two numbers for each axis, such as -5,5,0,10")
    add_point(parser, "--interval", metavar="LO,HI", help="keep the sign between these parameters only")
    parser.add_argument("--rtol", default="1e-4", help="the relative width of the measure (default 1e-4)")
    parser.add_argument("--budget", type=int, default=200, help="the most rounds of refinement (default 200)")
    add_point(parser, "--contains", metavar="X,Y[,Z]", help="test a place, and exit with 1 if it is outside")
    parser.add_argument("--nearest", action="store_true", help="give the shortest move into the domain")
    parser.add_argument("--fairest", action="store_true", help="give the place with the least bending energy")
    parser.add_argument("--margin", default="1e-6", help="how far inside those two must be (default 1e-6)")
    parser.add_argument("--levels", type=int, metavar="N", help="tabulate uniform subdivision, from level 0 to N")
    common.add_no_exact(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    common.check_outputs(arguments, arguments.certificate, arguments.plot)
    curve, ends = common.load_shape(arguments), _numbers(arguments, arguments.box, "--box")
    if ends and len(ends) % 2:
        raise InputError(f"--box needs two numbers for each axis, but has {len(ends)}")
    sign, interval = arguments.sign, _numbers(arguments, arguments.interval, "--interval")
    box = list(zip(ends[::2], ends[1::2])) if ends else None
    with blame(arguments.shape):
        domain = convex_domain(
            curve, arguments.index, rtol=arguments.rtol, budget=arguments.budget, sign=sign, box=box, interval=interval
        )
    measure = domain.measure
    document: Json = {}
    lines = [
        f"{'area' if curve.dimension == 2 else 'volume'} between {_short(measure.lower, ROUND_FLOOR)} and "
        f"{_short(measure.upper, ROUND_CEILING)}",
        f"inner polytope: {len(domain.inner.vertices)} vertices; outer polytope: {len(domain.outer.vertices)}",
    ]
    lines = ["the domain is empty within the box"] if domain.is_empty else lines
    lines += [f"forced zero at {a}" if a == b else f"forced zeros from {a} to {b}" for a, b in domain.forced_zeros]
    if place := _numbers(arguments, arguments.contains, "--contains"):
        document["contains"] = domain.contains(place)
        lines.append(f"({arguments.contains}) is {'inside' if document['contains'] else 'outside'}")
    for name in (name for name in ("nearest", "fairest") if getattr(arguments, name) and not domain.is_empty):
        found = getattr(domain, name)(margin=arguments.margin)
        document[name] = {"point": list(map(to_text, found.point)), "margin": to_text(found.margin)}
        lines.append(f"{name} place, {arguments.margin} inside: about ({', '.join(map(_short, found.point))})")
    if arguments.levels is not None:
        at_level = partial(convex_domain_level, curve, arguments.index, sign=sign, box=box, interval=interval)
        last = at_level(arguments.levels)
        levels = [*map(at_level, range(last.level)), last]
        document["levels"], table = _table(levels)
        lines += table

    if arguments.certificate is not None:
        common.write_json(arguments.certificate, domain.certificate())
    if arguments.plot is not None:
        common.write_plot(arguments.plot, domain)
    common.report(arguments, lambda: domain.to_json() | document, lambda: lines)
    return common.Exit.DONE if document.get("contains", True) else common.Exit.FALSE


def _numbers(arguments: Namespace, text: str | None, flag: str) -> tuple[Fraction, ...] | None:
    return None if text is None else read_point(arguments, flag, text)


def _short(value: Fraction, rounding: str | None = None) -> str:
    return str(Context(prec=10, rounding=rounding).divide(value.numerator, value.denominator))


def _table(levels: Sequence[DomainLevel]) -> tuple[list[Json], list[str]]:
    counts, errors = ("level", "inequalities", "vertices", "faces"), ("absolute_error", "relative_error")
    rows = [{name: getattr(level, name) for name in counts + errors} for level in levels]
    cells = [[name.replace("_", " ") for name in counts + errors]]
    for row in rows:
        cells.append([str(row[k]) for k in counts] + ["-" if row[k] is None else _short(row[k]) for k in errors])
        row.update({name: to_text(row[name]) for name in errors if row[name] is not None})
    return rows, ["".join(f"{cell:>17}" for cell in line) for line in cells]
