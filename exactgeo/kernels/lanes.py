"""`Lanes`: sixteen doubles that Numba holds as one LLVM vector, which becomes the host's SIMD registers.

A formula written for floats then runs across points. Left to the loop vectorizer, its partial results would go
through memory at every step. Sixteen gives enough independent operations to hide their latency.
"""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from exactgeo.kernels.compilation import inline
from exactgeo.kernels.errorfree import product_error, two_sum

WIDTH = 16
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="exactgeo.Lanes")


_LANES = Lanes()
register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    single = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, WIDTH)(None))


def _call(builder: Any, name: str, *operands: Any) -> Any:
    kind = operands[0].type
    suffix = f"v{WIDTH}f64" if kind == _VECTOR else "f64"
    signature = ir.FunctionType(kind, [kind] * len(operands))
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"{name}.{suffix}"), operands)


def _define_operator(function: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
            return getattr(builder, instruction)(*(_spread(builder, operand) for operand in operands))

        return _LANES(a, b), emit

    def select(a, b):  # type: ignore[no-untyped-def]  # Numba compares these signatures, annotations too.
        if _LANES in (a, b) and {a, b} <= {_LANES, types.float64}:
            return lambda a, b: apply(a, b)
        return None

    overload(function, jit_options={"forceinline": True})(select)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@intrinsic
def _absolute(_: Any, a: Any) -> Any:
    return a(a), lambda context, builder, signature, operands: _call(builder, "llvm.fabs", *operands)


@intrinsic
def _fused_error(_: Any, a: Any, b: Any, rounded: Any) -> Any:
    # llvm.fma rounds once on any host: without the instruction it calls the C library.
    def emit(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        return _call(builder, "llvm.fma", *operands[:2], builder.fneg(operands[2]))

    return a(a, b, rounded), emit


overload(abs, jit_options={"forceinline": True})(lambda a: (lambda a: _absolute(a)) if a == _LANES else None)
overload(product_error, jit_options={"forceinline": True})(
    lambda a, b, rounded: lambda a, b, rounded: _fused_error(a, b, rounded)
)
inline(two_sum)


def _row(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, operands[0]).data
    first = builder.gep(data, [builder.mul(operands[1], operands[1].type(WIDTH))])
    return builder.bitcast(first, _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Read a row of a contiguous array with `WIDTH` columns."""
    return _LANES(array, types.intp), lambda *site: site[1].load(_row(*site), align=8, typ=_VECTOR)


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, operands: Any) -> None:
        builder.store(operands[2], _row(context, builder, signature, operands), align=8)

    return types.void(array, types.intp, value), emit
