"""Every point of a curve or surface that is nearest to a given one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any

from exactgeo.algebra.numbers import Coordinates, to_text
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, real_point, simplest_type
from exactgeo.algebra.reals.lazy_arithmetic import any_point, is_algebraic_point
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.errors import InputError
from exactgeo.queries.dispatch import handler
from exactgeo.queries.distance.feet import nearest_feet, possible_feet
from exactgeo.queries.intersection.results import brief
from exactgeo.queries.irrational_evidence import answers_claim, interval_around, irrational_certificate, is_plain
from exactgeo.results import Json, Result, envelope, exact_json, point_json
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.algebraic_patches import exact_patches
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve, Stretch, is_rational, piecewise_curve


@dataclass(frozen=True, slots=True, repr=False)
class Nearest(Result):
    """The isolated minimisers, ascending, with their `points`, and the maximal `intervals` (lower, upper) of others.

    On a surface each parameter is a pair. Where infinitely many are nearest, `is_finite` is false and some are listed.
    """

    parameters: tuple[Any, ...]
    intervals: tuple[Stretch, ...]
    squared_distance: Algebraic
    points: tuple[tuple[Algebraic, ...], ...]
    _inputs: tuple[Curve | Surface, RealPoint] = field(compare=False)
    _has_arcs: bool = False

    @property
    def is_finite(self) -> bool:
        """Whether `parameters` lists every nearest place."""
        return not (self.intervals or self._has_arcs)

    def __repr__(self) -> str:
        intervals = ", ".join(f"({_text(lower)}, {_text(upper)})" for lower, upper in self.intervals)
        parameters = ", ".join(map(brief, self.parameters))
        least = brief(self.squared_distance)
        more = ", ..." * self._has_arcs
        return f"Nearest(parameters=[{parameters}{more}], intervals=[{intervals}], squared_distance={least})"

    def to_json(self) -> Json:
        numbers = {name: exact_json(getattr(self, name)) for name in ("squared_distance", "parameters", "points")}
        intervals = [
            [to_text(t) if isinstance(t, Fraction) else exact_json(t) for t in ends] for ends in self.intervals
        ]
        return {**numbers, "intervals": intervals, **({"finite": False} if self._has_arcs else {})}

    def certificate(self) -> Json:
        """Return a proof that this is the least squared distance, and that it is reached nowhere else."""
        curve, point = self._inputs
        if not isinstance(curve, Curve):
            raise InputError("the nearest points of a surface have no certificate; those of distance have")
        if not is_plain(curve, point):
            whole = _general_nearest(curve, point, seams=False)
            places = [t for k, t in enumerate(whole.parameters) if not k or t != whole.parameters[k - 1]]
            least = {"squared_distance": interval_around(whole.squared_distance)}
            return irrational_certificate("nearest", [curve], point, least | answers_claim(places, whole.intervals))
        inputs = [curve.to_json(), point_json(point)]
        whole = _nearest(piecewise_curve(curve, "curve", seams=False), curve, point)
        claim = {
            "squared_distance": root_in_interval(whole.squared_distance),
            "parameters": list(map(root_in_interval, dict.fromkeys(whole.parameters))),
            "intervals": [list(map(_text, ends)) for ends in whole.intervals],
        }
        return envelope("nearest", inputs, claim, {})


def nearest(curve: Curve | Surface, point: Coordinates) -> Nearest:
    """Return every parameter at which a curve or a surface is nearest to a point, and the squared distance.

    The point may be `Algebraic`, and for a curve any `Real`.

    >>> from exactgeo import Bezier
    >>> nearest(Bezier([(-2, 4), (0, -4), (2, 4)]), (0, 2))
    Nearest(parameters=[~0.193813782152103, ~0.806186217847897], intervals=[], squared_distance=7/4)
    >>> nearest(Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, 1, 2]), (0, 0))
    Nearest(parameters=[], intervals=[(0, 1)], squared_distance=1)
    """
    if refuse := handler(curve, "nearest"):
        refuse(curve, point)
    if isinstance(curve, FramedSurface):
        from exactgeo.queries.distance.framed import framed_nearest

        return framed_nearest(curve, point)
    if isinstance(curve, Surface):
        return _on_surface(curve, real_point(any_point(point, curve.dimension), curve.dimension))
    has_spans, at = is_rational(curve, "curve"), any_point(point, curve.dimension)
    if has_spans and is_algebraic_point(at):
        return _nearest(piecewise_curve(curve, "curve"), curve, at)
    return _general_nearest(curve, at, seams=None)


def _general_nearest(curve: Curve, at: RealPoint, *, seams: bool | None) -> Nearest:
    from exactgeo.queries.distance.general_feet import general_feet
    from exactgeo.shapes.piecewise.general_curve import general_curve

    general = general_curve(curve, "curve", seams=seams)
    return _gathered(general, general_feet(general, at), (curve, at))


def least_squared_distance(piecewise: PiecewiseCurve, point: RealPoint) -> Algebraic:
    return min(foot.squared_distance for foot in possible_feet(piecewise, point))


def _on_surface(surface: Surface, point: RealPoint) -> Nearest:
    patches = exact_patches(surface, "curve")
    feet, places = nearest_feet(patches, point), []
    for foot in feet:
        patch = patches.pieces[foot.index]
        places.append((tuple(map(Algebraic, patch.parameters(foot.at.coordinates))), patch.point(foot.at)))
    parameters, points = zip(*(place for place, _ in groupby(sorted(places))))
    return Nearest(parameters, (), feet[0].squared_distance, points, (surface, point), any(f.is_sample for f in feet))


def _text(t: Fraction | Algebraic) -> str:
    return to_text(t) if isinstance(t, Fraction) else brief(t)


def _nearest(piecewise: PiecewiseCurve, curve: Curve, point: RealPoint) -> Nearest:
    feet = [(index, at.coordinates[0], *rest) for index, at, *rest in nearest_feet(piecewise, point)]
    return _gathered(piecewise, feet, (curve, point))


def _gathered(piecewise: PiecewiseCurve, feet: Sequence[tuple[Any, ...]], inputs: tuple[Curve, RealPoint]) -> Nearest:
    """Each foot is a span's index, a local parameter, the squared distance, and whether the whole span is as near."""
    least, level = feet[0][2], {index for index, _, _, is_sample in feet if is_sample}
    best = [(index, u) for index, u, _, _ in feet if index not in level]
    intervals, parameters, points = [piecewise.extents[index] for index in level], list[Algebraic](), list[Any]()
    for site, _ in groupby(sorted(piecewise.site(index, u) for index, u in best)):  # A hash would need polynomials.
        is_absorbed = any(index in level for index, _ in piecewise.sides(site))
        for lower, upper in piecewise.stretches(site):
            if lower != upper:
                intervals.append((simplest_type(lower), simplest_type(upper)))
            elif not is_absorbed:
                foot = piecewise.spans[site[0]].point(site[1])
                if (parameters[-1:], points[-1:]) != ([lower], [foot]):  # Two contours may share both.
                    parameters.append(lower)
                    points.append(foot)
    return Nearest(tuple(parameters), _merged(intervals), least, tuple(points), inputs)


def _merged(intervals: list[tuple[Any, Any]]) -> tuple[Stretch, ...]:
    merged: list[Stretch] = []
    for lower, upper in sorted(intervals):
        if merged and lower <= merged[-1].upper:
            lower, upper = merged[-1].lower, max(merged.pop().upper, upper)
        merged.append(Stretch(lower, upper))
    return tuple(merged)
