"""Questions about a user's own solids."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, starmap
from urllib.parse import quote as escape

from exactgeo.algebra.numbers import nearest_double, point
from exactgeo.errors import InputError, UndecidedError
from exactgeo.io.model import Model, Rounded, Skipped
from exactgeo.reference import close
from exactgeo.reference.cases import Question
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import CLOSE
from exactgeo.reference.kinds import solid
from exactgeo.reference.own_shapes import DRAWS_A_CASE
from exactgeo.reference.space.probes import FAMILIES, Probes

# Only of our own parts do we know points that are exactly on a face.
KIND = replace(solid.KIND, families={name: solid.KIND.families[name] for name in FAMILIES})


class OwnSolids:
    """The sound solids of a model, and its points. A solid is never rounded: the answers are about the file."""

    def __init__(self, model: Model, families: Sequence[str]) -> None:
        self._families = families
        self._drawn: dict[tuple[str, int, int], Question] = {}
        self._solids: list[Probes] = []
        self._given: list[Question] = []
        self.skipped: list[Skipped] = []
        self.rounded: list[Rounded] = []
        points = {name: each for name, each in model.shapes.items() if isinstance(each, tuple | list)}
        for probes in starmap(Probes, model.solids.items()):
            try:
                probes.location(probes.case(point(probes.box[0]))[1])
            except (InputError, UndecidedError) as error:
                self.skipped.append(Skipped(probes.name, "Solid", str(error)))
            else:
                self._solids.append(probes)
        for name, given in points.items():
            self._admit(name, given)
        self._has_points = bool(points)
        self.has_cases = bool(self._given if points else self._solids)

    def _admit(self, name: str, given: Sequence[object]) -> None:
        try:
            exact = point(given, 3)
            doubles = tuple(map(nearest_double, exact))
        except InputError as error:
            self.skipped.append(Skipped(name, "point", str(error)))
            return
        if doubles != exact:
            self.rounded.append(Rounded(name, "point", "its numbers are not all doubles"))
        for probes in self._solids:
            shapes, flags = probes.case(doubles), ["given", *["rounded"] * (doubles != exact)]
            try:
                probes.location(shapes[1])
            except UndecidedError as error:
                self.skipped.append(Skipped(name, "point", str(error)))
            else:
                label = f"solid:{_label(probes.name)}:{_label(name)}"
                self._given.append(Question(label, flags, shapes, solve=partial(probes.answer, *shapes)))

    def questions(
        self, seed: int, count: int, wanted: Callable[[Iterable[Question]], Iterator[Question]] = iter
    ) -> Iterator[Question]:
        """Yield the cases that `wanted` keeps: the user's points, or else `count` for each solid."""
        yield from wanted(self._given)
        for probes in () if self._has_points else self._solids:
            yield from islice(wanted(self._question(probes, seed, k) for k in range(count * DRAWS_A_CASE)), count)

    def _question(self, probes: Probes, seed: int, index: int) -> Question:
        """The families take turns. A question is kept, since it costs a query to draw, and is asked for twice."""
        if (key := (probes.name, seed, index)) not in self._drawn:
            number, turn = divmod(index, len(self._families))
            family = self._families[turn]
            name = f"solid:{_label(probes.name)}:{seed}:{family}-{number}"
            if family == CLOSE:
                self._drawn[key] = Question(name, [family], *close.steered(probes.close, probes.answer, name, number))
            else:
                shapes = probes.drawn(FAMILIES[family], Draws(name))
                self._drawn[key] = Question(name, [family], shapes, solve=partial(probes.answer, *shapes))
        return self._drawn[key]


def _label(name: str) -> str:
    return escape(name, safe="", errors="surrogatepass")
