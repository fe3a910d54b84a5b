"""Where each IGES entity that is made of others keeps its pointers to them."""

from exactgeo.io.iges.geometry import Cursor
from exactgeo.io.iges.syntax import Entry

_PARENTS = {102, 108, 118, 120, 122, 130, 140, 141, 142, 143, 144, 184, 186, 308, 320, 408, 430, 504, 508, 510, 514}
# An entity may end early, before pointers that name nothing. These are the counts of parameters up to its last.
_OPTIONAL_POINTERS = {108: 5, 142: 4, 144: 4}
_GROUP, _GROUP_FORMS = 402, (1, 7, 14, 15)


def has_members(entry: Entry) -> bool:
    """A group only matters if it moves its members."""
    return entry.type in _PARENTS or (entry.type == _GROUP and entry.form in _GROUP_FORMS and entry.matrix != 0)


def members_of(kind: int, cursor: Cursor) -> tuple[list[int], list[int], list[int]]:
    """Return an entity's parts, which move with it; its curves in parameter space; and the others that it names.

    A surface comes first among the parts, and 0 names nothing.
    """
    cursor.pad(_OPTIONAL_POINTERS.get(kind, 0))
    take = cursor.wholes
    match kind:
        case 102 | 184 | 402:
            return take(*take(1)), [], []
        case 118 | 120:
            return take(2), [], []
        case 122 | 130 | 430:
            return take(1), [], []
        case 108 | 140:
            cursor.take(4)
            return take(1), [], []
        case 141:
            _, _, surface, count = take(4)
            curves, parametric = [], []
            for _ in range(count):
                curves.append(take(2)[0])
                parametric += take(*take(1))
            return curves, parametric, [surface]
        case 142:
            _, surface, flat, curve = take(4)
            return [curve], [flat], [surface]
        case 143:
            _, surface, count = take(3)
            return [surface, *take(count)], [], []
        case 144:
            surface, _, count, outer = take(4)
            return [surface, outer, *take(count)], [], []
        case 186:
            shell, _, count = take(3)
            return [shell, *take(2 * count)[::2]], [], []
        case 308 | 320:
            cursor.take(2)
            return take(*take(1)), [], []
        case 408:
            return [], [], take(1)
        case 504:
            edges = take(5 * take(1)[0])
            return edges[::5], [], edges[1::5] + edges[3::5]
        case 508:
            lists, parametric = [], []
            for _ in range(*take(1)):
                _, holder, _, _, count = take(5)
                lists.append(holder)
                parametric += take(2 * count)[1::2]
            return lists, parametric, []
        case 510:
            surface, count, _ = take(3)
            return [surface, *take(count)], [], []
    return take(2 * take(1)[0])[::2], [], []
