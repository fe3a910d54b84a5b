"""The checks, on every shape and solid of a model."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any, TypeGuard

from exactgeo.algebra.numbers import RationalLike
from exactgeo.audit.borders import Surface
from exactgeo.audit.continuity import check_curve_knots, check_surface_knots
from exactgeo.audit.crossings import check_simple
from exactgeo.audit.curves import AuditedCurve
from exactgeo.audit.findings import (
    ALL_CLAIMS,
    CHECKS,
    CLAIMS,
    CREASES,
    NOT_CHECKED,
    OTHER,
    PROVED,
    REFUTED,
    UNDECIDED,
    Audit,
    Finding,
    chosen_checks,
    guarded,
    tolerance,
)
from exactgeo.audit.regularity import check_regular
from exactgeo.audit.seams import check_seams
from exactgeo.audit.solids import audit_solids, unread_summary
from exactgeo.audit.surfaces import check_surface, is_checked
from exactgeo.audit.trimming import FaceOf
from exactgeo.audit.vertices import check_vertices
from exactgeo.errors import InputError
from exactgeo.io.formats import as_model
from exactgeo.io.model import Model, ModelLike
from exactgeo.io.notes import UNPLACED, unit_of
from exactgeo.io.units import METRES
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.swept import SweptSurface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.splines.tensor import grid_of

_NO_CLAIM = "no check takes a surface in this dimension that has no inner knot"
_CURVE_CHECKS = {"regular": check_regular, "simple": check_simple, "continuity": check_curve_knots}


def audit_model(
    model: ModelLike, *, checks: str | Iterable[str] | None = None, tol: RationalLike | None = None
) -> Audit:
    """Audit a `Model`, or a shape, a list of shapes or `{name: shape}`. A shape may be a `Solid`.

    `checks` names the only ones to run. `tol`, in the model's units, replaces the uncertainty that the file declares.

    >>> audit = audit_model({"loop": Bezier([(0, 0), (4, 3), (-1, 3), (3, 0)])})
    >>> audit.status, [(finding.check, finding.status) for finding in audit.findings]
    ('refuted', [('regular', 'proved'), ('simple', 'refuted')])
    """
    model, wanted, allowed = as_model(model), chosen_checks(checks), tolerance(tol)
    findings, solids = audit_solids(model.solids, wanted, allowed)
    surfaces: dict[str, Surface] = {}
    faces = _face_surfaces(model) if model.solids else {}
    for name, shape in model.shapes.items() if set(wanted) & set(CLAIMS) else ():
        if name not in faces or not _is_elementary(shape):
            findings += _of_shape(name, shape, surfaces, wanted, faces.get(name, ()))
    seams, unshared = check_seams(surfaces) if "seams" in wanted else ([], 0)
    findings += (_as_fact(seam) if faces.keys() >= set(seam.shapes) else seam for seam in seams)
    measured = {edge.name for solid in model.solids.values() for edge in solid.part.edges} if "gaps" in wanted else ()
    for edge in model.edges if "vertices" in wanted else ():
        if isinstance(model.shapes.get(edge.curve), NURBS) or edge.name not in measured:
            findings += guarded(
                "vertices", edge.curve, check_vertices, model, edge, _in_own_unit(allowed, model, edge.curve)
            )
    examined = {name for finding in findings for name in finding.shapes}
    findings += [Finding(OTHER, (name,), NOT_CHECKED, _NO_CLAIM) for name in model.shapes if name not in examined]
    findings = [each for each in findings if each.check != OTHER or (wanted == CHECKS and each.shapes[0] not in faces)]
    solids += (unread_summary(each.name, each.reason) for each in model.skipped if each.is_solid)
    for each in model.skipped:
        status = UNDECIDED if each.is_fault or each.is_solid else NOT_CHECKED
        findings.append(Finding(OTHER, (each.name,), status, f"{each.kind} was not read: {each.reason}"))
    notes = {name: list(each) for name, each in model.notes.items()}
    for rounded in model.rounded:
        notes.setdefault(rounded.name, []).append(f"rounded: {rounded.reason}")
    order = [*ALL_CLAIMS, OTHER]
    findings.sort(key=lambda finding: order.index(finding.check))
    qualified, left_out = (
        tuple(_qualified(each, notes) for each in findings),
        tuple(c for c in CHECKS if c not in wanted),
    )
    return Audit(None, qualified, len(model.shapes), model.units, unshared, solids=tuple(solids), left_out=left_out)


def _face_surfaces(model: Model) -> dict[str, list[FaceOf]]:
    """Return the faces that solids have on each shape, by its name."""
    parts = {id(solid.part): solid.part for solid in model.solids.values()}.values()
    faces: dict[int, list[FaceOf]] = {}
    for part in parts:
        for index, face in enumerate(part.faces):
            faces.setdefault(id(face.surface), []).append((part, index))
    plain = {name: getattr(shape, "framed", shape) for name, shape in model.shapes.items()}
    found = {name: faces[id(shape)] for name, shape in plain.items() if id(shape) in faces}
    if len(found) == len(faces):
        return found
    alike: dict[object, list[FaceOf]] = {}  # They are copies if the model was saved, or read with `approximate`.
    for part, index in chain.from_iterable(faces.values()):
        alike.setdefault(part.faces[index].surface, []).append((part, index))
    copies = (name for name, shape in plain.items() if isinstance(shape, FramedSurface | NURBSSurface))
    return {name: alike[plain[name]] for name in copies if plain[name] in alike} | found


def _is_elementary(shape: object) -> bool:
    """Only a spindle torus among these crosses itself, and a fillet uses such a one away from its axis."""
    plain = getattr(shape, "framed", None)
    return isinstance(plain, FramedSurface) and not isinstance(plain, SweptSurface)


def _as_fact(seam: Finding) -> Finding:
    """A solid need not be smooth, between its faces or at a face's own seam."""
    if seam.status == REFUTED:
        return replace(seam, check=CREASES, status=PROVED)
    return replace(seam, status=NOT_CHECKED) if seam.status == UNDECIDED else seam


