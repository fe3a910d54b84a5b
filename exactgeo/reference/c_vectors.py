"""Vectors as a header for C99 and C++."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from string import Template

from exactgeo.reference import columns
from exactgeo.reference.formats import Writer
from exactgeo.reference.kind import Field, Holds
from exactgeo.results import Json

_HEAD = Template("""\
/* Test vectors of the kind $kind, seed $seed, version 1. Written by `exactgeo vectors`.
 * The cases are *${name}_cases[0] to *${name}_cases[${name}_count - 1]. Every list is flat.$about */
#ifndef EXACTGEO_${name}_H
#define EXACTGEO_${name}_H

#ifndef EXACTGEO_VECTORS_1
#define EXACTGEO_VECTORS_1
#include <limits.h>
#include <stddef.h>

#define EXACTGEO_NULL INT_MIN

/* The nearest double, the doubles on either side, and the exact form. That is NULL if it is too long for C. */
typedef struct { double value, below, above; const char *exact; } exactgeo_real;
typedef struct { size_t size; const exactgeo_real *items; } exactgeo_reals;
typedef struct { size_t size; const double *items; } exactgeo_doubles;
typedef struct { size_t size; const int *items; } exactgeo_ints;

/* Each direction of a surface, and each segment of a path, has a degree, a count of control points, and knots. */
typedef struct {
    const char *type;
    int dimension;
    exactgeo_ints degrees, sizes;
    exactgeo_doubles knots, points, weights;
    exactgeo_ints starts;
} exactgeo_shape;
#endif

typedef struct {
    const char *id, *flags;
    double margin;
    exactgeo_shape $roles;
$fields
} ${name}_case;
""")
_LONGEST_STRING = 4095
_WHOLE = ("degrees", "sizes", "starts")
_NO_LIST = "{0, NULL}"
_NO_SHAPE = "{NULL, 0, " + ", ".join([_NO_LIST] * 6) + "}"


class HeaderWriter(Writer):
    def head(self) -> str:
        fields = (f"    {_type(field)}{field.column}; /* {field.about} */" for field in self.kind.fields)
        roles = ", ".join(self.kind.roles)
        about = "".join(f"\n * {key}: {_in_comment(value)}" for key, value in self.kind.about.items())
        return _HEAD.substitute(
            about=about, name=self.name, kind=self.kind.name, seed=self.seed, roles=roles, fields="\n".join(fields)
        )

    def case(self, case: Json, position: int) -> str:
        name, lines = f"{self.name}_{position}", [""]

        def listed(element: str, column: str, items: Sequence[str]) -> str:
            if not items:
                return _NO_LIST
            lines.append(f"static const {element} {name}_{column}[] = {{{', '.join(items)}}};")
            return f"{{{len(items)}, {name}_{column}}}"

        members = [_string(case["id"]), _string(" ".join(case["flags"])), _number(case["margin"])]
        for role, described in zip(self.kind.roles, roles := columns.role_columns(self.kind, case["inputs"])):
            (kind,), (dimension,) = described["type"], described["dimension"]
            parts = [
                listed("int" if column in _WHOLE else "double", f"{role}_{column}", [*map(_number, described[column])])
                for column in ("degrees", "sizes", "knots", "points", "weights", "starts")
            ]
            members.append(f"{{{_string(kind)}, {dimension}, {', '.join(parts)}}}")
        members += [_NO_SHAPE] * (len(self.kind.roles) - len(roles))
        for field in self.kind.fields:
            items = [_value(value) for value in columns.values(case["expected"], field)]
            element = "exactgeo_real" if field.holds.is_real else "int"
            members.append(listed(element, field.column, items) if field.is_list else items[0])
        return "\n".join([*lines, f"static const {self.name}_case {name} = {{{', '.join(members)}}};\n"])

    def tail(self, positions: Sequence[int]) -> Iterator[str]:
        yield f"\nenum {{ {self.name}_count = {len(positions)} }};\n"
        yield f"static const {self.name}_case *const {self.name}_cases[] = {{\n"
        yield from (f"    &{self.name}_{position},\n" for position in positions)
        yield "    NULL\n};\n\n#endif\n"


def _in_comment(value: object) -> str:
    """Write JSON in which nothing can end a comment, or begin a trigraph."""
    return json.dumps(value).replace("*/", "*\\/").replace("/*", "/\\u002a").replace("?", "\\u003f")


def _type(field: Field) -> str:
    if field.holds is Holds.WORD:
        return "const char *"
    if field.holds.is_real:
        return "exactgeo_reals " if field.is_list else "exactgeo_real "
    return "exactgeo_ints " if field.is_list else "int "


def _value(value: object) -> str:
    if isinstance(value, dict):
        doubles = ", ".join(_number(value[part]) for part in ("double", "below", "above"))
        exact = columns.exact_text(value)
        return f"{{{doubles}, {_string(exact) if len(exact) <= _LONGEST_STRING else 'NULL'}}}"
    return _string(value) if isinstance(value, str) else str(int(value)) if isinstance(value, int) else "EXACTGEO_NULL"


def _number(value: float) -> str:
    """Seventeen digits survive a compiler that rounds twice, and C++ before 2017 has no hexadecimal constants."""
    if isinstance(value, int):
        return str(value)
    text = f"{value:.17g}"
    return text if "." in text or "e" in text else f"{text}.0"


def _string(text: str) -> str:
    """Quote text of our own making: names were escaped when they went into ids."""
    return f'"{text}"'
