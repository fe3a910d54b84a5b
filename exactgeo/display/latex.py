"""LaTeX for notebooks. A thing that is too long to read has none, and is summarised in text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from exactgeo.algebra.reals.algebraic import minimal_polynomial, root_index, summands
from exactgeo.display import look_up
from exactgeo.display.summary import is_short
from exactgeo.errors import ExactGeoError

if TYPE_CHECKING:
    from exactgeo import Algebraic, Basis, Distance, Intersection, Polytope, Verdict
    from exactgeo.shapes.shape import Shape

_LONGEST = 4_000


def to_latex(thing: object) -> str | None:
    write = look_up(_WRITERS, thing)
    try:
        text = write(thing) if write and is_short(thing) else None
    except ExactGeoError:
        return None
    return rf"$\displaystyle {text}$" if text and len(text) <= _LONGEST else None


def _formula(thing: object) -> str:
    import sympy

    return str(sympy.latex(sympy.sympify(thing)))


def _value(value: object) -> str:
    if value is None:
        return r"\text{none}"
    if isinstance(value, Sequence):
        return rf"\left({', '.join(map(_value, value))}\right)"
    if type(value).__name__ not in ("Algebraic", "Real", "Angle", "LazyReal", "Parameter"):
        return (look_up(_WRITERS, value) or _formula)(value)
    from exactgeo.queries.intersection.results import brief

    text = brief(value)
    mantissa, _, exponent = text.removeprefix("~").replace("...", "").partition("e")
    if text.startswith("~") or "..." in text:
        return rf"{{\approx}}{mantissa}" + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
    return _formula(value)


def _algebraic(number: Algebraic) -> str:
    import sympy

    if summands(number):
        return _value(number)
    if number.is_rational:
        return _formula(number)
    if number.polynomial.degree == 2:
        c, b, a = map(int, minimal_polynomial(number).coeffs())
        if abs(b * b - 4 * a * c) < 10**12:
            radical = (-b + (2 * root_index(number) - 1) * sympy.sqrt(b * b - 4 * a * c)) / (2 * a)
            return f"{_formula(radical)} {_value(number)}"
    return rf"{_value(number)}, \text{{ a root of }} {_formula(number.polynomial)}"


def _map(shape: Shape | Basis) -> str:
    import sympy

    return str(sympy.latex(sympy.Matrix(sympy.sympify(shape)), mat_delim="("))


def _table(rows: Sequence[Sequence[str]]) -> str:
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"\begin{{array}}{{{'l' * len(rows[0])}}} {body} \end{{array}}"


def _fields(*names: str) -> Callable[[object], str]:
    return lambda found: _table([(rf"\text{{{n.replace('_', ' ')}}}", _value(getattr(found, n))) for n in names])


def _meetings(found: Intersection) -> str:
    from exactgeo.queries.intersection.results import KINDS

    rows: list[Sequence[str]] = [(_value(c.s), _value(c.t), rf"\text{{{KINDS[c.tangent]}}}") for c in found.crossings]
    rows += [(*(r" \to ".join(map(_value, ends)) for ends in (o.s, o.t)), r"\text{overlap}") for o in found.overlaps]
    return _table([("s", "t", ""), *rows]) if rows else r"\emptyset"


def _bounds(found: Distance) -> str:
    from exactgeo.queries.distance.numerals import decimal_bounds

    ends = (end.partition("e") for end in decimal_bounds(found.lower, found.upper))
    lower, upper = (digits + (rf" \cdot 10^{{{int(power)}}}" if power else "") for digits, _, power in ends)
    return rf"{lower} \le d \le {upper}" + (r" \text{, under assumptions}" if found.assumptions else "")


def _hull(polytope: Polytope) -> str:
    return rf"\operatorname{{conv}}\left\{{{', '.join(map(_value, polytope.vertices))}\right\}}"


def _verdict(verdict: Verdict) -> str:
    """Anything more than its truth and a point, such as an assumption, is left to the text."""
    witness, truth = verdict.witness, rf"\text{{{bool(verdict)}}}"
    if witness is None:
        return truth if repr(verdict) == f"Verdict({bool(verdict)})" else ""
    is_plain = all(hasattr(x, "as_integer_ratio") for x in (witness if type(witness) is tuple else [witness]))
    return rf"{truth} \text{{, witness }} {_value(witness)}" if is_plain and type(verdict).__name__ == "Verdict" else ""


def _answers(answers: Sequence[object]) -> str:
    """A list that also has stretches, or is only a sample, is left to the text."""
    if getattr(answers, "intervals", ()) or not getattr(answers, "is_finite", True):
        return ""
    items = ", ".join(map(_value, answers))
    # In brackets, two numbers would read as an interval.
    is_numbers = all(type(item).__name__ == "Algebraic" for item in answers)
    return rf"\left\{{{items}\right\}}" if is_numbers else rf"\left[{items}\right]"


_WRITERS: dict[str, Callable[[Any], str]] = {
    "FramedSurface": lambda _: "",  # Its text says more than its formula.
    "Algebraic": _algebraic,
    "Polynomial": _formula,
    "RationalFunction": _formula,
    "Interval": lambda interval: rf"\left[{_value(interval.lower)}, {_value(interval.upper)}\right]",
    "Hypersurface": lambda surface: f"{_formula(surface)} = 0",
    "Spline": _formula,
    "BezierSimplex": _formula,
    "Parametric": _map,
    "Shape": _map,
    "Basis": _map,
    "Polytope": _hull,
    "Verdict": _verdict,
    "Answers": _answers,
    "Intersection": _meetings,
    "Nearest": _fields("squared_distance", "parameters", "intervals"),
    "Classification": lambda found: rf"\text{{{found.location}, winding number }} {_value(found.winding)}",
    "Extremum": _fields("lower", "upper", "point"),
    "ConvexDomain": _fields("measure", "forced_zeros"),
    "Distance": _bounds,
}
