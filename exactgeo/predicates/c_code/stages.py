"""The functions of a header. Only numbers and our own names go into them."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from decimal import Decimal

from exactgeo.predicates.c_code import runtime
from exactgeo.predicates.c_code.grid import grid_code
from exactgeo.predicates.graph import Graph
from exactgeo.predicates.registers import ExactProgram, allocate

_EXPRESSIONS = {
    "negate": "-{}",
    "abs": "EXACTGEO_V1_abs({})",
    "sqrt": "EXACTGEO_V1_sqrt({})",
    "max": "EXACTGEO_V1_max({}, {})",
    **{symbol: f"{{}} {symbol} {{}}" for symbol in "+-*/"},
}
# Clang does not tell a header about -fassociative-math, but lets it be switched off.
_IN_ORDER = ["#if defined(__clang__) && __clang_major__ >= 13", "#pragma clang fp reassociate(off)", "#endif"]


def function(signature: str, body: Iterable[str], *, apart: bool = False) -> str:
    """Return a static function. One that is `apart` is never inlined, so only its own calls pay for its stack."""
    lines = "\n".join(line if line.startswith("#") else f"    {line}" for line in body)
    storage = "EXACTGEO_V1_APART" if apart else "EXACTGEO_V1_MAY_BE_UNUSED\nstatic inline"
    return f"{storage} {signature}\n{{\n{lines}\n}}\n"


def filter_stage(name: str, program: Graph | None) -> str:
    """Return `int name(const double *values)`, which gives 1 or -1, or 2 to decline."""
    signature = f"int {name}(const double *values)"
    if program is None:
        return function(signature, ["(void)values;", "return 2;"])
    has_root = any(node.operation == "sqrt" for node in program.nodes)
    return (runtime.ROOT + "\n") * has_root + function(signature, [*_IN_ORDER, *_filter_lines(program)])


def _filter_lines(program: Graph) -> Iterator[str]:
    registers, _ = allocate(program)
    names: list[str] = []
    declared = set()
    for register, (operation, places, number) in zip(registers, program.nodes):
        operands = [names[place] for place in places]
        if operation == "variable":
            names.append(f"values[{number}]")
        elif not operands:
            names.append(repr(float(number)) if operation == "bound" else _in_full(float(number)))
        elif operation == "above":
            names.append("")
            yield f"if (!({operands[0]} > {operands[1]}))"
            yield "    return 2;"
        else:
            names.append(f"r{register}")
            yield f"{'double ' * (register not in declared)}r{register} = {_EXPRESSIONS[operation].format(*operands)};"
            declared.add(register)
    yield f"return 2 * ({names[program.outputs[-1]]} > 0) - 1;"


def _in_full(value: float) -> str:
    """Write every digit: C++ before 2017 has no hexadecimal constants, and x87 would not round a short one."""
    text = str(Decimal(value)).lower()
    text = text if "." in text or "e" in text else f"{text}.0"
    return f"({text})" if value < 0 else text


def exact_stage(name: str, graph: Graph, program: ExactProgram) -> str:
    """Return `int name(const double *values)` and what it calls. It gives 1, 0 or -1, and 2 where there is no sign."""
    grids = {f"{name}_grid{limbs}": body for limbs in (1, 2) if (body := grid_code(graph, limbs))}
    parts = [runtime.MULTIWORD, function(f"int {name}_any(const double *values)", _multiword(program), apart=True)]
    body = [f"const unsigned top = EXACTGEO_V1_top(values, {graph.variables});", "int sign = top == 0x7ff ? 2 : 3;"]
    if grids:
        tiers = [function(f"int {n}(const double *values, unsigned top)", b, apart=True) for n, b in grids.items()]
        parts += [runtime.GRID, "#if EXACTGEO_V1_BITS == 64\n" + "\n".join(tiers) + "#endif\n"]
        calls = (line for tier in grids for line in ("if (sign == 3)", f"    sign = {tier}(values, top);"))
        body += ["#if EXACTGEO_V1_BITS == 64", *calls, "#endif"]
    body.append(f"return sign == 3 ? {name}_any(values) : sign;")
    return "\n".join([*parts, function(f"int {name}(const double *values)", body, apart=True)])


def _multiword(program: ExactProgram) -> Iterator[str]:
    yield from _table("uint32_t steps", (str(entry) for step in program.steps for entry in step))
    yield from _table("uint32_t offsets", map(str, program.offsets))
    yield from _table("uint64_t constants", (f"{word:#x}u" for word in program.constants or [0]))
    yield f"EXACTGEO_V1_number registers[{len(program.offsets) - 1}];"
    yield f"EXACTGEO_V1_word pool[{program.offsets[-1]} * (64 / EXACTGEO_V1_BITS)];"
    yield f"EXACTGEO_V1_run(values, steps, {len(program.steps)}, constants, offsets, registers, pool);"
    sign, *defined = (f"registers[{output}].sign" for output in program.outputs)
    yield f"return {defined[0]} ? {sign} : 2;" if defined else f"return {sign};"


def _table(declaration: str, entries: Iterable[str]) -> Iterator[str]:
    yield f"static const {declaration}[] = {{"
    line = "   "
    for entry in entries:
        if len(line) + len(entry) > 112:
            yield line
            line = "   "
        line += f" {entry},"
    yield line
    yield "};"


def comment(*paragraphs: str) -> str:
    """Return a block comment. A paragraph that starts with a space keeps its lines."""
    texts = (each if each.startswith(" ") else textwrap.fill(each, 116) for each in paragraphs)
    lines = "\n\n".join(texts).replace("*/", "* /").replace("/*", "/ *").split("\n")
    return "/" + "\n".join(f" * {line}".rstrip() for line in lines)[1:] + "\n */\n"