def _in_own_unit(length: Fraction | None, model: Model, shape: str) -> Fraction | None:
    own = unit_of(model, shape)
    if length is None or own == model.units:
        return length
    return length * METRES[model.units] / METRES[own] if own in METRES and model.units in METRES else None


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
    return shape if isinstance(shape, BezierPatch | NURBSSurface) and not grid_of(shape).is_irrational else None


def _of_shape(
    name: str, shape: object, surfaces: dict[str, Surface], checks: Collection[str], faces: Sequence[FaceOf]
) -> Iterator[Finding]:
    """Yield the findings on one shape alone, and put a surface in space among `surfaces`."""
    if not isinstance(shape, tuple | list) and not hasattr(shape, "to_json"):
        raise InputError(f"{name!r} must be a shape, not a value of type {type(shape).__name__}")
    if symbols := getattr(shape, "symbols", ()):
        yield Finding(OTHER, (name,), NOT_CHECKED, f"the symbols {', '.join(symbols)} have no values")
    elif is_curve(shape):
        curve = AuditedCurve(shape)
        for check, function in _CURVE_CHECKS.items():
            if check in checks:
                yield from guarded(check, name, lambda f: filter(None, [f(name, curve)]), function)
    elif patch := as_surface(shape):
        yield from check_surface(name, patch, checks, faces)
        surface = Surface(grid_of(patch, name))
        if "continuity" in checks:
            yield from filter(None, [check_surface_knots(name, surface)])
        if surface.dimension == 3:
            surfaces[name] = surface
        elif "seams" in checks:
            yield Finding("seams", (name,), NOT_CHECKED, "the surface is not in three dimensions")
    elif is_checked(shape):
        yield from check_surface(name, getattr(shape, "framed", shape), checks, faces)
    else:
        kind = "point" if isinstance(shape, tuple | list) else type(shape).__name__
        which = "an unbounded or irrational Parametric" if isinstance(shape, Parametric) else f"a {kind}"
        yield Finding(OTHER, (name,), NOT_CHECKED, f"no check takes {which}")


def _qualified(finding: Finding, notes: dict[str, list[str]]) -> Finding:
    said = list(dict.fromkeys(note for name in finding.shapes for note in notes.get(name, ())))
    if len(set(finding.shapes)) > 1 and UNPLACED in said:
        said.append("not placed: surfaces of different parts may share an edge only in those coordinates")
    return replace(finding, notes=(*said, *finding.notes))
