"""Points that a query has found on a face. They say so, since to prove it again from their digits may take hours."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, Self, TypeVar

from exactgeo.algebra.numbers import Coordinates
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.shapes.elementary.frames import Vector
from exactgeo.shapes.elementary.surfaces import lazy_point

Coordinate = TypeVar("Coordinate")


class Source(NamedTuple):
    """The solid or the face that a point is exactly on, outside its tubes; and the names of its face and its edge."""

    shape: Solid | SolidFace
    face: str
    edge: str | None


class FacePoint(tuple[Coordinate, ...]):
    source: Source

    def __new__(cls, coordinates: Iterable[Coordinate], source: Source) -> Self:
        point = super().__new__(cls, coordinates)
        point.source = source
        return point

    def __reduce__(self) -> tuple[object, ...]:
        return tuple, (tuple(self),)


def read_point(point: Coordinates) -> Vector:
    """Return `lazy_point`, with its source."""
    return FacePoint(lazy_point(point), point.source) if isinstance(point, FacePoint) else lazy_point(point)


def source_on(shape: Solid | SolidFace, point: Vector) -> Source | None:
    """Return a point's source, if that shows it to be on a solid's boundary or on a face."""
    if not isinstance(point, FacePoint):
        return None
    source = point.source
    if isinstance(shape, Solid):
        return source if source.shape is shape else None
    solid = source.shape if isinstance(source.shape, Solid) else source.shape.solid
    return source if solid is shape.solid and source.face == shape.name else None
