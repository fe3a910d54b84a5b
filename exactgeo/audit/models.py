"""All five checks, on every shape of a model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeGuard

from exactgeo.audit.borders import Surface
from exactgeo.audit.continuity import check_curve_knots, check_surface_knots
from exactgeo.audit.crossings import check_simple
from exactgeo.audit.curves import AuditedCurve
from exactgeo.audit.findings import CLAIMS, NOT_CHECKED, OTHER, UNDECIDED, Audit, Finding
from exactgeo.audit.regularity import check_regular
from exactgeo.audit.seams import check_seams
from exactgeo.audit.vertices import check_vertices
from exactgeo.errors import InputError, UndecidedError
from exactgeo.io.formats import as_model
from exactgeo.io.model import ModelLike
from exactgeo.io.notes import UNPLACED
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.splines.tensor import grid_of

_NO_CLAIM = "no check takes a surface that has no inner knot and shares no edge"
_CURVE_CHECKS = {"regular": check_regular, "simple": check_simple, "continuity": check_curve_knots}


def audit_model(model: ModelLike) -> Audit:
    """Audit a `Model`, or a shape, a list of shapes or `{name: shape}`.

    >>> audit = audit_model({"loop": Bezier([(0, 0), (4, 3), (-1, 3), (3, 0)])})
    >>> audit.status, [(finding.check, finding.status) for finding in audit.findings]
    ('refuted', [('regular', 'proved'), ('simple', 'refuted')])
    """
    model = as_model(model)
    findings: list[Finding] = []
    surfaces: dict[str, Surface] = {}
    for name, shape in model.shapes.items():
        findings += _of_shape(name, shape, surfaces)
    seams, unshared = check_seams(surfaces)
    findings += seams
    for edge in model.edges:
        findings += _guarded("vertices", edge.curve, check_vertices, model, edge)
    examined = {name for finding in findings for name in finding.shapes}
    findings += [Finding(OTHER, (name,), NOT_CHECKED, _NO_CLAIM) for name in model.shapes if name not in examined]
    for each in model.skipped:
        status = UNDECIDED if each.is_fault else NOT_CHECKED
        findings.append(Finding(OTHER, (each.name,), status, f"{each.kind} was not read: {each.reason}"))
    notes = {name: list(each) for name, each in model.notes.items()}
    for rounded in model.rounded:
        notes.setdefault(rounded.name, []).append(f"rounded: {rounded.reason}")
    order = [*CLAIMS, OTHER]
    findings.sort(key=lambda finding: order.index(finding.check))
    return Audit(None, tuple(_qualified(each, notes) for each in findings), len(model.shapes), model.units, unshared)


def is_curve(shape: object) -> TypeGuard[Bezier | NURBS | Path | Parametric]:
    if isinstance(shape, Parametric):
        return len(shape.parameters) == 1 and shape.domain is not None
    return all(map(is_curve, shape.segments)) if isinstance(shape, Path) else isinstance(shape, Bezier | NURBS)


def as_surface(shape: object) -> BezierPatch | NURBSSurface | None:
    if isinstance(shape, Parametric) and len(shape.parameters) == 2:
        with suppress(InputError):
            patch: Any = shape.to_bezier()
            knots = [[a] * (n + 1) + [b] * (n + 1) for (a, b), n in zip(shape.domain, patch.degrees)]
            return NURBSSurface(patch.degrees, knots, patch.points, patch.weights)
    return shape if isinstance(shape, BezierPatch | NURBSSurface) else None


def _of_shape(name: str, shape: object, surfaces: dict[str, Surface]) -> Iterator[Finding]:
    """Yield the findings on one shape alone, and put a surface in space among `surfaces`."""
    if not isinstance(shape, tuple | list) and not hasattr(shape, "to_json"):
        raise InputError(f"{name!r} must be a shape, not a value of type {type(shape).__name__}")
    if symbols := getattr(shape, "symbols", ()):
        yield Finding(OTHER, (name,), NOT_CHECKED, f"the symbols {', '.join(symbols)} have no values")
    elif is_curve(shape):
        curve = AuditedCurve(shape)
        for check, function in _CURVE_CHECKS.items():
            yield from _guarded(check, name, lambda f: filter(None, [f(name, curve)]), function)
    elif patch := as_surface(shape):
        surface = Surface(grid_of(patch, name))
        yield from filter(None, [check_surface_knots(name, surface)])
        if surface.dimension == 3:
            surfaces[name] = surface
        else:
            yield Finding("seams", (name,), NOT_CHECKED, "the surface is not in three dimensions")
    else:
        kind = "point" if isinstance(shape, tuple | list) else type(shape).__name__
        which = "an unbounded or irrational Parametric" if isinstance(shape, Parametric) else f"a {kind}"
        yield Finding(OTHER, (name,), NOT_CHECKED, f"no check takes {which}")


def _qualified(finding: Finding, notes: dict[str, list[str]]) -> Finding:
    said = list(dict.fromkeys(note for name in finding.shapes for note in notes.get(name, ())))
    if len(set(finding.shapes)) > 1 and UNPLACED in said:
        said.append("not placed: surfaces of different parts may share an edge only in those coordinates")
    return replace(finding, notes=tuple(said))


def _guarded(check: str, name: str, function: Callable[..., Iterator[Finding]], *arguments: object) -> list[Finding]:
    """Run a check. If the shape is past a limit, or is not defined everywhere, give one undecided finding."""
    try:
        return list(function(*arguments))
    except (InputError, UndecidedError) as error:
        return [Finding(check, (name,), UNDECIDED, str(error))]
