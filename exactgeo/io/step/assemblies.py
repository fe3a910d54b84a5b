"""Where an assembly puts each solid, and what each instance is called.

A representation holds solids, and is placed in others by the usage of its product, or by a mapped item. Those that a
plain relationship joins are one shape.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from exactgeo import limits
from exactgeo.algebra.vectors import dot
from exactgeo.brep.placement import Axes, Linear, Placement, Step
from exactgeo.errors import InputError, LimitError, UnreadError
from exactgeo.io.references import reached
from exactgeo.io.step.contexts import Spaces, Unit
from exactgeo.io.step.entities import Entities
from exactgeo.io.step.syntax import Attribute
from exactgeo.shapes.elementary.frames import Frame

_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})")


class Instance(NamedTuple):
    """A solid entity at the end of a path of labels. `placement` is the error, if it could not be placed."""

    solid: str
    path: tuple[str, ...]
    placement: Placement | InputError


class _Link(NamedTuple):
    """The entity `name` places the representation `child` in another."""

    name: str
    child: str
    label: str


class Assembly:
    def __init__(self, entities: Entities, spaces: Spaces, solids: Collection[str], unit: Unit | None) -> None:
        self._entities, self._spaces, self._solids, self._unit = entities, spaces, dict.fromkeys(solids), unit
        contexts = set(entities.named(lambda kind: "REPRESENTATION_CONTEXT" in kind))
        held = entities.named(lambda kind: kind.endswith("REPRESENTATION") or "REPRESENTATION " in kind)
        self._representations = dict.fromkeys(name for name in held if contexts.intersection(self._targets(name)))
        self._products = dict(self._read_products())
        self._alike: dict[str, list[str]] = defaultdict(list)
        self._links: dict[str, list[_Link]] = defaultdict(list)
        self._members, self._steps = cache(self._find_members), cache(self._read_steps)
        self._reachable = cache(self._find_reachable)
        self._read_relationships()
        self._read_mapped_items()

    def instances(self) -> list[Instance]:
        """Return every instance of every solid. A solid that no product holds stands once, where it is."""
        children = {link.child for name, links in self._links.items() if self._is_shape(name) for link in links}
        covered = {member for child in children for member in self._members(child)}
        found: list[Instance] = []
        for root in self._products:
            if root not in covered:
                covered.update(self._members(root))
                found += self._beneath(root)
        placed = {each.solid for each in found}
        # What is still left is held by no product, or lies on a cycle.
        for root in sorted(self._representations, key=covered.__contains__):
            if self._is_shape(root) and not placed.issuperset(self._reachable(root)):
                found += (new := [each for each in self._beneath(root) if each.solid not in placed])
                placed.update(each.solid for each in new)
        loose = (name for name in self._solids if name not in placed)
        return found + [Instance(name, (self._label(name) or name[1:],), self._to_model(name)) for name in loose]

    def _targets(self, name: str) -> list[str]:
        return self._entities.references.get(name, [])

    def _is_shape(self, name: str) -> bool:
        return "SHAPE" in self._entities.kinds[name]

    def _among(self, name: str, word: str) -> str | None:
        return next((each for each in self._targets(name) if word in self._entities.kinds[each]), None)

    def _read_products(self) -> Iterator[tuple[str, str]]:
        """Yield each representation of a product's shape, with the product's definition."""
        for name in self._entities.having("SHAPE_DEFINITION_REPRESENTATION"):
            match self._targets(name):
                case [shape, representation] if representation in self._representations:
                    if definition := self._among(shape, "PRODUCT_DEFINITION"):
                        yield representation, definition

    def _read_relationships(self) -> None:
        entities, usages = self._entities, {}
        for name in entities.having("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"):
            if len(targets := self._targets(name)) == 2:
                usages[targets[0]] = self._among(targets[1], "USAGE")
        placing = []
        for name in entities.named(lambda kind: "REPRESENTATION_RELATIONSHIP" in kind):
            if len(pair := [each for each in self._targets(name) if each in self._representations]) != 2:
                continue
            if "WITH_TRANSFORMATION" in entities.kinds[name] or usages.get(name):
                placing.append((name, *pair))
            elif all(map(self._is_shape, pair)):
                self._alike[pair[0]].append(pair[1])
                self._alike[pair[1]].append(pair[0])
        for name, child, parent in placing:
            # Some systems write the two sides in the wrong order, so the products' own word comes first.
            usage = usages.get(name)
            if usage and [self._product(child), self._product(parent)] == self._targets(usage)[:2]:
                child, parent = parent, child
            label = (usage and self._label(usage, 1)) or self._product_name(child)
            self._links[parent].append(_Link(name, child, label or name[1:]))

    def _read_mapped_items(self) -> None:
        for parent in self._representations:
            used = {self._product(link.child) for each in self._members(parent) for link in self._links.get(each, ())}
            for item in self._targets(parent):
                source = (
                    self._among(item, "REPRESENTATION_MAP") if "MAPPED_ITEM" in self._entities.kinds[item] else None
                )
                for child in self._targets(source)[1:] if source else ():
                    if child in self._representations and self._product(child) not in used - {None}:
                        label = self._label(item) or self._product_name(child) or item[1:]
                        self._links[parent].append(_Link(item, child, label))

    def _find_members(self, name: str) -> list[str]:
        """Return the representations that are one shape with this one, short of those of other products."""
        if name not in self._alike:
            return [name]
        own = self._products.get(name)
        others = {each for each, product in self._products.items() if own and product != own}
        return self._entities.in_order(reached([name], self._alike, others))

    def _product(self, name: str) -> str | None:
        return next((self._products[each] for each in (name, *self._members(name)) if each in self._products), None)

    def _product_name(self, representation: str) -> str:
        formation = (definition := self._product(representation)) and self._among(definition, "FORMATION")
        product = formation and self._among(formation, "PRODUCT")
        return (self._label(product, 1) or self._label(product)) if product else ""

    def _label(self, name: str, place: int = 0) -> str:
        try:
            parts = self._entities.parts(name)
            text = self._entities.string((parts.get("REPRESENTATION_ITEM") or next(iter(parts.values())))[place])
        except (InputError, IndexError):
            return ""
        text = _ESCAPE.sub(lambda m: bytes.fromhex(m[1] or f"00{m[2]}").decode("utf-16-be", "replace"), text)
        # A slash would read as a step of the path, and a hash as the start of a name after a file's.
        text = " ".join(re.sub("[/#]", "_", "".join(filter(str.isprintable, text))).split())
        return "" if text == "NONE" else text

    def _own_solids(self, name: str) -> list[str]:
        held = (item for member in self._members(name) for item in self._targets(member))
        return list(dict.fromkeys(item for item in held if item in self._solids))

    def _children(self, name: str) -> list[tuple[str, _Link]]:
        return [(member, link) for member in self._members(name) for link in self._links.get(member, ())]

    def _find_reachable(self, root: str) -> list[str]:
        seen, waiting = {root: None}, [root]
        while waiting:
            for _, link in self._children(waiting.pop()):
                if link.child not in seen:
                    seen[link.child] = None
                    waiting.append(link.child)
        return list(dict.fromkeys(solid for name in seen for solid in self._own_solids(name)))

    def _beneath(self, root: str) -> list[Instance]:
        try:
            limits.require("ASSEMBLY_SOLIDS", self._count(root, {}, ()), "the number of an assembly's solids")
        except (UnreadError, LimitError) as error:
            return [Instance(solid, (solid[1:],), UnreadError(str(error))) for solid in self._reachable(root)]
        return list(self._walk(root, (), ()))

    def _count(self, name: str, counts: dict[str, int], above: tuple[str, ...]) -> int:
        if name in above:
            raise UnreadError(f"its assembly is cyclic: {self._product_name(name) or name} is placed within itself")
        limits.require("NESTING", len(above), "the depth of an assembly")
        if name not in counts:
            below = (self._count(link.child, counts, (*above, name)) for _, link in self._children(name))
            counts[name] = len(self._own_solids(name)) + sum(below)
        return counts[name]

    def _walk(self, name: str, path: tuple[str, ...], links: tuple[tuple[str, _Link], ...]) -> Iterator[Instance]:
        solids, children = (
            self._own_solids(name),
            [each for each in self._children(name) if self._reachable(each[1].child)],
        )
        labels = distinct([*(self._label(each) or each[1:] for each in solids), *(link.label for _, link in children)])
        for solid, label in zip(solids, labels):
            is_alone = len(labels) == 1
            own = () if is_alone and path else ((is_alone and self._product_name(name)) or label,)
            yield Instance(solid, (*path, *own), self._placement(solid, name, links))
        for (parent, link), label in zip(children, labels[len(solids) :]):
            yield from self._walk(link.child, (*path, label), ((parent, link), *links))

    def _placement(self, solid: str, holder: str, links: tuple[tuple[str, _Link], ...]) -> Placement | InputError:
        steps: list[Step] = []
        inner = next(member for member in self._members(holder) if solid in self._targets(member))
        try:
            for parent, link in links:
                steps += [*self._conversion(inner, link.child), *self._steps(parent, link)]
                inner = parent
        except InputError as error:
            return error
        return Placement((*steps, *self._to_model(inner).steps))

    def _to_model(self, name: str) -> Placement:
        return Placement(_scaling(self._spaces[name].length, self._unit))

    def _conversion(self, source: str, target: str) -> tuple[Step, ...]:
        return _scaling(self._spaces[source].length, self._spaces[target].length)

    def _read_steps(self, parent: str, link: _Link) -> tuple[Step, ...]:
        """Return the map from the child's coordinates and unit to the parent's."""
        entities, scaling = self._entities, self._conversion(link.child, parent)
        if "MAPPED_ITEM" in entities.kinds[link.name]:
            source, target = entities.build(link.name, lambda name: entities.attributes(name, "MAPPED_ITEM", 2))
            origin: Attribute = self._targets(str(source))[0]
        elif "WITH_TRANSFORMATION" not in entities.kinds[link.name]:
            return scaling
        elif operator := self._among(link.name, "TRANSFORMATION_OPERATOR"):
            return Placement(scaling).then(*self._onto(operator)).steps
        elif (motion := self._among(link.name, "ITEM_DEFINED_TRANSFORMATION")) and len(self._targets(motion)) == 2:
            origin, target = self._ordered(parent, link, *self._targets(motion))
        else:
            raise UnreadError(f"the transformation of {link.name} is not read")
        return Placement().then(Axes(*entities.axes(origin), inverse=True), *scaling, *self._onto(target)).steps

    def _ordered(self, parent: str, link: _Link, first: str, second: str) -> tuple[str, str]:
        """Return the child's axes and the parent's: by which lists each, or else in the order of the two sides."""
        inner, outer = (
            {x for each in self._members(name) for x in self._targets(each)} for name in (link.child, parent)
        )
        votes = (first in inner) + (second in outer) - (first in outer) - (second in inner)
        is_in_order = next(each for each in self._targets(link.name) if each in (parent, link.child)) == link.child
        return (first, second) if votes > 0 or (not votes and is_in_order) else (second, first)

    def _onto(self, token: Attribute) -> list[Step]:
        entities = self._entities
        if "TRANSFORMATION_OPERATOR_3D" not in entities.kinds[name := entities.reference(token)]:
            return [Axes(*entities.axes(name))]
        return entities.build(name, self._operator)

    def _operator(self, name: str) -> list[Step]:
        entities = self._entities
        if len(parts := entities.parts(name)) != 1 or len(values := next(iter(parts.values()))) < 6:
            raise UnreadError(f"the transformation {name} is not read")
        *_, first, second, origin, size, third = values
        x, y, z = (None if each == "$" else entities.ratios(each, 3) for each in (first, second, third))
        if (scale := Fraction(1) if size == "$" else entities.number(size)) <= 0:
            raise InputError("a scale must be positive")
        frame = Frame(entities.point(origin), z or (0, 0, 1), x)
        rows = Linear.scaling(scale).rows
        if dot(frame.directions[1], y or (0, 1, 0)) < 0:
            rows = (rows[0], tuple(-each for each in rows[1]), rows[2])
        return [Linear(rows), Axes(frame.origin, frame.axis, x)]


def distinct(labels: list[str], taken: Collection[str] = ()) -> list[str]:
    """Number the labels that are repeated or taken, as nut:1 and nut:2."""
    counts, used, numbers = Counter(labels), set(labels), Counter[str]()
    found = []
    for label in labels:
        name = label
        if counts[label] > 1 or label in taken:
            while name in used or name in taken:
                numbers[label] += 1
                name = f"{label}:{numbers[label]}"
            used.add(name)
        found.append(name)
    return found


def _scaling(source: Unit | None, target: Unit | None) -> tuple[Step, ...]:
    return (Linear.scaling(source.size / target.size),) if source and target and source.size != target.size else ()
