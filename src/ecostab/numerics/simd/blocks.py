"""Arithmetic on a block of 16 neighbouring doubles at once, inside kernels.

A block takes `+`, `-`, `*`, `/`, `>` and `abs`, with another block or a float. LLVM maps it onto
the vector registers that the processor has. Indices count through a C-contiguous array as if it
were flat and are not checked, so arrays come from `zeros`, which pads them.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

BLOCK = 16
Block = Any

_CACHE_LINE = 64
_DOUBLES = ir.VectorType(ir.DoubleType(), BLOCK)
_BITS = ir.VectorType(ir.IntType(1), BLOCK)


def padded(length: int) -> int:
    """The length rounded up to whole blocks."""
    return -(-length // BLOCK) * BLOCK


def zeros(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, with the last axis padded to whole blocks."""
    shape = (*shape[:-1], padded(shape[-1]))
    size = math.prod(shape) * 8
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(np.float64).reshape(shape)


class _BlockType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_block, _mask = _BlockType("ecostab.Block"), _MaskType("ecostab.BlockMask")
register_model(_BlockType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _spread(builder: Any, value: Any) -> Any:
    """A scalar in every place. A vector is left as it is."""
    if isinstance(value.type, ir.VectorType):
        return value
    empty = ir.Constant(ir.VectorType(value.type, BLOCK), None)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), BLOCK)(None))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    """Of the entry `arguments[1]` of the array `arguments[0]`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), kind.as_pointer())


def _doubles(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


def _operand(kind: Any) -> Any:
    return _block if kind == _block else types.float64


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The block that starts at an index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _DOUBLES), align=8)

    return (_block(array, types.intp), generate) if _doubles(array) else None


@intrinsic
def repeat(typing: Any, array: Any, index: Any) -> Any:
    """A block of the one value at an index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, _DOUBLES.element)
        return _spread(builder, builder.load(address))

    return (_block(array, types.intp), generate) if _doubles(array) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, block: Any) -> Any:
    """Write a block from an index on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, _DOUBLES)
        builder.store(arguments[2], address, align=8)

    signature = types.void(array, types.intp, _block)
    return (signature, generate) if _doubles(array) else None


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """As `np.where`, for blocks and floats."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*(_spread(builder, argument) for argument in arguments))

    return _block(_mask, _operand(chosen), _operand(otherwise)), generate


def _extreme(comparison: str) -> Any:
    @intrinsic
    def extreme(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            a, b = (_spread(builder, argument) for argument in arguments)
            return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

        return _block(_block, _operand(right)), generate

    return extreme


maximum, minimum = _extreme(">"), _extreme("<")


@intrinsic
def filled(typing: Any, value: Any) -> Any:
    """A block of one value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(builder, arguments[0])

    return _block(types.float64), generate


@intrinsic
def total(typing: Any, block: Any) -> Any:
    """The sum of a block, by halves."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, half = arguments[0], BLOCK // 2
        while half:
            places = ir.VectorType(ir.IntType(32), half)
            low = builder.shuffle_vector(sums, sums, places(list(range(half))))
            high = builder.shuffle_vector(sums, sums, places(list(range(half, 2 * half))))
            sums, half = builder.fadd(low, high), half // 2
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_block), generate


@intrinsic
def _absolute(typing: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{BLOCK}f64")
        return builder.call(function, arguments)

    return _block(_block), generate


@overload(abs, strict=False)
def _overload_abs(block: Any) -> Any:
    return (lambda block: _absolute(block)) if block == _block else None


def _define(operation: Any, result: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Give blocks a binary operator."""

    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, *(_spread(builder, argument) for argument in arguments))

        return result(_operand(left), _operand(right)), generate

    @overload(operation, strict=False)
    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if _block in (left, right) else None


# A product and a sum may fuse into one instruction. Nothing is reordered.
_FUSE = ("contract",)
_define(operator.add, _block, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_define(operator.sub, _block, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_define(operator.mul, _block, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_define(operator.truediv, _block, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.gt, _mask, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
