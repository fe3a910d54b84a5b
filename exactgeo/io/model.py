"""What a file holds: its shapes, and all that a user should know about how they were read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, Protocol, TypeAlias

from exactgeo.algebra.numbers import RationalLike
from exactgeo.brep.solid import Solid
from exactgeo.display_hooks import Shown
from exactgeo.results import Json


class SupportsJson(Protocol):
    def to_json(self) -> Json: ...


# What a file can hold under one name: a shape, a polytope, an equation, a number, or a point's coordinates.
Storable: TypeAlias = SupportsJson | Sequence[RationalLike]


class Skipped(NamedTuple):
    """Geometry in a file that did not become a shape. `kind` is the format's own word for it."""

    name: str
    kind: str
    reason: str

    @property
    def is_fault(self) -> bool:
        """Whether the file is at fault here. The reason then says where, and an audit does not pass the file."""
        return isinstance(self, Fault)

    @property
    def is_solid(self) -> bool:
        """Whether a whole solid was left out. An audit does not pass the file then."""
        return any(word.endswith(("_BREP", "_SOLID")) for word in self.kind.split())


class Fault(Skipped):
    """An element that was skipped because it is malformed."""

    __slots__ = ()


class Rounded(NamedTuple):
    """A shape that was read or written inexactly. `reason` says what was changed, and why."""

    name: str
    kind: str
    reason: str


def kind_of(shape: object) -> str:
    """Return the name by which messages call a shape's type."""
    return "point" if isinstance(shape, tuple | list) else type(shape).__name__


class Edge(NamedTuple):
    """An edge of a STEP model. `curve` names a shape or something skipped; `uncertainty` is in the edge's own units."""

    name: str
    curve: str
    vertices: tuple[tuple[Fraction, ...], tuple[Fraction, ...]]
    uncertainty: Fraction | None


class _Shapes(dict[str, Any]):
    """A dict that cannot change."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a model cannot change; copy its shapes with dict(model.shapes)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[object, ...]:
        return _Shapes, (dict(self),)


@dataclass(frozen=True, slots=True)
class Model(Shown):
    """What a file holds. Coordinates are the file's own, in its `units`, and are never converted.

    - `shapes`: `{name: shape}`, in the file's order.
    - `solids`: Placed as their assemblies say, and converted to `units`. One given among the `shapes` goes here.
    - `units`: A name such as `"millimetre"` or `"inch"`, or `None`.
    - `uncertainty`: The largest distance within which the file declares points to be the same, or `None`.
    - `skipped`: Geometry that gave no shape: its `name`, `kind` and `reason`. `is_fault` is true if it is malformed or
      past a limit, and `is_solid` if it is a whole solid.
    - `rounded`: Shapes that are not exact: `name`, `kind` and `reason`.
    - `notes`: `{name: sentences}` that qualify any answer about a shape, such as that it is untrimmed.
    - `edges`: STEP's edges: `name`, the name of the `curve`, two `vertices`, and the `uncertainty` that applies.
    """

    shapes: Mapping[str, Any]
    units: str | None = None
    skipped: tuple[Skipped, ...] = ()
    rounded: tuple[Rounded, ...] = ()
    notes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    uncertainty: Fraction | None = None
    edges: tuple[Edge, ...] = ()
    solids: Mapping[str, Solid] = field(default_factory=dict)

    def __post_init__(self) -> None:
        solids = {name: each for name, each in self.shapes.items() if type(each) is Solid}
        object.__setattr__(self, "shapes", _Shapes({k: v for k, v in self.shapes.items() if k not in solids}))
        object.__setattr__(self, "solids", _Shapes({**self.solids, **solids}))
        object.__setattr__(self, "notes", _Shapes({name: tuple(each) for name, each in self.notes.items() if each}))
        for name in ("skipped", "rounded", "edges"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def __setstate__(self, state: Sequence[object]) -> None:
        """An older pickle ends before `solids`."""
        for each, value in zip(fields(self), (*state, _Shapes())):
            object.__setattr__(self, each.name, value)


# One shape, several, or a whole model.
ModelLike: TypeAlias = Model | Mapping[str, Storable] | Sequence[Storable] | Storable
