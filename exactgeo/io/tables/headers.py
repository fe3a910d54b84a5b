"""Which columns a header's names give to the axes."""

from __future__ import annotations

import re
from collections.abc import Sequence

from exactgeo.errors import InputError, quote

AXES = "xyzw"
CHOOSE = "choose the columns by name or number, as in --columns 2,3,4"
BRACKETED = re.compile(r"\s*[(\[][^)\]]{0,20}[)\]]")

_UNIT = r"(?:[nuµμmck]?m|in|inch(?:es)?|ft|feet|mils?|px|units?|(?:milli|centi)?met(?:er|re)s?)"
_TRAILING_UNIT = re.compile(rf"(?: in |[ _/]+){_UNIT}$")
_UNIT_CELL = re.compile(rf"[(\[]?(?:{_UNIT}|deg|rad|s|%)[)\]]?", re.IGNORECASE)
# What may stand beside an axis's letter in a position's name. The likes of dX and normal_x are no position.
_POSITION = re.compile(r"p|pt|c|pos|position|points?|coords?|coordinates?|loc|location|vertex|[0-9]")
_IDENTIFIER = re.compile(
    r"#?|(.*[\W_]|point|node|pt)?(id|idx|index|label|name|no|nr|number|point|row)\W*|unnamed: 0", re.IGNORECASE
)
_AXIS_WORD = re.compile(r"(?<![^\W_])[xyzw](?![^\W_])", re.IGNORECASE)
_NO_ORDER = re.compile(r"\by ?(?:vs\.?|versus|against|over|=|\()|\b[xyz][ -](?:up|down|forward|left|right)\b")


def bare(name: str) -> str:
    """Return a name in lower case, without its unit."""
    return _TRAILING_UNIT.sub("", BRACKETED.sub("", name).strip("'\ufeff ").lower())


def _families(names: Sequence[str]) -> dict[str, dict[str, list[int]]]:
    """Group the names that are an axis's letter before or after one stem: {stem: {axis: columns}}."""
    families: dict[str, dict[str, list[int]]] = {}
    for column, name in enumerate(map(bare, names)):
        for axis, stem in {(name[:1], name[1:]), (name[-1:], name[:-1])}:
            if axis in tuple(AXES):
                families.setdefault(stem.strip(" _.:-"), {}).setdefault(axis, []).append(column)
    return families


def names_axes(names: Sequence[str]) -> bool:
    return any("x" in family and "y" in family for family in _families(names).values())


def is_only_axes(names: Sequence[str]) -> bool:
    """Whether the names are plainly a header, and no sentence that happens to mention x and y."""
    return names_axes(names) and all(bare(name) in tuple(AXES) or is_identifier(name) for name in names)


def lists_axes_out_of_order(text: str) -> bool:
    """Whether a line mentions the axes in another order, other than as in "y against x" or "z up"."""
    letters = list(dict.fromkeys(_AXIS_WORD.findall(_NO_ORDER.sub("", text.lower()))))
    return letters != sorted(letters, key=AXES.index)


def is_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name))


def is_units(cells: Sequence[str]) -> bool:
    return any(map(_UNIT_CELL.fullmatch, cells)) and all(c in ("", "-") or _UNIT_CELL.fullmatch(c) for c in cells)


def axis_columns(names: Sequence[str], numeric: Sequence[int], dimension: int | None) -> list[int]:
    """Return each axis's column, or nothing if the names do not say. `numeric` are the columns that hold numbers."""
    families = _families(names)
    numeric = [i for i in numeric if i < len(names) and not is_identifier(names[i])]
    numbered = sorted((stem, family["x"]) for stem, family in families.items() if stem.isdigit() and "x" in family)
    fitting = [
        family
        for stem, family in families.items()
        if len(family) > 1
        and (_POSITION.fullmatch(stem) or (numeric and set(numeric) <= {i for c in family.values() for i in c}))
    ]
    if "" in families:
        fitting = [families[""]]
    elif not fitting and 1 < len(numbered) <= len(AXES):  # x1, x2, x3
        fitting = [{axis: columns for axis, (_, columns) in zip(AXES, numbered)}]
    letters = [_AXIS_WORD.findall(names[i].lower()) for i in numeric]
    if not fitting and letters and all(len(each) == 1 for each in letters):  # Easting (X), Northing (Y)
        fitting = [{axis: [column]} for (axis,), column in zip(letters, numeric)]
    if not fitting:
        return []
    found = {axis: columns for axis in AXES if (columns := [i for family in fitting for i in family.get(axis, ())])}
    for axis, columns in found.items():
        if len(columns) > 1:
            raise InputError(f"{' and '.join(quote(names[i]) for i in columns[:2])} could both be {axis}; {CHOOSE}")
    wanted = AXES[: dimension or len(found)]
    if "".join(found) != wanted:
        raise InputError(f"the header names the axes {', '.join(found)}, but {', '.join(wanted)} are needed; {CHOOSE}")
    return [columns[0] for columns in found.values()]


def variable_columns(variables: Sequence[str], names: Sequence[str]) -> list[int]:
    """Return each variable's column, or nothing unless the header names every one, exactly or apart from case."""
    for wanted, given in ((variables, names), (list(map(bare, variables)), list(map(bare, names)))):
        if len(set(wanted)) == len(wanted) and all(given.count(name) == 1 for name in wanted):
            return [given.index(name) for name in wanted]
    return []


def refuse_misplaced(variables: Sequence[str], names: Sequence[str], columns: Sequence[int]) -> None:
    """A header that names only some of the variables must agree with their order."""
    for variable, column in zip(variables, columns):
        if variable in names and (names.count(variable) > 1 or names.index(variable) != column):
            raise InputError(
                f"the header names {quote(variable)}, but not each of {', '.join(variables)} once; {CHOOSE}"
            )


def chosen_columns(columns: Sequence[str | int], names: Sequence[str]) -> list[int]:
    """Return the columns that a user gave by name, or by number from 1."""
    chosen = []
    for column in map(str, columns):
        matches = [i for i, name in enumerate(names) if name.lower() == column.strip().lower()]
        if re.fullmatch(r"[1-9][0-9]{0,8}", column):
            matches = [int(column) - 1]
        elif column == "0":
            raise InputError("there is no column 0: numbers count the columns from 1, whatever the header calls them")
        if len(matches) != 1:
            have = f"the header has {', '.join(map(quote, names[:12]))}" if names else "there is no header"
            raise InputError(f"{len(matches) or 'no'} columns are called {quote(column)}; {have}; numbers start at 1")
        chosen += matches
    if len(set(chosen)) < len(chosen):
        raise InputError("columns names one column twice")
    return chosen
