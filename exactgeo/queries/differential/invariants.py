"""Where a curve's curvature and torsion vanish, and whether they keep a sign."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from flint import fmpz_poly

from exactgeo.algebra.numbers import to_fmpq, to_text
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, unit_roots
from exactgeo.algebra.reals.real import Real
from exactgeo.algebra.reals.separation import rational_between
from exactgeo.errors import InputError
from exactgeo.queries.differential import unit_interval
from exactgeo.queries.differential.turning import (
    Ends,
    are_opposite,
    common_factor,
    corners,
    extend_stretches,
    heading_at_end,
    invariant,
    is_joined,
    joints,
    over_interval,
    read_curve,
    read_sign,
)
from exactgeo.queries.irrational_evidence import answers_claim, irrational_certificate, is_plain
from exactgeo.results import Answers, Json, Verdict, envelope, exact_json, require_certifiable, verdict
from exactgeo.shapes.geometry import Curve, RangeLike
from exactgeo.shapes.piecewise.piecewise import is_rational, spans_of
from exactgeo.shapes.piecewise.rational import Span

STRETCHES = {"inflections": "straight", "cusps": "stationary", "torsion_zeros": "planar"}


class Parameters(Answers[Algebraic]):
    """Isolated parameters, ascending. `intervals` holds the stretches `(lo, hi)` on which the quantity is zero."""

    __slots__ = ("_curve", "_intervals", "_kind")

    def __init__(self, kind: str, curve: Curve, found: Iterable[Any], intervals: Sequence[Ends]) -> None:
        """Those of a curve that is not rational must be distinct and ascend, since their ties may be undecided."""
        super().__init__(sorted(set(map(Algebraic, found))) if is_rational(curve, "curve") else found, (curve,))
        self._kind, self._curve, self._intervals = kind, curve, tuple(intervals)

    @property
    def kind(self) -> str:
        """The query: "inflections", "cusps" or "torsion_zeros"."""
        return self._kind

    @property
    def intervals(self) -> tuple[Ends, ...]:
        return self._intervals

    def to_json(self) -> Json:
        stretches = [
            [to_text(t) if isinstance(t, Fraction) else exact_json(t) for t in ends] for ends in self._intervals
        ]
        return {self._kind: exact_json(self), STRETCHES[self._kind]: stretches}

    def certificate(self) -> Json:
        """Return a proof that these are all the parameters and stretches."""
        if self._kind != "torsion_zeros" and not is_plain(self._curve):
            answers = {"of": self._kind} | answers_claim(self, self._intervals)
            return irrational_certificate("parameters", [self._curve], None, answers)
        require_certifiable([self._curve.to_json()])
        claim = {
            "of": self._kind,
            "parameters": [_bracket(t, self[max(i - 1, 0) : i + 2], self._curve) for i, t in enumerate(self)],
            "intervals": [list(map(to_text, ends)) for ends in self._intervals],
        }
        return envelope("curve_parameters", [self._curve.to_json()], claim, {})


def inflections(curve: Curve) -> Parameters:
    """Return the parameters where a plane curve's curvature changes sign, or a space curve's binormal flips.

    A flat point is none, and nor is a cusp where the curve turns back. If the change is across a straight stretch,
    the stretch's start stands for it.

    A change of sign across a knot or a corner is one, but a jump is not. The two ends of a closed or periodic curve are
    not compared with each other, so an inflection, corner or reversal exactly at its seam is not seen.

    >>> from exactgeo import Bezier
    >>> inflections(Bezier([(0, 0), (10, 12), (2, 12), (12, 0)]))
    [Algebraic('1/3'), Algebraic('2/3')]
    """
    exact = read_curve(curve, (2, 3), "inflections")
    if not is_rational(exact, "curve"):
        from exactgeo.queries.differential.general import general_inflections

        return Parameters("inflections", curve, *general_inflections(exact))
    spans = spans_of(exact)
    reversals = {t for t, arriving, leaving in joints(spans) if are_opposite(arriving, leaving)}
    found: list[Real] = []
    straight: list[Ends] = []
    last = None
    for i, span in enumerate(spans):
        if span.lower in reversals or (i and not is_joined(spans[i - 1], span)):
            last = None
        velocity = span.velocity()
        binormal = list(rings.maximal_minors([velocity, [v.derivative() for v in velocity]]).values())
        if not (factor := common_factor(binormal)):
            extend_stretches(straight, span)
            continue
        if last and are_opposite(last[1], heading_at_end(binormal, span, 1)):
            found.append(last[0])
        if flips := unit_interval.crossings(factor):
            turns = unit_interval.crossings(common_factor(velocity))
            found += [span.parameter(s) for s in flips if s not in turns and span.start < s < span.end]
        last = span.upper, heading_at_end(binormal, span, -1)
    return Parameters("inflections", curve, found, straight)


def cusps(curve: Curve) -> Parameters:
    """Return the parameters where the derivative is zero, from either side, or reverses at a knot.

    >>> from exactgeo import Bezier
    >>> cusps(Bezier([(0, 0), (12, 12), (0, 12), (12, 0)]))
    [Algebraic('1/2')]
    """
    if not is_rational(read_curve(curve, (), "cusps"), "curve"):
        from exactgeo.queries.differential.general import general_cusps

        return Parameters("cusps", curve, *general_cusps(curve))
    return Parameters("cusps", curve, *cusps_of(spans_of(curve)))


def cusps_of(spans: Sequence[Span]) -> tuple[list[Real], list[Ends]]:
    """Return the parameters of the cusps, and the stretches on which the curve is constant."""
    reversals = [t for t, arriving, leaving in joints(spans) if are_opposite(arriving, leaving)]
    return zeros(spans, lambda span: common_factor(span.velocity()), reversals)


def torsion_zeros(curve: Curve) -> Parameters:
    """Return the parameters where det(C', C'', C''') is zero, from either side. Planar stretches are `intervals`.

    >>> from exactgeo import Bezier
    >>> torsion_zeros(Bezier([(0, 0, 0), (1, 1, 0), (2, 1, 1), (3, 1, 0), (4, 0, 0)]))
    [Algebraic('1/2')]
    """
    exact = read_curve(curve, (3,), "torsion")
    return Parameters("torsion_zeros", curve, *zeros(spans_of(exact), lambda span: invariant(span, 3)[0]))


def curvature_keeps_sign(
    curve: Curve, *, sign: int = 1, interval: RangeLike | None = None, strict: bool = True
) -> Verdict:
    """Decide whether a plane curve's curvature has `sign` (1 turns left) throughout, with no corner against it.

    With `strict=False` it may also be zero. The witness of a false verdict is a parameter, as an `Algebraic`.

    >>> from exactgeo import Bezier
    >>> wave = Bezier([(0, 0), (10, 12), (2, 12), (12, 0)])
    >>> curvature_keeps_sign(wave, interval=(0, "0.3")), curvature_keeps_sign(wave, interval=(0, "1/3"))
    (Verdict(True), Verdict(False, witness=Algebraic('1/3')))
    """
    return _keeps_sign(curve, 2, read_sign(sign), interval, bool(strict))


def torsion_keeps_sign(
    curve: Curve, *, sign: int = 1, interval: RangeLike | None = None, strict: bool = True
) -> Verdict:
    """Decide whether a space curve's torsion has `sign` (1 is right-handed), as `curvature_keeps_sign` does."""
    return _keeps_sign(curve, 3, read_sign(sign), interval, bool(strict))


