"""Where a ray meets a curve, a surface or a hypersurface: every hit, or the first."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple, TypeVar, cast

from exactgeo.algebra.numbers import Coordinates, floor_log2
from exactgeo.algebra.reals.algebraic import Algebraic, is_deferred, real_point
from exactgeo.algebra.reals.lazy import rationals_around, stretched
from exactgeo.algebra.reals.lazy_arithmetic import as_real
from exactgeo.algebra.reals.real import Real
from exactgeo.queries.dispatch import Registered, handler
from exactgeo.queries.implicit.hypersurface import Hypersurface, hypersurface_of
from exactgeo.queries.implicit.rays import read_ray
from exactgeo.queries.intersection.curve_surface_filter import Declined, Proved, screen_ray
from exactgeo.queries.intersection.location_exact import places_at
from exactgeo.queries.intersection.quadric_rays import first_on_quadric
from exactgeo.queries.intersection.ray_exact import Place, piece_hits, stretches_on
from exactgeo.queries.intersection.results import brief
from exactgeo.queries.intersection.simple_hit import Ray
from exactgeo.results import Answers, Json, Result, exact_json
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cylinder, Plane, Sphere, Torus
from exactgeo.shapes.geometry import Curve, Surface, numeric_shape
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.piecewise.pieces import all_pieces, rational_pieces
from exactgeo.shapes.piecewise.rational import RationalPiece
from exactgeo.shapes.shape import Shape, derived

Point = tuple[Fraction, ...]
Target = Curve | Surface | Hypersurface | Registered
# The first and the last t at which a ray lies in a shape. The last is `None` if it never leaves.
Along = tuple[Algebraic, Algebraic | None]
End = TypeVar("End", Algebraic, Fraction | Real)


class Hit(NamedTuple):
    """`point` is origin + `t` * direction, and the shape's point at `parameters`. A `Hypersurface` has none."""

    t: Algebraic
    point: tuple[Algebraic, ...]
    parameters: tuple[Algebraic, ...]


class FirstHit(Hit, Result):
    """Where a ray first meets a shape: `point` is origin + `t` * direction, and the shape's point at `parameters`."""

    _inputs: tuple[object, ...] = ()

    def to_json(self) -> Json:
        return {"hit": exact_json(self)}

    def certificate(self) -> Json:
        """Return a proof of every hit up to a rational t just beyond this one."""
        return _certificate(self.inputs, self.t)


class RayHits(Answers[Hit]):
    """A ray's hits, in order of t and then of the parameters.

    `overlaps` holds the ranges of t over which the ray lies in the shape, whose ends are among the hits.
    """

    __slots__ = ("_is_finite", "_overlaps")

    def __init__(
        self, found: Iterable[Hit], inputs: tuple[object, ...], overlaps: Iterable[Along] = (), is_finite: bool = True
    ) -> None:
        """`inputs` are the shape, the origin and the direction."""
        super().__init__(found, inputs)
        self._overlaps = tuple(overlaps)
        self._is_finite = is_finite and not self._overlaps

    @property
    def overlaps(self) -> tuple[Along, ...]:
        """Pairs of t, ascending. The last end is `None` if the ray never leaves the shape."""
        return self._overlaps

    @property
    def is_finite(self) -> bool:
        """False if there is an overlap, or if one hit stands for the infinitely many parameters of a pole."""
        return self._is_finite

    def to_json(self) -> Json:
        return {"finite": self._is_finite, "hits": exact_json(self), "overlaps": exact_json(self._overlaps)}

    def certificate(self) -> Json:
        """Return a proof that the ray meets the shape at these places, and at no others."""
        return _certificate(self.inputs, None)

    def __repr__(self) -> str:
        shown = [f"Hit(t={brief(t)}, point={brief(point)}, parameters={brief(at)})" for t, point, at in self]
        return f"[{', '.join(shown)}]"


