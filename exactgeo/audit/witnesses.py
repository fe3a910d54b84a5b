"""Numbers in a finding. Parameters are exact; points, angles and distances are doubles, for people to read."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import arb

from exactgeo.algebra.numbers import rational, to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real
from exactgeo.results import Json

Parameter = Fraction | Real | Interval

MOST_WITNESSES = 20

_NEAR, _WIDTH = Fraction(1, 2**200), Fraction(1, 2**64)


def witness(kind: str, parameters: Iterable[Parameter], point: Iterable[object], **measures: Any) -> Json:
    exact = [
        Algebraic(t)
        if isinstance(t, Fraction | int)
        else t
        if isinstance(t, Algebraic | Interval)
        else t.enclose(_WIDTH)
        for t in parameters
    ]
    listed = [{"exact": t.to_json(), "double": double(near(t))} for t in exact]
    return {"kind": kind, "parameters": listed, "point": [double(x) for x in point], **measures}


def near(t: Parameter) -> Fraction:
    if isinstance(t, Real):
        t = t.enclose(_NEAR)
    return (t.lower + t.upper) / 2 if isinstance(t, Interval) else rational(t)


def double(value: Any) -> float | None:
    """Return the nearest double, or `None` if it is out of range, since JSON has no infinity."""
    try:
        number = float(value)
    except OverflowError:
        return None
    return number if math.isfinite(number) else None


def length(vector: Iterable[Any]) -> float | None:
    with working(128):
        return double(sum((_ball(x) * _ball(x) for x in vector), arb(0)).nonnegative_part().sqrt())


def degrees_between(a: Sequence[Any], b: Sequence[Any], *, as_lines: bool = False) -> float | None:
    """Return the angle between exact vectors. The minors keep all its digits, however small it is."""
    minors = [a[i] * b[j] - a[j] * b[i] for i in range(len(a)) for j in range(i)]
    along = sum(x * y for x, y in zip(a, b))
    with working(128):
        across = sum((_ball(x) * _ball(x) for x in minors), arb(0)).nonnegative_part().sqrt()
        cosine = abs(_ball(along)) if as_lines else _ball(along)
        return double(arb.atan2(across.mid(), cosine.mid()) * 180 / arb.pi())


def brief(value: float | None, digits: int = 6) -> str:
    return "beyond a double" if value is None else f"{value:.{digits}g}"


def place(found: Json) -> str:
    """Say where a witness is."""
    parameters = " and ".join(brief(t["double"]) for t in found["parameters"])
    return f"at t = {parameters}, near ({', '.join(map(brief, found['point']))})"


def and_others(count: int) -> str:
    return f", and in {count - 1} more place{'s' * (count > 2)}" if count > 1 else ""


def _ball(value: Any) -> arb:
    return arb(to_fmpq(value) if isinstance(value, Fraction) else value)
