"""Straight-line code for the filter's two n² loops, for the monthly and quarterly state sizes.

With no loop around them the n vectors that every row needs stay in registers, which saves a
fifth of the time of a pass. Other sizes take the loops in `recursions`.
"""

from collections.abc import Callable
from typing import Any

from numba import types

from fsengine.kernels.lanes import as_vector, intrinsic

SIZES = (5, 13)
_FUSED = {"flags": ("contract",)}


def _by_size(context: Any, builder: Any, n: Any, emit: Callable[[int], None]) -> Any:
    """Emit the code for each size under its test; return whether one of them ran."""
    ran = context.get_constant(types.boolean, False)
    for size in SIZES:
        matches = builder.icmp_signed("==", n, n.type(size))
        with builder.if_then(matches):
            emit(size)
        ran = builder.or_(ran, matches)
    return ran


@intrinsic
def unrolled_product(typing_context: Any, matrix: Any, z: Any, n: Any, out: Any) -> Any:
    """out = matrix · z, from the lower triangle. False, with nothing done, for other sizes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix, z, n, out = arguments

        def emit(size: int) -> None:
            numbers = [builder.load(builder.gep(z, [n.type(i)])) for i in range(size)]
            factors = [as_vector(context, builder, x, types.float64) for x in numbers]
            sums: list[Any] = []
            for i in range(size):
                row = [builder.gep(matrix, [n.type(i * size + j)]) for j in range(i + 1)]
                sums.append(builder.fmul(builder.load(row[i]), factors[i], **_FUSED))
                for j, entry in enumerate(map(builder.load, row[:i])):
                    for target, source in ((i, j), (j, i)):
                        term = builder.fmul(entry, factors[source], **_FUSED)
                        sums[target] = builder.fadd(sums[target], term, **_FUSED)
            for i, total in enumerate(sums):
                builder.store(total, builder.gep(out, [n.type(i)]))

        return _by_size(context, builder, n, emit)

    return types.boolean(matrix, z, types.intp, out), generate


@intrinsic
def unrolled_downdate(typing_context: Any, matrix: Any, vector: Any, weight: Any, n: Any) -> Any:
    """matrix −= weight · vector vector', in the lower triangle. False for other sizes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix, vector, weight, n = arguments

        def emit(size: int) -> None:
            entries = [builder.load(builder.gep(vector, [n.type(i)])) for i in range(size)]
            for i in range(size):
                gain = builder.fmul(entries[i], weight)
                for j in range(i + 1):
                    place = builder.gep(matrix, [n.type(i * size + j)])
                    term = builder.fmul(gain, entries[j], **_FUSED)
                    builder.store(builder.fsub(builder.load(place), term, **_FUSED), place)

        return _by_size(context, builder, n, emit)

    return types.boolean(matrix, vector, weight, types.intp), generate