def hits(shape: Target, origin: Coordinates, direction: Coordinates) -> RayHits:
    """Return every point of a ray, its origin included, that is on a curve, a surface or a `Hypersurface`.

    A point that the shape reaches at two places, as on a seam, is there once for each. A `Solid`, or one of its faces,
    gives one `SolidHit` for each point, and raises `UndecidedError` if the ray passes through a gap.

    A collapsed edge gives one hit for all its parameters. Then, and where the ray lies in the shape, `is_finite` is
    false, and on a surface there is no certificate. A ray that runs along a `Parametric` with a pole in its domain is
    refused.

    >>> from exactgeo import Parametric
    >>> bowl = Parametric(["u", "v", "u^2 + v^2"], "u v", [(-1, 1), (-1, 1)])
    >>> hits(bowl, (-2, 0, "1/4"), (1, 0, 0))[1].parameters
    (Algebraic('1/2'), Algebraic(0))
    >>> hits(Parametric(["u", "v", "u*v"], "u v", [(0, 1), (0, 1)]), (-2, 1, -2), (1, 0, 1)).overlaps
    ((Algebraic(2), Algebraic(3)),)
    """
    if answer := handler(shape, "hits"):
        return answer(shape, origin, direction)  # type: ignore[no-any-return]
    if isinstance(shape, FramedSurface):
        from exactgeo.queries.intersection.framed import framed_hits

        return framed_hits(shape, origin, direction)
    if isinstance(shape, Hypersurface):
        on_equation = shape.ray(origin, direction)
        found = [Hit(t, point_on_ray(t, *on_equation.inputs[1:]), ()) for t, _ in on_equation]
        return RayHits(found, on_equation.inputs, () if on_equation.is_finite else [(Algebraic(0), None)])
    shape = cast("Curve | Surface", shape)
    if not _is_rational(shape):
        return _by_segment(shape, origin, direction)
    pieces = rational_pieces(numeric_shape(shape), whole=True)
    start, step = read_ray(origin, direction, shape.dimension)
    screened = screen_ray(shape, Ray(start, step), "EVERY")
    places = [place for each in screened[0] for place in _places(each, start, step)] if screened else []
    stretches: list[tuple[Algebraic, Algebraic]] = []
    poles: list[Algebraic] = []
    for piece in [each.patch for each in screened[1]] if screened else pieces:
        own, is_finite = piece_hits(piece, start, step)
        places += own
        if not is_finite:
            stretches += stretches_on(piece, start, step, own)
            poles += [t for t, _ in own if _is_pole(piece, t, start, step)]
    overlaps = joined(stretches)
    found = [Hit(t, point_on_ray(t, start, step), at) for t, at in _distinct(places, overlaps, poles)]
    return RayHits(found, (shape, start, step), overlaps, not poles)


def first_hit(shape: Target, origin: Coordinates, direction: Coordinates) -> FirstHit | None:
    """Return the first of `hits`, or `None`. It is quicker, since it looks no further.

    Its certificate proves the hits up to this one.

    Use its `point` rather than evaluating the shape at its `parameters`: arithmetic on two unrelated algebraic numbers
    of degree 18 works in degree 324.

    >>> from exactgeo import BezierPatch
    >>> saddle = BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])
    >>> first_hit(saddle, (0, 0, "1/2"), (1, 1, 0)).t
    Algebraic('2*x**2 - 1', 1)
    >>> first_hit(saddle, (0, 0, "1/2"), (-1, -1, 0)) is None
    True
    """
    if answer := handler(shape, "first_hit"):
        return answer(shape, origin, direction)  # type: ignore[no-any-return]
    if isinstance(shape, FramedSurface):
        start, step = read_ray(origin, direction, 3)
        if (simple := first_on_quadric(shape.framed, start, step)) is None:
            return first_of(hits(shape, start, step))
        return next((_first((t, point_on_ray(t, start, step), at), (shape, start, step)) for t, at in simple), None)
    if isinstance(shape, Hypersurface) or not _is_rational(shape):
        return first_of(hits(shape, origin, direction))
    shape = cast("Curve | Surface", shape)
    pieces = rational_pieces(numeric_shape(shape), whole=True)
    start, step = read_ray(origin, direction, shape.dimension)
    if (screened := screen_ray(shape, Ray(start, step), "FIRST")) is None:
        places = [place for piece in pieces for place in piece_hits(piece, start, step)[0]]
    else:
        places = []
        candidates: list[Proved | Declined] = [*screened[0], *screened[1]]
        for each in sorted(candidates, key=itemgetter(0)):
            if places and min(places)[0] < each.lower:
                break
            places += _places(each, start, step)
    if not places:
        return None
    t, parameters = min(places)
    return _first((t, point_on_ray(t, start, step), parameters), (shape, start, step))


def _is_rational(shape: object) -> bool:
    checked = numeric_shape(shape)
    return derived(checked, _is_rational, lambda: all(isinstance(each, RationalPiece) for each in all_pieces(checked)))


