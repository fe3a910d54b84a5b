"""What qualifies an answer about a shape from a CAD file. The words before each colon serve as a label.

- untrimmed: The whole surface or curve, of which faces or edges may use only parts.
- not placed: In its part's own coordinates, once, however often the assembly uses it.
- unbounded: A segment that stands for an infinite line.
- parameter space: A curve in the (u, v) plane of a surface.
- other units: In units other than `model.units`, which are those of most shapes.
- clipped: An IGES spline whose stated range runs past its knots, by more than a millionth of their span.
- scaled: From an IGES file whose model space scale is not 1.
- units: From an IGES file whose unit has a name but no flag, or a name that contradicts the flag. The flag rules.
- annotation, construction: Marked by the file as a drawing's annotation, or as construction geometry.
- hidden: Invisible in STEP, or blanked in IGES.
- closed: An arc that is read as the whole conic, because its ends agree.
- outer sheet, inner sheet: The sheet that the file means, of a torus that crosses its axis. The equation holds both.
- rigid: A round IGES surface whose matrix is a rotation but for rounding. The matrix moved its axis, and it stays
  round.
- owner skipped: A malformed IGES entity may have placed or trimmed it.
"""

from exactgeo.io.model import Model

UNTRIMMED_SURFACE = "untrimmed: this is the whole surface, and the model's faces may use only parts of it"
UNTRIMMED_CURVE = "untrimmed: this is the whole curve, and the model's edges may use only parts of it"
SHARED_LINE = "untrimmed: this segment spans several edges on one line, and any gaps between them"
UNBOUNDED_LINE = "unbounded: the file's line goes on beyond this segment"
UNPLACED = "not placed: this is in its part's own coordinates, which the assembly's placements have not moved"
PARAMETER_SPACE = "parameter space: this curve lies in the (u, v) plane of a surface, and not in the model's space"
CLIPPED = "clipped: the file's range of parameters runs past the knots, and this is only the part within them"
ANNOTATION = "annotation: the file marks this as part of a drawing's annotation, and not of the model"
CONSTRUCTION = "construction: the file marks this as construction geometry, and not as part of the model"
HIDDEN = "hidden: the file hides this, or something that it is part of"
CLOSED = "closed: the ends of this arc agree within the file's resolution, so it is read as the whole conic"
OUTER_SHEET = "outer sheet: the file means only the outer sheet of this torus, and the equation holds the inner one too"
INNER_SHEET = "inner sheet: the file means only the inner sheet of this torus, and the equation holds the outer one too"
RIGID = "rigid: its matrix is not exactly a rotation, so it moved the axis and any curve, and the surface stays round"
OWNER_SKIPPED = "owner skipped: a malformed entity may have placed or trimmed this, and was not applied"

NO_READER = "there is no reader for this kind of geometry"

_OTHER_UNITS = "other units: its unit is the "
_MODEL_UNITS = ", and the model's is the "


def other_units(own: str, common: str) -> str:
    return f"{_OTHER_UNITS}{own}{_MODEL_UNITS}{common}"


def unit_of(model: Model, name: str) -> str | None:
    """Return the unit of one shape, which in an assembly may differ from the model's."""
    for sentence in model.notes.get(name, ()):
        if sentence.startswith(_OTHER_UNITS):
            return sentence.removeprefix(_OTHER_UNITS).rpartition(_MODEL_UNITS)[0]
    return model.units
