"""Straight-line code for the filter's n² loop, for the monthly and quarterly state sizes.

With no loop around it the n vectors that every row needs stay in registers. Other sizes take the
loop in `recursions`.
"""

from typing import Any

from numba import types
from numba.core import cgutils

from fsengine.kernels.lanes import intrinsic

SIZES = (5, 12, 13, 14)
_FUSED = {"flags": ("contract",)}


@intrinsic
def unrolled_condition(
    typing_context: Any,
    covariance: Any,
    means: Any,
    columns: Any,
    projected: Any,
    errors: Any,
    weight: Any,
    n: Any,
) -> Any:
    """As `recursions.condition`. False, with nothing done, for other sizes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        covariance, means, columns, projected, errors, weight, n = arguments

        def add(start: Any, factor: Any, entries: list[Any]) -> None:
            for j, entry in enumerate(entries):
                place, term = builder.gep(start, [n.type(j)]), builder.fmul(factor, entry, **_FUSED)
                builder.store(builder.fadd(builder.load(place), term, **_FUSED), place)

        ran = context.get_constant(types.boolean, False)
        for size in SIZES:
            matches = builder.icmp_signed("==", n, n.type(size))
            ran = builder.or_(ran, matches)
            with builder.if_then(matches):
                entries = [builder.load(builder.gep(projected, [n.type(i)])) for i in range(size)]
                with cgutils.for_range(builder, columns) as column:
                    scaled = builder.fmul(builder.load(builder.gep(errors, [column.index])), weight)
                    add(builder.gep(means, [builder.mul(column.index, n)]), scaled, entries)
                for i in range(size):
                    gain = builder.fneg(builder.fmul(entries[i], weight))
                    add(builder.gep(covariance, [n.type(i * size)]), gain, entries[: i + 1])
        return ran

    return types.boolean(
        covariance, means, types.intp, projected, errors, weight, types.intp
    ), generate
