"""Whether the vertices of a model's edges lie on their splines, within the declared uncertainty."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import to_text
from exactgeo.audit.findings import NOT_CHECKED, PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.witnesses import brief, double, length, near, witness
from exactgeo.errors import InputError
from exactgeo.io.model import Edge, Model
from exactgeo.queries.distance.nearest import nearest
from exactgeo.shapes.nurbs import NURBS


def check_vertices(model: Model, edge: Edge, tol: Fraction | None) -> Iterator[Finding]:
    """`tol` replaces the declared uncertainty."""
    edge, limit = (edge, "declared uncertainty") if tol is None else (edge._replace(uncertainty=tol), "tolerance")
    curve = model.shapes.get(edge.curve)
    for which, vertex in zip(("start", "end"), edge.vertices):
        if not isinstance(curve, NURBS):
            reason = "was not read" if curve is None else "is not a spline"
            yield Finding("vertices", (edge.curve,), NOT_CHECKED, f"the edge's curve {reason}")
        else:
            yield _finding(edge, f"the {which} vertex of edge {edge.name}", curve, vertex, limit)


def _finding(edge: Edge, subject: str, curve: NURBS, vertex: Sequence[Fraction], limit: str) -> Finding:
    if len(vertex) != curve.dimension:
        raise InputError(f"{subject} has {len(vertex)} coordinates, but its spline has {curve.dimension}")
    if (allowed := edge.uncertainty or Fraction(0)) < 0:
        raise InputError(f"the uncertainty declared for edge {edge.name} is negative")
    ends: list[tuple[Any, Any]] = [(sum((x - y) ** 2 for x, y in zip(curve(t), vertex)), t) for t in curve.domain]
    squared, t = min(ends)
    if squared > allowed**2:  # An edge may use only a part of its curve.
        closest = nearest(curve, vertex)
        squared, t = closest.squared_distance, closest.parameters[0] if closest.parameters else closest.intervals[0][0]
    distance = length(x - y for x, y in zip(curve(near(t)), vertex)) if squared else 0.0
    found = witness("vertex", [t], vertex, edge=edge.name, vertex=list(map(to_text, vertex)), distance=distance)
    declared = f"the {limit} of {brief(double(allowed))}"
    if squared <= allowed**2:
        status, words = PROVED, f"is within {declared}" if squared else "is exactly on the spline"
    elif edge.uncertainty is None:
        status, words = UNDECIDED, f"is {brief(distance, 3)} from the spline, and the file declares no uncertainty"
    else:
        status, words = REFUTED, f"is {brief(distance, 3)} from the spline, beyond {declared}"
    return Finding("vertices", (edge.curve,), status, f"{subject} {words}", (found,))
