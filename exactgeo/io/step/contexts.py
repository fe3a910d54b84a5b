"""The space in which each STEP entity lies: its units and uncertainty, and whether an assembly would move it."""

from __future__ import annotations

import re
from collections import defaultdict
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from exactgeo.errors import InputError, quote
from exactgeo.io import units
from exactgeo.io.faults import skipping
from exactgeo.io.model import Skipped
from exactgeo.io.references import reached
from exactgeo.io.step.entities import Entities

_MAY_HOLD_UNITS = re.compile("UNIT|REPRESENTATION_CONTEXT|^entity$")


class Unit(NamedTuple):
    name: str
    size: Fraction  # In metres or radians, or 1 if the file does not relate it to them.


class Space(NamedTuple):
    """`radians` is the size of the unit of angle, or `None` if that unit is malformed."""

    length: Unit | None = None
    radians: Fraction | None = Fraction(1)
    uncertainty: Fraction | None = None
    parametric: bool = False
    unplaced: bool = False


class Spaces:
    """Finds an entity's space through the representation that holds it. Malformed units are added to `skipped`."""

    def __init__(self, entities: Entities, skipped: list[Skipped]) -> None:
        self._skipped = skipped
        # If so, a space with no unit of angle cannot be taken to be in radians.
        self._may_have_lost_units = any(_MAY_HOLD_UNITS.search(entities.kinds[name]) for name in entities.faults)
        self._entities, self._references = entities, entities.references
        self._unit = cache(lambda name: entities.build(name, self._read_unit))
        contexts = {name: self._context(name) for name in entities.named(lambda kind: "REPRESENTATION_CONTEXT" in kind)}
        declared = [
            space for space in contexts.values() if space.length or space.uncertainty or space.radians not in (1, None)
        ]
        loose = entities.having("LENGTH_UNIT", "PLANE_ANGLE_UNIT", "UNCERTAINTY_MEASURE_WITH_UNIT")
        self.default = declared[0] if declared else self._space(loose)
        self.declared = declared or [self.default]
        # A surface's parameters have no units, but the angles that trim a circle among them are still the file's.
        contexts = {n: s._replace(radians=self.default.radians) if s.parametric else s for n, s in contexts.items()}
        self._held: dict[str, Space] = {}
        self._assign({n: contexts[each[-1]] for n, each in self._references.items() if each[-1] in contexts})

    def __getitem__(self, name: str) -> Space:
        return self._held.get(name, self.default)

    def _assign(self, representations: dict[str, Space]) -> None:
        """What several representations hold takes the space that qualifies it most."""
        unplaced, kinds = self._unplaced(representations), self._entities.kinds
        spaces = {name: space._replace(unplaced=name in unplaced) for name, space in representations.items()}
        self._held |= spaces
        self._held |= dict.fromkeys(self._entities.named(lambda kind: "STYLE" in kind), self.default)
        for name in sorted(spaces, key=lambda name: (name not in unplaced, "SHAPE" not in kinds[name])):
            self._held |= dict.fromkeys(reached(self._references[name], self._references, self._held), spaces[name])

    def _unplaced(self, representations: dict[str, Space]) -> set[str]:
        """Return the representations of an assembly's components, and of what is mapped into another."""
        entities, references = self._entities, self._references

        def held(name: str) -> list[str]:
            return [each for each in references.get(name, ()) if each in representations]

        usages = entities.named(lambda kind: "ASSEMBLY_USAGE_OCCURRENCE" in kind or "ASSEMBLY_COMPONENT_USAGE" in kind)
        components = {each for name in usages for each in references.get(name, ())[1:2]}
        moved = {each for name in entities.having("REPRESENTATION_MAP") for each in held(name)}
        for name in entities.having("SHAPE_DEFINITION_REPRESENTATION"):
            if any(components.intersection(references.get(shape, ())) for shape in references.get(name, ())[:1]):
                moved.update(held(name))
        alike, transformed = defaultdict(list), []
        for name in entities.named(lambda kind: "REPRESENTATION_RELATIONSHIP" in kind):
            if len(pair := held(name)) == 2 and "WITH_TRANSFORMATION" in entities.kinds[name]:
                transformed.append(pair)
            elif len(pair) == 2:
                alike[pair[0]].append(pair[1])
                alike[pair[1]].append(pair[0])
        # Some systems write the two sides in the wrong order, so the products' own word comes first.
        moved = reached(moved, alike)
        return moved | reached((pair[0] for pair in transformed if moved.isdisjoint(pair)), alike)

    def _context(self, name: str) -> Space:
        if "PARAMETRIC" in self._entities.kinds[name]:
            return Space(parametric=True)
        return self._space(self._references.get(name, []))

    def _space(self, members: list[str]) -> Space:
        kinds = self._entities.kinds
        # A unit that only serves to define another is not the one in use.
        inner = reached(
            (each for n in members if "NAMED_UNIT" in kinds[n] for each in self._references.get(n, ())),
            self._references,
        )
        length, angle = (
            next((n for n in sorted(members, key=inner.__contains__) if kind in kinds[n].split()), None)
            for kind in ("LENGTH_UNIT", "PLANE_ANGLE_UNIT")
        )
        space = Space(radians=None if angle or self._may_have_lost_units else Fraction(1))
        if length:
            with skipping(self._skipped, length[1:], "LENGTH_UNIT"):
                space = space._replace(length=self._unit(length))
        if angle:
            with skipping(self._skipped, angle[1:], "PLANE_ANGLE_UNIT"):
                space = space._replace(radians=self._unit(angle).size)
        distances = []
        for name in (name for name in members if "UNCERTAINTY_MEASURE_WITH_UNIT" in kinds[name]):
            with skipping(self._skipped, name[1:], "UNCERTAINTY_MEASURE_WITH_UNIT"):
                value, unit = self._entities.build(name, self._measure)
                if unit is None or "ANGLE_UNIT" not in kinds[unit]:
                    scale = self._unit(unit).size / space.length.size if unit and space.length else 1
                    distances.append(value * scale)
        return space._replace(uncertainty=max(distances, default=None))

    def _measure(self, name: str) -> tuple[Fraction, str | None]:
        parts = self._entities.parts(name)
        match parts.get("MEASURE_WITH_UNIT") or next(iter(parts.values())):
            case [value, unit, *_]:
                return self._entities.number(value), None if unit == "$" else self._entities.reference(unit)
        raise InputError("a measure needs a value and a unit")

    def _read_unit(self, name: str) -> Unit:
        entities = self._entities
        parts: dict[str, Any] = entities.parts(name)
        match parts:
            case {"SI_UNIT": [*_, str(prefix), str(base)]}:
                if (prefix := prefix.strip(".$")) not in units.SI_PREFIXES:
                    raise InputError(f"{quote(prefix)} is not a prefix of a unit")
                return Unit((prefix + base.strip(".")).lower(), Fraction(10) ** units.SI_PREFIXES[prefix])
            case {"CONVERSION_BASED_UNIT": [*_, label, factor]}:
                size, unit = entities.build(entities.reference(factor), self._measure)
                if size <= 0 or unit is None:
                    raise InputError("a unit must be a positive multiple of another")
                size *= self._unit(unit).size
                return Unit(units.name_of(size) or entities.string(label).lower(), size)
            case {"CONTEXT_DEPENDENT_UNIT": [*_, label]}:
                return Unit(entities.string(label).lower(), Fraction(1))
        raise InputError("expected SI_UNIT or CONVERSION_BASED_UNIT")
