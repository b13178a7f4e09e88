"""A SIMD value for numba: eight doubles, one for each of eight parameter vectors.

The filter's recursions are the same for every parameter vector, so it runs eight at the price
of one. An explicit LLVM vector does not depend on the auto-vectoriser, and is split into
whatever registers the processor has.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

from fsengine.aliases import Floats
from fsengine.compilation import helper

intrinsic: Any = extending.intrinsic  # its annotations describe the definition, not the call

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)

Lanes = Any
"""A vector of WIDTH doubles, with + - * / against its kind or a number."""
LaneArray = Any
"""A pointer to consecutive Lanes, indexed without checks."""


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float64)
    single = builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, WIDTH)(None))


@intrinsic
def spread(typing_context: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return as_vector(context, builder, arguments[0], signature.args[0])

    return _LANES(number), generate


@intrinsic
def lane(typing_context: Any, lanes: Any, index: Any) -> Any:
    """The number in one lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(_LANES, types.intp), generate


@intrinsic
def lane_array(typing_context: Any, storage: Any, start: Any) -> Any:
    """The rows of `allocate`d storage from `start` on. The storage must outlive the pointer."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])

    return types.CPointer(_LANES)(storage, types.intp), generate


@intrinsic
def numbers(typing_context: Any, array: Any) -> Any:
    """A contiguous array as a flat pointer, which spares the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate


@helper
def allocate(rows: int) -> Floats:
    """(rows, WIDTH) storage, aligned as vector loads require."""
    raw = np.empty((rows + 1) * WIDTH)
    skip = -(np.int64(raw.ctypes.data) // 8) % WIDTH
    return raw[skip : skip + rows * WIDTH].reshape(rows, WIDTH)


def _define(instruction: str, *operators: Any) -> None:
    @intrinsic
    def apply(typing_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            vectors = [as_vector(context, builder, *pair) for pair in pairs]
            return getattr(builder, instruction)(*vectors, flags=("contract",))

        return _LANES(left, right), generate

    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares the signatures
        return (lambda left, right: apply(left, right)) if _LANES in (left, right) else None

    for function in operators:
        overload(function, jit_options={"forceinline": True})(choose)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