def zeros(
    spans: Iterable[Span], polynomial: Callable[[Span], fmpz_poly], others: Iterable[Fraction] = ()
) -> tuple[list[Any], list[Ends]]:
    """Return the isolated zeros of a function given span by span, with `others`, and the stretches of zeros."""
    found: list[ExactReal] = list(others)
    stretches: list[Ends] = []
    for span in spans:
        if not (function := polynomial(span)):
            extend_stretches(stretches, span)
        else:
            found += [span.parameter(s) for s, _ in unit_roots(function) if span.keeps([s])]
    ends = {end for stretch in stretches for end in stretch}
    return [t for t in found if t not in ends], stretches


def _keeps_sign(curve: Curve, dimension: int, sign: int, interval: RangeLike | None, strict: bool) -> Verdict:
    exact = read_curve(curve, (dimension,), "signed curvature" if dimension == 2 else "torsion")
    spans = spans_of(over_interval(exact, interval))
    faults = (span.parameter(s) for span in spans for s in _faults(span, invariant(span, dimension)[0] * sign, strict))
    witness = next(faults, None)
    if witness is None and dimension == 2:
        witness = next((t for t, row in corners(spans, sign) if row[0] < 0), None)
    claim = {"sign": sign, "interval": [spans[0].lower, spans[-1].upper], "strict": strict, "holds": witness is None}
    certify = partial(_sign_certificate, curve, claim)
    return verdict(witness is None, None if witness is None else Algebraic(witness), (curve,), certify)


def _sign_certificate(curve: Curve, claim: Json) -> Json:
    if not all(isinstance(t, Fraction) for t in claim["interval"]):
        raise InputError("a certificate needs an interval with rational ends")
    return envelope("curve_sign", [curve.to_json()], {**claim, "interval": list(map(to_text, claim["interval"]))}, {})


def _faults(span: Span, polynomial: fmpz_poly, strict: bool) -> Iterator[ExactReal]:
    """Yield local parameters at which the polynomial is negative or, if `strict`, zero."""
    if not span.is_trimmed:
        yield from unit_interval.faults(polynomial, fmpz_poly([int(strict)]))
        return
    roots = [u for u, _ in unit_roots(polynomial) if span.keeps([u])] if polynomial else [span.start]
    samples = (rational_between(a, b) for a, b in pairwise(sorted({span.start, *roots, span.end})))
    yield from (u for u in samples if polynomial(to_fmpq(u)) < 0)
    yield from roots if strict else ()


def _bracket(t: Algebraic, neighbours: Sequence[Algebraic], curve: Curve) -> list[str]:
    """Return the ends of an interval around `t` that keeps clear of the other parameters and of the knots."""
    others, width = (
        [x for x in (*neighbours, *(x for span in spans_of(curve) for x in span.ranges[0])) if x != t],
        Fraction(1, 2**64),
    )
    while any((around := t.enclose(width)).lower - width <= x <= around.upper + width for x in others):
        width *= width
    return [to_text(t.enclose(width).lower), to_text(t.enclose(width).upper)]
