"""Pictures of where floating point gets a predicate's sign wrong."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from exactgeo.algebra.expressions.parser import variable_names
from exactgeo.algebra.numbers import Coordinates, Rows, count, nearest_double, point
from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for
from exactgeo.errors import InputError
from exactgeo.predicates.hard_cases import Doubles, of_rank, rank
from exactgeo.predicates.predicate import Predicate, implementation_of, stages_of
from exactgeo.predicates.signs import UNDEFINED, sign_of
from exactgeo.predicates.terms import is_collection

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEGEND = (
    ("negative", "#f6dfd0"),
    ("zero", "#999999"),
    ("positive", "#cfe3f0"),
    ("undefined", "#ffffff"),
    ("wrongly negative", COLOURS[1]),
    ("wrongly zero", "#f0e442"),
    ("wrongly positive", COLOURS[0]),
    ("wrongly NaN", INK),
)


def paint_wrong_signs(
    predicate: Predicate,
    target: Target,
    *,
    at: Coordinates | Rows | None = None,
    vary: str | Sequence[str] | None = None,
    size: int = 96,
    function: Callable[..., object] | None = None,
) -> Axes:
    """Colour a grid of `size` by `size` neighbouring doubles around `at`: pale where the sign comes out right.

    `vary` names the two variables that move. The signs are those of the formula as written, or of `function`. By
    default `at` is a failure, and the variables are those along which the most signs near it are wrong.
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    stages, names, size = stages_of(predicate), predicate.variables, count(size, "size", 2)
    computed = (lambda v: sign_of(stages.in_doubles(v))) if function is None else implementation_of(predicate, function)

    def colour(values: Doubles) -> int:
        true = stages.true_sign(values)
        return true + 1 if true == UNDEFINED or (got := computed(values)) == true else got + 5

    centre, steps = _centre(predicate, at, function), range(-(size // 2), size - size // 2)
    moving = _worst_axes(centre, colour) if vary is None else _named_axes(names, vary)
    rows = steps if len(moving) > 1 else range(1)
    grid = np.array([[colour(_moved(centre, dict(zip(moving, (i, j))))) for i in steps] for j in rows])

    axes = axes_for(target, 2)
    extent = steps[0] - 0.5, steps[-1] + 0.5, rows[0] - 0.5, rows[-1] + 0.5
    shades, top = ListedColormap([shade for _, shade in _LEGEND]), len(_LEGEND) - 0.5
    axes.imshow(
        grid, shades, vmin=-0.5, vmax=top, origin="lower", extent=extent, interpolation="nearest", aspect="auto"
    )
    for side, axis in zip((axes.xaxis, axes.yaxis), moving):
        side.set_label_text(f"{names[axis]}: doubles from {centre[axis]!r}", parse_math=False)
    axes.set_title(f"{int((grid > 3).sum()):,} of {grid.size:,} signs are wrong")
    shown = [Patch(facecolor=_LEGEND[i][1], edgecolor=INK, label=_LEGEND[i][0]) for i in np.unique(grid)]
    axes.legend(handles=shown, loc="upper left", bbox_to_anchor=(1, 1))
    return axes


def _centre(predicate: Predicate, at: Any, function: Callable[..., object] | None) -> Doubles:
    if at is None:
        at = (
            predicate.counterexample() if function is None else next((f.values for f in predicate.test(function)), None)
        )
        if at is None:
            raise InputError("no wrong sign was found to draw; say where to look, with at=")
    flat = [x for each in at for x in (each if is_collection(each) else [each])] if is_collection(at) else at
    return tuple(float(nearest_double(x)) for x in point(flat, len(predicate.variables), "at"))


def _moved(centre: Doubles, steps: dict[int, int]) -> Doubles:
    return tuple(of_rank(rank(x) + steps[axis]) if axis in steps else x for axis, x in enumerate(centre))


def _worst_axes(centre: Doubles, colour: Callable[[Doubles], int]) -> list[int]:
    """Prefer an axis along which the sign changes, since one that hardly matters repeats the centre's failure."""

    def interest(axis: int) -> tuple[bool, int]:
        colours = [colour(_moved(centre, {axis: step})) for step in range(-16, 17)]
        return len(set(colours)) > 1, sum(each > 3 for each in colours)

    return sorted(sorted(range(len(centre)), key=interest, reverse=True)[:2])


def _named_axes(names: tuple[str, ...], vary: str | Sequence[str]) -> list[int]:
    chosen = variable_names(vary, "vary")
    if len(chosen) not in (1, 2) or not set(chosen) <= set(names):
        raise InputError(f"vary must name one or two of the variables: {', '.join(names)}")
    return [names.index(name) for name in chosen]
