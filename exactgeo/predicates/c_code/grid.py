"""Unrolled integer code for inputs that lie on a common grid of 61 or about 120 bits, as nearly all real ones do.

The graph is made homogeneous with one more input, the number 1, so that the grid's unit does not change any sign. A
number is Σ limb_i 2**(radix i), with signed limbs that may overlap, so a sum needs no carries and a product no signs.
The size of every limb is bounded as the code is written. It is held in 64 bits if its bound allows, and else in 128,
and carries are passed on only before a product, or where a bound would not fit.
"""

from __future__ import annotations

from itertools import zip_longest
from typing import NamedTuple

from exactgeo.predicates.graph import Graph, power_by_squaring

_NARROW = 2**63
_WIDE = 2**127 - 2**80  # With room for a carry.
_INPUT_BITS = 61
# Longer code costs more to compile than it saves.
_MOST_PRODUCTS = 1_200


class _Limb(NamedTuple):
    text: str
    bound: int


class _Number(NamedTuple):
    limbs: tuple[_Limb, ...]
    bound: int
    degree: int


class _UnfitError(Exception):
    """A column would overflow, or the code is too long."""


def grid_code(graph: Graph, input_limbs: int) -> list[str] | None:
    """Return the body of a function of `values` and their `top` exponent. It returns 3 if they are off its grid."""
    found = []
    for radix in (62, 60, 56):
        try:
            writer = _Writer(radix, input_limbs)
            writer.write(graph)
            found.append((writer.products + len(writer.lines), writer.lines))
        except _UnfitError:
            continue
    return min(found)[1] if found else None


