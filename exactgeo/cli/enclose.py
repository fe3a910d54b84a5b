"""Print polytopes whose union holds a polynomial or rational curve or surface.

Give --basis more than once to compare enclosures, in the output and side by side in the picture.

--json prints {"enclosures": [{"basis", "polytopes", "domains"}]}, one for each --basis. With --summary each has basis,
count and the exact measures instead, with squared_width for width. Outside the plane they are hull_volume,
hull_vertices and raw_points.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

from exactgeo.algebra.numbers import to_text
from exactgeo.cli import common
from exactgeo.errors import InputError, blame
from exactgeo.queries.enclosures.enclosure import BASES, Enclosure, enclose
from exactgeo.results import Json


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("--basis", choices=BASES, action="append", help="by default minvo")
    parser.add_argument("--pieces", type=int, default=1, help="cut each span into this many parts along each parameter")
    parser.add_argument("--breakpoints", type=int, help="of a SLEFE; by default one more than the degree")
    parser.add_argument("--summary", action="store_true", help="print the enclosure's measures, not its vertices")
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    names = list(dict.fromkeys(arguments.basis or ["minvo"]))
    if len(names) > 1 and arguments.certificate is not None:
        raise InputError("a certificate is of one enclosure; give one --basis")
    if arguments.breakpoints is not None and "slefe" not in names:
        raise InputError("--breakpoints is for --basis slefe")
    common.check_outputs(arguments, arguments.certificate, arguments.plot)
    shape, pieces = common.load_shape(arguments), arguments.pieces
    with blame(arguments.shape):
        found = [
            enclose(shape, basis=name, pieces=pieces, breakpoints=arguments.breakpoints if name == "slefe" else None)
            for name in names
        ]
    if arguments.plot is not None:
        common.write_plot(arguments.plot, found[0], beside=found[1:])
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, found[0].certificate())
    documents, texts = zip(*map(_summary if arguments.summary else _listing, found))
    common.show(arguments, {"enclosures": documents}, *(line for lines in texts for line in lines))
    return common.Exit.DONE


def _listing(enclosure: Enclosure) -> tuple[Json, list[str]]:
    document = enclosure.to_json()
    lines = [_heading(enclosure)]
    for polytope, box in zip(document["polytopes"], document["domains"]):
        lines.append("  over " + " x ".join(f"[{lower}, {upper}]" for lower, upper in box))
        lines += [f"    ({', '.join(vertex)})" for vertex in polytope["vertices"]]
    return document, lines


def _summary(enclosure: Enclosure) -> tuple[Json, list[str]]:
    if enclosure[0].dimension == 2:
        values = enclosure.measures()._asdict()
        width = values.pop("width")
        values["squared_width"] = Fraction(*(width * width).as_integer_ratio())
    else:
        hull = enclosure.hull()
        raw_points = len({point for points in enclosure.points for point in points})
        values = {"hull_volume": hull.volume, "hull_vertices": len(hull.vertices), "raw_points": raw_points}
    exact = {name: value if isinstance(value, int) else to_text(value) for name, value in values.items()}
    lines = [f"  {name.replace('_', ' '):<15} {_rounded(value)}" for name, value in values.items()]
    return {"basis": enclosure.basis, "count": len(enclosure), **exact}, [_heading(enclosure), *lines]


def _heading(enclosure: Enclosure) -> str:
    return f"{enclosure.basis}: {len(enclosure):,} polytope{'s' * (len(enclosure) > 1)}"


def _rounded(value: Fraction | int) -> str:
    """Write six digits, at any magnitude."""
    if isinstance(value, int):
        return str(value)
    numerator, denominator = (
        Decimal(to_text(part)) for part in value.as_integer_ratio()
    )  # From an int it is quadratic.
    return f"about {Context(prec=6, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(numerator, denominator):g}"
