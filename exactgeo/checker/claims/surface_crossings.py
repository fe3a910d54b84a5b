"""The kind "surface_crossings": every (s, u, v) at which a curve and a surface in space are at one point.

The inputs are a curve and then a surface, in space. The claim is that they meet at each of `crossings`, and nowhere
else. There is no evidence. A meeting is one of:

- `{"box": [[lower, upper], ...]}`, for s, u and v: The box is inside one span and one patch, and holds exactly one
  meeting: the Jacobian is diagonally dominant there, and the equations change sign across its faces (Poincaré and
  Miranda).
- `{"at": [s, u, v]}`, of which one is rational: The equations vanish there, by Sturm's theorem. This is the form on a
  knot line, at a border or an end, and at a tangency.

It then finds a box round each meeting that holds no other, and halves each pair of pieces in integers until every cell
is in such a box or has coefficients of one sign. That cannot end at a tangency. For a straight piece the checker counts
the meetings by resultants instead; a bent curve that is tangent has no certificate, nor has a tangency with no rational
parameter.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from ..arithmetic.roots import Root, rational_root, read_root
from ..fields import Rejected, items, record, require, vector
from ..geometry.curve_surface import Gap
from ..geometry.nets import Ends, bounds
from ..geometry.pieces import Piece, bezier_pieces

Box = Sequence[Ends]

# The most cells for a pair of pieces, and the most halvings of one parameter.
_FEW, _MANY = (100, 8), (4000, 220)


class Meeting(NamedTuple):
    """The corners of a box of (s, u, v). They are the same list for a meeting that is given exactly."""

    lower: list[Root]
    upper: list[Root]

    def is_in(self, box: Box) -> bool:
        if self.lower is self.upper:
            return all(x.is_within(*ends) for x, ends in zip(self.lower, box))
        return all(a.side(first) > 0 > b.side(last) for a, b, (first, last) in zip(self.lower, self.upper, box))

    def enclosure(self, bits: int) -> list[Ends]:
        return [(a.narrowed(bits)[0], b.narrowed(bits)[1]) for a, b in zip(self.lower, self.upper)]


def check_surface_crossings(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "crossings"))
    record(evidence, "evidence", ())
    curves, patches = map(bezier_pieces, items(claim["inputs"], "inputs", 2))
    require(len(curves[0].box) == 1 and len(patches[0].box) == 2, "the inputs are not a curve and then a surface")
    require(curves[0].dimension == patches[0].dimension == 3, "the shapes are not in space")
    listed = list(map(_read, items(claim["crossings"], "crossings")))
    for a, b in combinations(listed, 2):
        apart = (x < y for x, y in (*zip(a.upper, b.lower), *zip(b.upper, a.lower)))
        require(any(apart), "two listed meetings are not apart")
    met, hulls = set(), [bounds(patch.net) for patch in patches]
    for curve in curves:
        hull = bounds(curve.net)
        for patch, other in zip(patches, hulls):
            if all(a <= d and c <= b for (a, b), (c, d) in zip(hull, other)):
                met |= _check_pair(curve, patch, listed)
    require(len(met) == len(listed), "a listed meeting is not proved")
    return f"the curve meets the surface at the {len(listed)} listed place(s), and nowhere else"


def _read(given: object) -> Meeting:
    if isinstance(given, dict) and "box" in given:
        sides = [vector(side, "a side", 2) for side in items(record(given, "a meeting", ("box",))["box"], "box", 3)]
        require(all(lower < upper for lower, upper in sides), "a box is empty")
        return Meeting(*([rational_root(x) for x in corner] for corner in zip(*sides)))
    at = [read_root(x, "a parameter") for x in items(record(given, "a meeting", ("at",))["at"], "at", 3)]
    return Meeting(at, at)


def _check_pair(curve: Piece, patch: Piece, listed: list[Meeting]) -> set[int]:
    """Return the indices of the meetings that are on two pieces, having checked that those have no others."""
    gap = Gap(curve, patch)
    here = {index: each for index, each in enumerate(listed) if each.is_in(gap.box) and _is_true(gap, each)}
    # Counting is quicker than deep halving on a patch of low degree, and slower on any other.
    if curve.degrees == (1,) and len(patch.net) <= 9:
        if _is_covered(gap, here.values(), _FEW):
            return set(here)
        try:
            count = gap.most_zeros_of_segment()
        except Rejected:  # The equations have a common factor, whose zeros may all be elsewhere.
            pass
        else:
            require(count == len(here), "the shapes are not shown to have no other meeting")
            return set(here)
    is_complete = _is_covered(gap, here.values(), _MANY) or (
        curve.degrees == (1,) and gap.most_zeros_of_segment() == len(here)
    )
    require(is_complete, "the shapes are not shown to have no other meeting")
    return set(here)


def _is_true(gap: Gap, meeting: Meeting) -> bool:
    """An exact meeting may be on another piece, across a jump. A box is inside this one alone."""
    if meeting.lower is meeting.upper:
        return gap.vanishes(meeting.lower)
    require(gap.restricted(meeting.enclosure(0)).has_just_one_zero(), "a box is not shown to hold just one meeting")
    return True


def _isolating_box(gap: Gap, meeting: Meeting, depth: int) -> Box | None:
    """Return a box round a meeting that holds no other, unless the meeting is tangent."""
    for bits in (*range(1, min(depth, 12)), *range(12, depth, 12)):
        box = []
        for (lower, upper), (first, last) in zip(meeting.enclosure(bits + 64), gap.box):
            step = Fraction(last - first, 2**bits)
            below, above = (lower - first) // step - 1, (upper - first) // step + 2
            box.append((max(first + below * step, first), min(first + above * step, last)))
        if gap.restricted(box).has_one_zero_at_most():
            return box
    return None


def _is_covered(gap: Gap, meetings: Iterable[Meeting], limits: tuple[int, int]) -> bool:
    """Whether halving shows that there are no other meetings than these."""
    (cells, depth), pending, alone = limits, [gap], []
    for meeting in meetings:
        if (box := _isolating_box(gap, meeting, depth)) is None:
            return False
        alone.append(box)
    for _ in range(cells):
        if not pending:
            return True
        cell = pending.pop()
        is_known = any(all(c <= a and b <= d for (a, b), (c, d) in zip(cell.box, box)) for box in alone)
        if not is_known and not cell.has_no_zero():
            if any((b - a) * 2**depth < last - first for (a, b), (first, last) in zip(cell.box, gap.box)):
                break
            pending += cell.halves()
    return False