class _Writer:
    def __init__(self, radix: int, input_limbs: int) -> None:
        self.radix, self.input_limbs = radix, input_limbs
        self.lines: list[str] = []
        self.products = 0
        self.inputs: dict[str, _Number] = {}
        self.narrowed: dict[_Number, _Number] = {}
        self.multiplied: dict[tuple[_Number, _Number], _Number] = {}

    def write(self, graph: Graph) -> None:
        numbers: list[_Number] = []
        for operation, places, value in graph.nodes:
            operands = [numbers[place] for place in places]
            if operation == "variable":
                numbers.append(self.input(f"values + {value}"))
            elif operation == "constant":
                numbers.append(self.constant(int(value)))
            elif operation == "sign":
                numbers.append(self.sign(*operands))
            else:
                numbers.append(self.product(*operands) if operation == "*" else self.sum(operation, *operands))
        sign, *defined = (self.sign(numbers[output]).limbs[0].text for output in graph.outputs)
        if not self.inputs:
            raise _UnfitError
        result = f"{defined[0]} ? (int){sign} : 2" if defined else f"(int){sign}"
        self.lines = [*self.loads(), *self.lines, f"return {result};"]

    def loads(self) -> list[str]:
        lines = ["uint64_t lost = 0;", f"int64_t in[{self.input_limbs * len(self.inputs)}];"]
        if "&one" in self.inputs:
            lines += ["const double one = 1;", "top = top > 1023 ? top : 1023;"]
        for place, address in enumerate(self.inputs):
            bits = f"EXACTGEO_V1_bits({address})"
            if self.input_limbs == 1:
                lines.append(f"in[{place}] = EXACTGEO_V1_short({bits}, top, &lost);")
            else:
                lines.append(f"EXACTGEO_V1_long({bits}, top, {self.radix}, &lost, in + {2 * place});")
        return [*lines, "if (lost)", "    return 3;"]

    def input(self, address: str) -> _Number:
        if address not in self.inputs:
            bounds = [2**self.radix - 1] * (self.input_limbs - 1) + [2**_INPUT_BITS - 1]
            limbs = tuple(_Limb(f"in[{i}]", b) for i, b in enumerate(bounds, self.input_limbs * len(self.inputs)))
            self.inputs[address] = _Number(limbs, 2 ** (_INPUT_BITS + self.radix * (self.input_limbs - 1)) - 2, 1)
        return self.inputs[address]

    def constant(self, value: int) -> _Number:
        if value.bit_length() > self.radix * _MOST_PRODUCTS:
            raise _UnfitError
        digits = (abs(value) >> at & 2**self.radix - 1 for at in range(0, value.bit_length() or 1, self.radix))
        return _Number(tuple(_Limb(f"({'-' * (value < 0)}INT64_C({d}))", d) for d in digits), abs(value), 0)

    def declare(self, text: str, bound: int) -> _Limb:
        if bound > _WIDE + 2**79 or len(self.lines) > 3 * _MOST_PRODUCTS:
            raise _UnfitError
        name = f"t{len(self.lines)}"
        self.lines.append(f"const {'int64_t' if bound < _NARROW else 'EXACTGEO_V1_wide'} {name} = {text};")
        return _Limb(name, bound)

    def sum(self, operation: str, a: _Number, b: _Number) -> _Number:
        if a.degree != b.degree:
            lower, higher = sorted((a, b), key=lambda number: number.degree)
            raised = self.product(
                lower, power_by_squaring(self.input("&one"), higher.degree - lower.degree, self.product)
            )
            a, b = (raised, b) if lower is a else (a, raised)
        for _ in range(2):
            if any(x.bound + y.bound > _WIDE for x, y in zip(a.limbs, b.limbs)):
                is_first = max(x.bound for x in a.limbs) >= max(y.bound for y in b.limbs)
                a, b = (self.narrow(a), b) if is_first else (a, self.narrow(b))
        limbs = []
        for x, y in zip_longest(a.limbs, b.limbs, fillvalue=_Limb("0", 0)):
            bound = x.bound + y.bound
            limbs.append(self.declare(f"{_widened(bound)}{x.text} {operation} {y.text}", bound))
        return _Number(tuple(limbs), a.bound + b.bound, a.degree)

    def product(self, a: _Number, b: _Number) -> _Number:
        if (a, b) not in self.multiplied:
            left, right = self.narrow(a).limbs, self.narrow(b).limbs
            self.products += len(left) * len(right)
            if self.products > _MOST_PRODUCTS:
                raise _UnfitError
            limbs = []
            for column in range(len(left) + len(right) - 1):
                pairs = [(x, right[column - i]) for i, x in enumerate(left) if 0 <= column - i < len(right)]
                if (bound := sum(x.bound * y.bound for x, y in pairs)) > _WIDE:
                    raise _UnfitError
                limbs.append(self.declare(" + ".join(f"{_widened(bound)}{x.text} * {y.text}" for x, y in pairs), bound))
            self.multiplied[a, b] = _Number(tuple(limbs), a.bound * b.bound, a.degree + b.degree)
        return self.multiplied[a, b]

    def carried(self, number: _Number, top_below: int) -> tuple[_Limb, ...]:
        """Return limbs in [0, 2**radix), and a last one with the sign. That is the number shifted down, so bounded."""
        limbs: list[_Limb] = []
        rest, mask = number.limbs[0], 2**self.radix - 1
        for place in range(1, _MOST_PRODUCTS):
            top = -(-number.bound >> self.radix * (place - 1))
            if place >= len(number.limbs) and top < top_below:
                return (*limbs, self.declare(f"{'(int64_t)' * (top < _NARROW)}{rest.text}", top))
            limbs.append(self.declare(f"(int64_t){rest.text} & INT64_C({mask:#x})", mask))
            more = number.limbs[place] if place < len(number.limbs) else _Limb("0", 0)
            bound = max((rest.bound >> self.radix) + 1 + more.bound, _NARROW)
            rest = self.declare(f"((EXACTGEO_V1_wide){rest.text} >> {self.radix}) + {more.text}", bound)
        raise _UnfitError

    def narrow(self, number: _Number) -> _Number:
        if all(limb.bound < _NARROW for limb in number.limbs):
            return number
        if number not in self.narrowed:
            self.narrowed[number] = number._replace(limbs=self.carried(number, 2 ** (self.radix + 1)))
        return self.narrowed[number]

    def sign(self, number: _Number) -> _Number:
        *lower, top = (limb.text for limb in self.carried(number, _WIDE))
        is_nonzero = " | ".join([top, *lower])
        return _Number((self.declare(f"(({is_nonzero}) != 0) - 2 * ({top} < 0)", 1),), 1, 0)


def _widened(bound: int) -> str:
    return "(EXACTGEO_V1_wide)" * (bound >= _NARROW)
