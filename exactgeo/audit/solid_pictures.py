"""The lines of a report's pictures of solids: their trimmed faces, their edges, and the edges that fared worst."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from exactgeo.algebra.reals.ball_arrays import Doubles
from exactgeo.audit.findings import SOLID_CLAIMS, Audit, Finding
from exactgeo.brep.charts import charts_of
from exactgeo.brep.sketch import edge_lines, placed
from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Part
from exactgeo.io.model import Model

Line: TypeAlias = list[list[float]]
Layers: TypeAlias = dict[str, list[Line]]


def overview(model: Model, audit: Audit, room: int) -> tuple[Layers, list[Sequence[float]], bool]:
    """Return the layers, the witnesses' points, and whether some solid was left out to keep to so many points."""
    layers: Layers = {"faces": [], "rest": [], "worst": []}
    findings = [finding for finding in audit.findings if finding.check in SOLID_CLAIMS]
    for finding in findings:
        solid = model.solids[finding.shapes[0]]
        layers["worst"] += _edges(solid, _blamed(solid, finding))
    failed = {part["name"] for part in audit.solids if not part["watertight"]}
    solids = [model.solids[name] for name in sorted(model.solids, key=lambda name: name not in failed)]
    for count, solid in enumerate(solids):
        if room <= 0:
            solids = solids[:count]
            break
        layers["rest"] += (lines := _edges(solid, range(len(solid.part.edges))))
        room -= sum(map(len, lines))
    for solid in solids:
        if room > 0:
            hatching = solid.part.derived(_hatching, partial(_hatching, solid.part))
            layers["faces"] += (lines := _drawable(solid, hatching))
            room -= sum(map(len, lines))
    points = [each["point"] for finding in findings for each in finding.witnesses if None not in each["point"]]
    return layers, points, len(solids) < len(model.solids)


def close_up(model: Model, finding: Finding) -> Layers:
    """Return the edges that a finding blames, among those of the faces that they bound."""
    solid = model.solids[finding.shapes[0]]
    part, blamed = solid.part, _blamed(solid, finding)
    names = {each.get("face") for each in finding.witnesses}
    faces = {k for edge in blamed for k in part.edge_faces[edge]}
    faces |= {k for k, face in enumerate(part.faces) if face.name in names}
    around = {part.edge_index[use.edge.name] for k in faces for use in part.faces[k].uses}
    return {"first": _edges(solid, sorted(around)), "worst": _edges(solid, blamed)}


def _hatching(part: Part) -> list[Doubles]:
    """Return lines of constant parameter on the curved faces. A flat one is clearer without."""
    return [line for chart in charts_of(part) if any(chart.is_curved) for line in chart.lines(6, 40)]


def _blamed(solid: Solid, finding: Finding) -> list[int]:
    return [solid.part.edge_index[name] for each in finding.witnesses for name in each.get("edges", ())]


def _edges(solid: Solid, indices: Iterable[int]) -> list[Line]:
    lines = edge_lines(solid.part)
    return _drawable(solid, (lines[index] for index in indices))


def _drawable(solid: Solid, lines: Iterable[Doubles]) -> list[Line]:
    return [placed(solid, line).tolist() for line in lines if np.isfinite(line).all()]
