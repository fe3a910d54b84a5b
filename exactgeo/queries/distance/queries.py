"""`distance`, `separated` and `collide`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from exactgeo import limits
from exactgeo.algebra.numbers import Coordinates, RationalLike, argument, count, floor_log2, positive, to_brief
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, LimitError, UndecidedError, quote
from exactgeo.kernels.records import BOUNDED, FULL, MEET
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.dispatch import Registered, pair_handler
from exactgeo.queries.distance.bodies import BITS, Body, finer, read_pair
from exactgeo.queries.distance.candidates import (
    BEYOND_EXACT,
    BEYOND_KERNEL,
    first_witness,
    has_many_pairs,
    least_distance,
)
from exactgeo.queries.distance.custom import ConvexSet, CustomCurve
from exactgeo.queries.distance.deciding import Decision
from exactgeo.queries.distance.dividing import divided_decision, divided_distance, is_divisible
from exactgeo.queries.distance.doubles import DEFAULT_TOL, NO_ANSWER, ROOMS, WIDE_ROOMS, Location, attempt
from exactgeo.queries.distance.enclosing import enclose, undecided
from exactgeo.queries.distance.hulls import Ellipsoid
from exactgeo.queries.distance.parts import IrrationalPoint
from exactgeo.queries.distance.results import Clearance, Distance, PointPair, assumptions_of
from exactgeo.queries.distance.search import scene_size
from exactgeo.queries.distance.traces import Trace
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.piecewise import is_rational
from exactgeo.shapes.tensor import is_rational_net

_Single: TypeAlias = Curve | Surface | Polytope | CustomCurve | ConvexSet | Coordinates | Registered
# What can be measured: a shape, a solid polytope, a point, or a list of these.
Measurable: TypeAlias = _Single | Iterable[_Single]

METHODS = ("auto", "ellipsoid")
BUDGET = 5_000
TOL = "1e-10"

_ZERO = Fraction(0)
_ODD_FACTOR = Fraction(1021, 3)

_STEPS_BEFORE_ALGEBRA = 30


def distance(
    a: Measurable, b: Measurable, *, tol: RationalLike = TOL, method: str = "auto", budget: int = BUDGET
) -> Distance:
    """Return bounds on the least distance, at most `tol` apart, and two points that are within the upper one.

    `a` and `b` are each a point, a solid `Polytope`, a curve, a surface or a list of these. `UndecidedError` is raised
    if a shape that is not rational, or a surface against more than points, needs more than `budget` steps.

    The points realize the distance to within `tol`, so at a smooth minimum they are only about √`tol` from the true
    closest points. One side may hold unbounded planes, cylinders, cones and extrusions; both may only if the distance
    has a closed form.

    For a curve that is not rational, a certificate states Arb's bounds as an assumption. With a surface, and for
    `hausdorff`, it needs untrimmed rational shapes, given by control points or as a `Parametric`. It raises
    `UndecidedError` for a touch at three or more irrational parameters, and for a distance that is nearly constant
    along a rim, unless `tol` is wide.

    >>> from exactgeo import Bezier, Polytope
    >>> found = distance(Bezier([(0, 0), (1, 2), (2, 0)]), Polytope([(0, 3), (2, 3), (1, 5)]))
    >>> found.lower <= 2 <= found.upper, found.parameters
    (True, (Fraction(1, 2), None))
    """
    width = DEFAULT_TOL if tol is TOL else read_tol(tol)
    if (between := _between_solids(a, b, "distance_between", method, budget)) is not None:
        return between(a, b, Fraction(width), budget, is_tol_given=tol != TOL)  # type: ignore[no-any-return]
    if isinstance(a, FramedSurface) or isinstance(b, FramedSurface):
        from exactgeo.queries.distance.framed import framed_distance

        _read_options(method, budget)
        if (exact := framed_distance(a, b, width)) is not None:
            return exact
    bodies = read_pair(a, b)
    if not (bodies[0].parts and bodies[1].parts):
        raise InputError(f"{'b' if bodies[0].parts else 'a'} is empty, so there is no distance")
    return measure(bodies, width, _read_options(method, budget), budget)


def measure(bodies: tuple[Body, Body], tol: Fraction, trace: Trace | None, budget: int) -> Distance:
    if bodies[0].slack or bodies[1].slack:
        while 8 * (bodies[0].slack + bodies[1].slack) > tol:
            bodies = _finer(bodies)
        with _allowing_for_slack(bodies):
            found = _measure_parts(bodies, tol / 2, trace, budget)
        return found._widened(bodies[0].slack + bodies[1].slack, bodies[0].blur + bodies[1].blur)
    return _measure_parts(bodies, tol, trace, budget)


def _finer(bodies: tuple[Body, Body]) -> tuple[Body, Body]:
    return finer(bodies[0]), finer(bodies[1])


@contextmanager
def _allowing_for_slack(bodies: tuple[Body, Body]) -> Iterator[None]:
    """Make the bounds of an error about the parts hold for the arguments."""
    try:
        yield
    except UndecidedError as error:
        if not isinstance(bounds := error.bounds, Interval):
            raise
        slack = bodies[0].slack + bodies[1].slack
        raise UndecidedError(str(error), Interval(max(bounds.lower - slack, _ZERO), bounds.upper + slack)) from None


def _measure_parts(bodies: tuple[Body, Body], tol: Fraction, trace: Trace | None, budget: int) -> Distance:
    if trace is None:
        is_long, is_wide = has_many_pairs(bodies, BEYOND_KERNEL), is_divisible(bodies)
        answer = NO_ANSWER if is_long else attempt(*bodies, tol, _ZERO, WIDE_ROOMS if is_wide else ROOMS)
        status, lower, upper, locate = answer
        if status == BOUNDED:
            return Distance(bodies, lower, upper, locate)
        if status == FULL and is_wide and (found := divided_distance(bodies, tol, budget, answer)) is not None:
            return Distance(bodies, found[0].lower, found[0].upper, found[1])
        if has_many_pairs(bodies, BEYOND_EXACT):
            return least_distance(bodies, tol, partial(_measure_parts, tol=tol, trace=None, budget=budget))
    bounds, location = enclose(bodies, tol, budget, trace)
    return Distance(bodies, bounds.lower, bounds.upper, location, *_kept(trace))


def separated(
    a: Measurable, b: Measurable, by: RationalLike, *, method: str = "auto", budget: int = BUDGET
) -> Clearance:
    """Say whether the distance is more than `by`. If not, the witness has two points that are at most `by` apart.

    It is exact for rational shapes. For others, for two curves of high degree and for surfaces, a distance of exactly
    `by` may raise `UndecidedError`.

    >>> from exactgeo import Bezier
    >>> arch = Bezier([(0, 0), (1, 2), (2, 0)])
    >>> bool(separated(arch, (1, 3), 2)), bool(separated(arch, (1, 3), "1.999999999999999999999999"))
    (False, True)
    """
    threshold = read_threshold(by)
    if (between := _between_solids(a, b, "clearance_between", method, budget)) is not None:
        return between(a, b, threshold, budget, negate=False)  # type: ignore[no-any-return]
    if (exact := _from_framed(a, b, threshold, method, budget)) is not None:
        return exact
    return _with_ties(a, b, threshold, method, budget)


def collide(a: Measurable, b: Measurable, *, method: str = "auto", budget: int = BUDGET) -> Clearance:
    """Say whether the shapes have a point in common. If so, that is the witness.

    It is exact for rational shapes. For others, and for two surfaces, a mere touch may raise `UndecidedError`.

    >>> from exactgeo import Bezier
    >>> arch = Bezier([(0, 0), (1, 2), (2, 0)])
    >>> collide(arch, Bezier([(0, 1), (3, 1)])).witness.parameters
    (Fraction(1, 2), Fraction(1, 3))
    """
    if (between := _between_solids(a, b, "clearance_between", method, budget)) is not None:
        return between(a, b, _ZERO, budget, negate=True)  # type: ignore[no-any-return]
    if (exact := _from_framed(a, b, _ZERO, method, budget, negate=True)) is not None:
        return exact
    return _with_ties(a, b, _ZERO, method, budget, negate=True)


def _between_solids(a: object, b: object, query: str, method: str, budget: int) -> Callable[..., Any] | None:
    between = pair_handler(a, b, query)
    if between is not None and _read_options(method, budget) is not None:
        raise InputError('method="ellipsoid" is for curves, and not for solids')
    return between


def _with_ties(a: object, b: object, by: Fraction, method: str, budget: int, *, negate: bool = False) -> Clearance:
    """Search, and leave to exact algebra a tie with an arc or an algebraic curve, which no bounds can settle."""
    bodies = read_pair(a, b)
    # Exact algebra settles an algebraic net sooner than a search can use up its budget.
    for steps in (_STEPS_BEFORE_ALGEBRA, budget) if _has_algebraic_net(a) or _has_algebraic_net(b) else (budget,):
        trace = _read_options(method, budget)
        try:
            return decide(bodies, by, trace, min(steps, budget), negate=negate)
        except UndecidedError:
            from exactgeo.queries.distance.curve_ties import exact_clearance

            if any(isinstance(each, Curve) and not is_rational(each, "the curve") for each in (a, b)):
                with suppress(UndecidedError, LimitError):
                    if (exact := exact_clearance(a, b, by, negate)) is not None:
                        return exact
            if steps >= budget:
                raise
    raise AssertionError


def _has_algebraic_net(shape: object) -> bool:
    if not isinstance(shape, Curve) or (type(shape) is Bezier and is_rational_net(shape)):
        return False
    return not is_rational(shape, "the curve") and any(isinstance(each, AlgebraicPiece) for each in pieces_of(shape))


def _from_framed(
    a: object, b: object, by: Fraction, method: str, budget: int, *, negate: bool = False
) -> Clearance | None:
    """Answer exactly, if one is an elementary or a swept surface, and no search is needed."""
    if not (isinstance(a, FramedSurface) or isinstance(b, FramedSurface)):
        return None
    from exactgeo.queries.distance.framed import framed_clearance

    _read_options(method, budget)
    return framed_clearance(a, b, by, negate)


def decide(
    bodies: tuple[Body, Body], by: Fraction, trace: Trace | None, budget: int, *, negate: bool = False
) -> Clearance:
    witness = None
    if bodies[0].parts and bodies[1].parts and (bodies[0].is_fitted or bodies[1].is_fitted):
        witness = _fitted_witness(bodies, by, trace, budget)
    elif bodies[0].parts and bodies[1].parts:
        witness = (_irrational_witness if bodies[0].slack or bodies[1].slack else _witness)(bodies, by, trace, budget)
    steps, hulls = _kept(trace)
    return Clearance(
        (witness is None) != negate,
        witness,
        certify=partial(_certificate, bodies, by, witness),
        history=steps,
        hulls=hulls,
        assumptions=assumptions_of(bodies),
        _inputs=(bodies[0].given, bodies[1].given),
    )


def _witness(bodies: tuple[Body, Body], by: Fraction, trace: Trace | None, budget: int) -> PointPair | None:
    """Return two points of the parts that are at most `by` apart, or `None` if there are none."""
    is_for_kernel, is_wide = trace is None and not has_many_pairs(bodies, BEYOND_KERNEL), is_divisible(bodies)
    answer = attempt(*bodies, None, by, WIDE_ROOMS if is_wide else ROOMS) if is_for_kernel else NO_ANSWER
    status, _, upper, locate = answer
    if status == FULL and is_wide and (outcome := divided_decision(bodies, by, budget, answer)) is not None:
        return outcome.location and PointPair(bodies, by, outcome.location)
    if status in (BOUNDED, MEET) and upper <= by:
        return PointPair(bodies, by, locate)
    if status == MEET:
        return PointPair(bodies, _ZERO, partial(_meeting, bodies, budget))
    if status != BOUNDED and trace is None and has_many_pairs(bodies, BEYOND_EXACT):
        return first_witness(bodies, by, partial(_witness, by=by, trace=None, budget=budget))
    if status != BOUNDED and (location := Decision(bodies, by, budget, trace).location()) is not None:
        return PointPair(bodies, by, location)
    return None


def _irrational_witness(bodies: tuple[Body, Body], by: Fraction, trace: Trace | None, budget: int) -> PointPair | None:
    """Ask the rational parts with a margin on either side, and else exact algebra, and else finer parts."""
    from exactgeo.queries.distance.irrational import exactly_within

    for round_number in range(3):
        slack, blur = bodies[0].slack + bodies[1].slack, bodies[0].blur + bodies[1].blur
        margin = slack if round_number else slack + Fraction(1, 1 << BITS // 4) * scene_size(bodies)
        if _witness(bodies, by + margin, trace, budget) is None:
            return None
        if not round_number:
            location, is_complete = exactly_within(bodies, by)
            if location is not None or is_complete:
                return location and PointPair(bodies, by, location)
        if by >= blur and (near := _witness(bodies, by - blur, trace, budget)) is not None:
            return PointPair(bodies, by, near._location)
        bodies = _finer(bodies)
    bounds = Interval(max(by - 2 * slack, _ZERO), by + 2 * slack)
    raise undecided("whether the distance is above the threshold", bounds, "an irrational end may be exactly at it")


def _fitted_witness(bodies: tuple[Body, Body], by: Fraction, trace: Trace | None, budget: int) -> PointPair | None:
    """Ask the polynomial pieces with a margin on either side, or for a crossing that their errors cannot undo."""
    from exactgeo.queries.distance.fitted_contacts import meeting
    from exactgeo.queries.distance.framed_ties import is_clear, tie_witness

    for is_last in (False, True):
        slack = bodies[0].slack + bodies[1].slack
        with _allowing_for_slack(bodies):
            # The factors keep clear of an equality that a design may have left in the pieces.
            if (near := _witness(bodies, by + slack * _ODD_FACTOR, trace, budget)) is None:
                return None
            if by > slack * _ODD_FACTOR and (nearer := _witness(bodies, by - slack * _ODD_FACTOR, trace, budget)):
                return PointPair(bodies, by, nearer._location)
        if not is_last and (exact := _among_exact_parts(bodies, by, budget)) is not None:
            return PointPair(bodies, by, exact)
        if (tie := tie_witness(bodies, near, by)) is not None or (not is_last and is_clear(bodies, by)):
            return tie
        if (location := meeting(bodies, near._location)) is not None:
            return PointPair(bodies, _ZERO, location)
        bodies = bodies if is_last else _finer(bodies)
    bounds = Interval(max(by - 2 * _ODD_FACTOR * slack, _ZERO), by + 2 * _ODD_FACTOR * slack)
    question = "whether the distance is above the threshold" if by else "whether the shapes touch"
    raise undecided(question, bounds, "a formula that is not rational may be exactly there")


def _among_exact_parts(bodies: tuple[Body, Body], by: Fraction, budget: int) -> Location | None:
    """Return places at most `by` apart on those members of two lists that no other part stands in for."""
    kept = [[k for k, p in enumerate(b.parts) if not (p.is_fitted or isinstance(p, IrrationalPoint))] for b in bodies]
    first, second = (Body(b.source, [b.parts[k] for k in ks], b.dimension) for b, ks in zip(bodies, kept))
    if not all(kept) or (found := _witness((first, second), by, None, budget)) is None:
        return None
    (i, here), (j, there) = found._location
    return (kept[0][i], here), (kept[1][j], there)


def _kept(trace: Trace | None) -> tuple[tuple[Interval, ...], tuple[Ellipsoid, ...]]:
    return ((), ()) if trace is None else (tuple(trace.history), trace.hulls())


def _meeting(bodies: tuple[Body, Body], budget: int) -> Any:
    return Decision(bodies, _ZERO, max(budget, BUDGET), None).location()


def _certificate(bodies: tuple[Body, Body], by: Fraction, witness: PointPair | None) -> Json:
    from exactgeo.queries.distance.evidence import clearance_certificate

    for body in bodies:
        body.require_unfitted()
    return clearance_certificate(bodies, by, None if witness is None else witness._location)


def read_tol(tol: RationalLike) -> Fraction:
    width = positive(tol, "tol")
    if width.denominator.bit_length() > 1000:
        limits.require("PRECISION_BITS", 64 - floor_log2(width), "the number of bits that tol asks for")
    return width


def read_threshold(by: RationalLike) -> Fraction:
    threshold = argument(by, "by")
    if threshold.numerator < 0:
        raise InputError(f"by must be zero or more, not {to_brief(threshold)}")
    return threshold


def _read_options(method: str, budget: int) -> Trace | None:
    """Return a trace if the method keeps one."""
    if budget is not BUDGET:
        count(budget, "budget")
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f'method must be "auto" or "ellipsoid", not {quote(method)}')
    return Trace() if method == "ellipsoid" else None
