"""SVG for notebooks. There is none without Matplotlib, or for a thing that cannot be drawn quickly."""

from __future__ import annotations

from exactgeo.drawing import plot
from exactgeo.drawing.canvas import new_figure, render
from exactgeo.errors import ExactGeoError

_MOST_PIECES = 300
# A notebook asks twice: for SVG and for HTML.
_latest: tuple[object, str | None] = None, None


def to_svg(thing: object) -> str | None:
    global _latest
    known, picture = _latest
    if known is not thing:
        picture = _drawn(thing)
        _latest = thing, picture
    return picture


def _drawn(thing: object) -> str | None:
    if type(thing).__name__ == "Hypersurface":  # Its sign regions would compile a kernel.
        thing = getattr(thing, "shape", None)
    try:
        if hasattr(thing, "pieces") and len(thing.pieces()) > _MOST_PIECES:
            return None
        figure = new_figure()
        figure.set_size_inches(4.8, 3.6)
        text = render(plot(thing, figure), ".svg").decode()
    except ExactGeoError:
        return None
    return text[text.index("<svg") :]
