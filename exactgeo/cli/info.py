"""List the shapes and the solids in a file, its units, and the geometry that was skipped or rounded."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.algebra.numbers import to_text
from exactgeo.brep.solid import Solid
from exactgeo.cli import common
from exactgeo.io.json_format import to_json
from exactgeo.io.model import Storable
from exactgeo.results import Json


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)


def run(arguments: Namespace) -> int:
    model, shapes = common.select(arguments.shape, arguments)
    facts = {name: _facts(shape) for name, shape in shapes.items() if name not in model.solids}
    width = min(max(map(len, facts), default=0), 24)
    document: Json = {"shapes": facts}
    lines = [common.shape_count(len(facts))]
    if model.units is not None:
        document["units"] = model.units
        lines.append(f"units: {model.units}")
    if model.uncertainty is not None:
        document["uncertainty"] = to_text(model.uncertainty)
        lines.append(f"uncertainty: {document['uncertainty']}")
    if model.solids:
        document["solids"] = {name: _solid_facts(solid) for name, solid in model.solids.items()}
        lines[0] += f", {common.solid_count(len(model.solids))}"
        lines += [f"{name}  {_solid_words(each)}" for name, each in document["solids"].items()]
    notes: dict[str, None] = {}
    for name, each in facts.items():
        sentences = model.notes.get(name, ())
        marks = "".join(f" [{sentence.partition(':')[0]}]" for sentence in sentences)
        lines.append(f"{name:<{width}}  {_words(each)}{marks}")
        if sentences:
            each["notes"] = sentences
            notes |= dict.fromkeys(sentences)
    losses, listed = common.losses(model.skipped, model.rounded)
    common.show(arguments, document | losses, *lines, *notes, *listed)
    return common.Exit.DONE


def _facts(shape: Storable) -> Json:
    described = to_json(shape)
    facts = {"type": described["type"], **({"dimension": len(shape)} if isinstance(shape, tuple) else {})}
    for name in ("dimension", "degree", "degrees", "parameters", "variables", "symbols"):
        if (value := getattr(shape, name, ())) != ():
            facts[name] = value
    if hasattr(shape, "weights"):
        facts["weighted"] = shape.weights is not None
    return facts | {key: described[key] for key in ("domain", "lower", "upper") if key in described}


def _solid_facts(solid: Solid) -> Json:
    part = solid.part
    counts = {name: len(getattr(part, name)) for name in ("faces", "edges", "vertices")}
    voids, faults = sum(shell.is_void for shell in part.shells), [fault.message for fault in part.faults]
    return {"part": part.name, **counts, "voids": voids, "faults": faults}


def _solid_words(facts: Json) -> str:
    counts = ", ".join(f"{name} {facts[name]}" for name in ("faces", "edges", "vertices", "voids") if facts[name])
    return f"solid, part {facts['part']}, {counts}" + "".join(f" [faulty: {first}]" for first in facts["faults"][:1])


def _words(facts: Json) -> str:
    def phrase(name: str, value: object) -> str:
        if name == "type" or value is True:
            return str(value if name == "type" else name)
        return f"{name} {_listed(value)}"

    return ", ".join(phrase(name, value) for name, value in facts.items() if value is not False)


def _listed(value: object) -> str:
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_listed, value))})"
    text = str(value)
    return f"{text[:37]}..." if len(text) > 40 and "(" in text else text  # An arc's ends can fill a screen.