def _by_segment(shape: Curve | Surface, origin: Coordinates, direction: Coordinates) -> RayHits:
    """Intersect a shape with a part of the ray that reaches beyond its box."""
    from exactgeo.queries.intersection.queries import intersect

    start, step = read_ray(origin, direction, shape.dimension)
    sides = zip(shape.bounding_box(tol=max(map(abs, step))), start, step)
    exits: list[Fraction] = [((side.upper if d > 0 else side.lower) - p) / d for side, p, d in sides if d]
    reach = max(min(exits) // 1, 0) + 2
    found = intersect(NURBS(1, [0, 0, reach, reach], [start, [p + reach * d for p, d in zip(start, step)]]), shape)
    places = [(c.s, c.t) for c in found.crossings] + [end for o in found.overlaps for end in zip(o.s, o.t)]
    overlaps = joined([o.s for o in found.overlaps if o.s[0] != o.s[1]])
    every = [
        Hit(as_real(t), tuple(as_real(t * d + p) for p, d in zip(start, step)), at if isinstance(at, tuple) else (at,))  # type: ignore[arg-type,misc]
        for t, at in (sorted(places) if found.overlaps else places)
    ]
    return RayHits(every, (shape, start, step), overlaps, not found.overlaps)


def first_of(found: RayHits) -> FirstHit | None:
    """Return what `first_hit` does, from all the hits."""
    return _first(found[0], found.inputs) if found else None


def point_on_ray(t: Algebraic, origin: Point, direction: Point) -> tuple[Algebraic, ...]:
    return tuple(stretched(t, a, a + b) for a, b in zip(origin, direction))


def bounds_on(t: Real, width: Fraction) -> tuple[Fraction, Fraction]:
    """Return rationals around a hit's t, at most `width` apart. They are the same on every run."""
    if isinstance(t, Algebraic) and is_deferred(t):
        step = Fraction(2) ** (floor_log2(width) - 2)
        try:  # Rounded correctly, so it does not depend on the balls that give it.
            near = Fraction(float(t))
        except OverflowError:
            near = 1 / step
        if abs(near) / 2**52 <= step:
            return near - step, near + step
        return rationals_around(t, max(-floor_log2(width), 0))
    around = t.enclose(width)
    return around.lower, around.upper


def _certificate(inputs: tuple[Shape, Point, Point], first: Algebraic | None) -> Json:
    from exactgeo.queries.intersection.surface_evidence import hits_certificate

    shape, origin, direction = inputs
    if isinstance(shape, FramedSurface) and _fills_its_equation(shape.framed):
        shape = shape.framed
    elif isinstance(shape, Curve | Surface):
        return hits_certificate(shape, origin, direction, first)
    return hypersurface_of(shape).ray(origin, direction).certificate()


def _fills_its_equation(surface: FramedSurface) -> bool:
    """Whether it is all the real zeros of its polynomial, as a nappe or a sheet is not."""
    is_whole = not (surface.is_cut(0) or surface.is_cut(1) or (isinstance(surface, Torus) and surface.sheet))
    return is_whole and isinstance(surface, Plane | Cylinder | Sphere | Torus)


def _places(found: Proved | Declined, origin: Point, direction: Point) -> list[Place]:
    if isinstance(found, Declined):
        return piece_hits(found.patch, origin, direction)[0]
    if (at := found.coordinates()) is None:
        return []
    return [(at[2], tuple(map(Algebraic, found.hit.patch.parameters(at[:2]))))]


def _first(hit: tuple[Algebraic, tuple[Algebraic, ...], tuple[Algebraic, ...]], inputs: tuple[object, ...]) -> FirstHit:
    found = FirstHit(*hit)
    found._inputs = inputs
    return found


def _is_pole(piece: RationalPiece, t: Algebraic, origin: Point, direction: Point) -> bool:
    """Whether the piece is at the ray's point for infinitely many parameters."""
    return not places_at(piece, real_point(point_on_ray(t, origin, direction)))[1]


def joined(stretches: Iterable[tuple[End, End]]) -> list[tuple[End, End]]:
    """Return the union of some ranges of t, ascending."""
    joined: list[tuple[End, End]] = []
    for lower, upper in sorted(stretches):
        if joined and lower <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(upper, joined[-1][1])
        else:
            joined.append((lower, upper))
    return joined


def _distinct(
    places: list[Place], overlaps: Sequence[tuple[Algebraic, Algebraic]], poles: Sequence[Algebraic]
) -> list[Place]:
    """Sort, and drop repeats and what is inside an overlap. At its end or a pole the least parameters stand for all."""
    kept: list[Place] = []
    single = [*poles, *(t for ends in overlaps for t in ends)]
    for t, at in sorted(places):
        is_repeat = kept and kept[-1][0] == t and (t in single or kept[-1][1] == at)
        if not is_repeat and not any(lower < t < upper for lower, upper in overlaps):
            kept.append((t, at))
    return kept
