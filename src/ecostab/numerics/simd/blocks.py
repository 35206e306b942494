"""Blocks of `WIDTH` neighbouring doubles of a plain array, as `Lanes`.

Indices count through a C-contiguous array as if it were flat and are not checked, so arrays come
from `zeros`, which pads them.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ecostab.numerics.simd.lanes import _LANES, WIDTH, Lanes, every_lane, formula

_CACHE_LINE = 64
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)


def padded(length: int) -> int:
    """The length rounded up to whole blocks."""
    return -(-length // WIDTH) * WIDTH


def zeros(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, with the last axis padded to whole blocks."""
    shape = (*shape[:-1], padded(shape[-1]))
    size = math.prod(shape) * 8
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(np.float64).reshape(shape)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    """The address of the entry `arguments[1]` of the array `arguments[0]`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), kind.as_pointer())


def _doubles(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The block that starts at an index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _DOUBLES), align=8)

    return (_LANES(array, types.intp), generate) if _doubles(array) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, block: Any) -> Any:
    """Write a block from an index on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, _DOUBLES)
        builder.store(arguments[2], address, align=8)

    return (types.void(array, types.intp, _LANES), generate) if _doubles(array) else None


@intrinsic
def _entry(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _DOUBLES.element))

    return (types.float64(array, types.intp), generate) if _doubles(array) else None


@formula
def repeat(array: np.ndarray, index: int) -> Lanes:
    """A block of the one value at an index."""
    return every_lane(_entry(array, index))


@intrinsic
def total(typing: Any, block: Any) -> Any:
    """The sum of a block, by halves."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, half = arguments[0], WIDTH // 2
        while half:
            places = ir.VectorType(ir.IntType(32), half)
            low = builder.shuffle_vector(sums, sums, places(list(range(half))))
            high = builder.shuffle_vector(sums, sums, places(list(range(half, 2 * half))))
            sums, half = builder.fadd(low, high), half // 2
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_LANES), generate
