"""What makes a kind of vectors. The writers, the schema and the grader all work from this description."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from importlib import import_module
from typing import NamedTuple, cast

from exactgeo.errors import InputError, quote
from exactgeo.reference.draws import Draws
from exactgeo.reference.variations import nudge_point, rescaled
from exactgeo.results import Json

PREDICATES = (
    "orient2d",
    "orient3d",
    "incircle",
    "insphere",
    "weighted_incircle",
    "weighted_insphere",
    "compare_distances2d",
    "compare_distances3d",
    "line_plane_side",
    "three_planes_side",
)
KINDS = (
    "evaluate",
    "knots",
    "side",
    "intersect",
    "nearest",
    "distance",
    "classify",
    "inflections",
    "enclose",
    "ray",
    "project",
    "curve-surface",
    "surface-surface",
    "solid",
    "self-intersect",
    "measure",
    *PREDICATES,
)
FORMULA = "predicate"  # The kind of a user's own formula, in a file.
CLOSE = "close"
JUDGED = "curves"  # The field of an answer that goes to a kind's `judge`.
LOCATIONS = ("inside", "outside", "boundary")

Inputs = list[Json]
Answered = tuple[Json, float]  # A case's `expected` and its margin.


class Holds(Enum):
    """What a field's values are. Those of a real field also say against which size an error is measured."""

    LENGTH = auto()
    AREA = auto()
    PARAMETER = auto()
    FIRST_DERIVATIVE = auto()
    SECOND_DERIVATIVE = auto()
    OTHER_REAL = auto()
    INTEGER = auto()
    TRUTH = auto()
    WORD = auto()

    @property
    def is_real(self) -> bool:
        return self not in (Holds.INTEGER, Holds.TRUTH, Holds.WORD)


class Results(Enum):
    """How many numbers make one result, in a field whose results may come in any order."""

    SINGLE = auto()
    PAIR = auto()
    PLACE = auto()  # A surface's u and v.
    POINT = auto()


class Field(NamedTuple):
    """Part of `expected`. The path "crossings.s" means `s` in each record of the list `crossings`."""

    path: str
    holds: Holds
    about: str
    depth: int = 0  # Levels of lists around a value, within its record.
    results: Results | None = None
    nullable: bool = False
    graded: bool = True
    only_if: str = ""  # A truth of `expected` without which the field has no one right answer, and is not graded.

    @property
    def group(self) -> str:
        return self.path.partition(".")[0]

    @property
    def member(self) -> str:
        return self.path.partition(".")[2]

    @property
    def column(self) -> str:
        return self.path.replace(".", "_")

    @property
    def is_optional(self) -> bool:
        """Whether it is one real number or null. Once flat, that is a list of one or none."""
        return self.nullable and self.holds.is_real and not self.depth

    @property
    def is_list(self) -> bool:
        return bool(self.depth or self.member or self.is_optional)


class Partner(Enum):
    """What goes with one of a user's shapes to make a case."""

    NOTHING = auto()
    ITSELF = auto()
    ANOTHER = auto()
    POINTS = auto()  # There is no shape: the inputs are all points, and share one role.
    PARAMETERS = auto()
    POINT = auto()
    GIVEN_POINT = auto()
    RAY = auto()
    CURVE = auto()  # The shape is a surface.
    SURFACE = auto()  # So is the shape.


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Kind:
    name: str
    types: tuple[str, ...]  # Those of the first input.
    partners: tuple[Partner, ...]
    fields: tuple[Field, ...]
    needs: tuple[str, ...]  # An answer gives one of these groups at least.
    implied: tuple[str, ...] = ()  # Groups that an answer may leave out only to say that they are empty.
    families: Mapping[str, Callable[[Draws], Inputs]]
    close: Callable[[Draws, float], Inputs] | None = None  # The family that comes only when named: see close.py.
    answer: Callable[..., Answered]  # From the inputs.
    rescale: Callable[[Inputs, str, Draws], Inputs | None] = rescaled  # `None` leaves the case as it is.
    nudge: Callable[[Inputs, Draws], Inputs] = nudge_point
    admit: Callable[[Json], Json] = dict  # A user's shape as the kind takes it, or `InputError`.
    about: Json = field(default_factory=dict)  # What a file says of the kind, beside its name.
    flags: Callable[[Inputs], list[str]] = lambda inputs: []
    # From the inputs, an answer's curves and a share of the size, the sort and the words of each fault.
    judge: Callable[[Inputs, object, float], Iterable[tuple[str, str]]] | None = None
    # From the inputs and a place or a point, lengths that all equal `distance` if that is one of the nearest.
    distances: Callable[[Inputs, Sequence[float]], Sequence[float]] | None = None
    widest_margin: float = 1.0
    files: Callable[[], Mapping[str, str]] = dict  # The name and the text of each file that generated cases name.

    @property
    def family_names(self) -> tuple[str, ...]:
        return (*self.families, *[CLOSE] * (self.close is not None))

    @property
    def spatial(self) -> int | None:
        """How many of the inputs lie in space, and so scale and move; `None` for all."""
        if Partner.POINTS in self.partners:
            return None
        return 1 if Partner.PARAMETERS in self.partners else 2

    @property
    def roles(self) -> tuple[str, ...]:
        """The names of the inputs in CSV and in C."""
        return ("a",) if self.partners in ((Partner.NOTHING,), (Partner.POINTS,)) else ("a", "b")


def load(name: object) -> Kind:
    if isinstance(name, str) and name in (*PREDICATES, FORMULA):
        return cast(Kind, import_module("exactgeo.reference.kinds.predicate").named(name))
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"kind must be one of {', '.join(KINDS)}, not {quote(name)}")
    kind: Kind = import_module(f"exactgeo.reference.kinds.{name.replace('-', '_')}").KIND
    return kind
