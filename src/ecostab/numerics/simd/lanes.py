"""Values with one lane per replicate, so that one SIMD instruction serves many replicates.

Inside a kernel, `Lanes` (floats), `Words` (unsigned 64-bit integers) and `Mask` (booleans) take
the usual operators, mix with plain numbers, and fill arrays. `value[lane]` reads one lane. They are
LLVM vectors, which LLVM maps onto whatever registers the CPU has. Every lane gets the same IEEE
operations, so a replicate's numbers depend neither on its lane nor on its neighbours.

`Singles` and `Halves` are floats and words of 32 bits. Only normal draws use them.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_jitable,
    register_model,
    type_callable,
)
from numba.np.arrayobj import populate_array

from ecostab.numerics.jit import Function

WIDTH = 16
_LANE_INDICES = np.arange(WIDTH)
_LANE_NUMBERS = _LANE_INDICES.astype(float)

Lanes: TypeAlias = Any
Words: TypeAlias = Any
Mask: TypeAlias = Any
Singles: TypeAlias = Any
Halves: TypeAlias = Any
LaneArray: TypeAlias = Any
"""A vector or matrix whose entries are `Lanes`."""


def routine(function: Function) -> Function:
    """A function on lanes for kernels to call, which Python cannot.

    It only borrows arrays, which spares it the atomic counting of references to them.
    """
    return _compile(function, _nrt=False)


def formula(function: Function) -> Function:
    """A `routine` that is compiled into each caller."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_routine(function: Function) -> Function:
    """A `routine` that may create arrays."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: bool) -> Function:
    return cast(Function, register_jitable(error_model="numpy", **options)(function))


class _Vector(types.Type):
    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        super().__init__(f"lanes_of_{scalar}")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.scalar).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, WIDTH))


_LANES, _WORDS, _MASK = _Vector(types.float64), _Vector(types.uint64), _Vector(types.boolean)
_SINGLES, _HALVES = _Vector(types.float32), _Vector(types.uint32)
_INDEX = ir.IntType(32)


def _spread(context: Any, builder: Any, value: Any, given: Any, vector: _Vector) -> Any:
    """The value as a vector: a plain number goes into every lane."""
    if given == vector:
        return value
    blank = context.get_value_type(vector)(ir.Undefined)
    scalar = context.cast(builder, value, given, vector.scalar)
    first = builder.insert_element(blank, scalar, _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(_INDEX, WIDTH)(None))


def _lanewise(function: Any, operands: tuple, result: _Vector, emit: Callable) -> None:
    """Define a function of vectors, any but one of which may be a plain number."""
    plain = (types.Integer, types.Float, types.Boolean)

    def typer(*given: Any) -> _Vector | None:
        fits = [g == o or isinstance(g, plain) for g, o in zip(given, operands, strict=True)]
        return result if all(fits) and any(isinstance(g, _Vector) for g in given) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = zip(values, signature.args, operands, strict=True)
        return emit(builder, *(_spread(context, builder, *each) for each in given))

    typers = (lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c))
    type_callable(function)(lambda context: typers[len(operands) - 1])
    for place in np.ndindex((len(plain) + 1,) * len(operands)):
        if 0 in place:
            pattern = [(operand, *plain)[k] for operand, k in zip(operands, place, strict=True)]
            lower_builtin(function, *pattern)(lower)


def _llvm(name: str) -> Callable:
    def emit(builder: Any, *values: Any) -> Any:
        signature = ir.FunctionType(values[0].type, [value.type for value in values])
        full_name = f"llvm.{name}.v{WIDTH}{values[0].type.element.intrinsic_name}"
        function = cgutils.get_or_insert_function(builder.module, signature, full_name)
        return builder.call(function, values)

    return emit


def _compare(symbol: str) -> Callable:
    return lambda builder, left, right: builder.fcmp_ordered(symbol, left, right)


def _convert(instruction: str, element: Any) -> Callable:
    vector = ir.VectorType(element, WIDTH)
    return lambda builder, value: getattr(builder, instruction)(value, vector)


def where(condition: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """Choose lane by lane."""


def fma(left: Lanes, right: Lanes, addend: Lanes) -> Lanes:
    """left·right + addend, in one instruction where the CPU has one."""


def sqrt(value: Lanes) -> Lanes:
    """The square root."""


def as_words(value: Lanes) -> Words:
    """The bits of floats."""


def as_floats(words: Words) -> Lanes:
    """The floats that have these bits."""


def low_halves(words: Words) -> Halves:
    """The last 32 bits."""


def to_singles(halves: Halves) -> Singles:
    """The values of words that are read as signed integers."""


def to_doubles(singles: Singles) -> Lanes:
    """The same values in double precision."""


_Builder = ir.IRBuilder
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
for _vector, _operators in (
    (_LANES, _ARITHMETIC),
    (_SINGLES, _ARITHMETIC),
    (_HALVES, {"add": "add", "sub": "sub", "xor": "xor", "lshift": "shl", "rshift": "lshr"}),
    (_WORDS, {"add": "add", "sub": "sub", "mul": "mul", "lshift": "shl", "rshift": "lshr"}),
    (_WORDS, {"and": "and_", "or": "or_", "xor": "xor"}),
    (_MASK, {"and": "and_", "or": "or_", "xor": "xor"}),
):
    for _name, _instruction in _operators.items():
        for _function in getattr(operator, f"__{_name}__"), getattr(operator, f"__i{_name}__"):
            _lanewise(_function, (_vector, _vector), _vector, getattr(_Builder, _instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _lanewise(getattr(operator, _name), (_LANES, _LANES), _MASK, _compare(_symbol))
_lanewise(operator.neg, (_LANES,), _LANES, _Builder.fneg)
_lanewise(operator.invert, (_MASK,), _MASK, _Builder.not_)
_lanewise(abs, (_LANES,), _LANES, _llvm("fabs"))
_lanewise(where, (_MASK, _LANES, _LANES), _LANES, _Builder.select)
for _floats, _words, _float in (_LANES, _WORDS, ir.DoubleType), (_SINGLES, _HALVES, ir.FloatType):
    _lanewise(sqrt, (_floats,), _floats, _llvm("sqrt"))
    _lanewise(fma, (_floats, _floats, _floats), _floats, _llvm("fmuladd"))
    _lanewise(as_words, (_floats,), _words, _convert("bitcast", ir.IntType(_words.scalar.bitwidth)))
    _lanewise(as_floats, (_words,), _floats, _convert("bitcast", _float()))
_lanewise(low_halves, (_WORDS,), _HALVES, _convert("trunc", ir.IntType(32)))
_lanewise(to_singles, (_HALVES,), _SINGLES, _convert("sitofp", ir.FloatType()))
_lanewise(to_doubles, (_SINGLES,), _LANES, _convert("fpext", ir.DoubleType()))


@type_callable(operator.getitem)
def _type_lane(context: Any) -> Callable:
    return lambda vector, lane: vector.scalar if isinstance(vector, _Vector) else None


@lower_builtin(operator.getitem, _Vector, types.Integer)
def _lower_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)


def _vector_of(scalar: Any) -> _Vector:
    if isinstance(scalar, types.Boolean):
        return _MASK
    return _LANES if isinstance(scalar, types.Float) else _WORDS


@intrinsic
def every_lane(typing: Any, value: Any) -> Any:
    """A float, an integer or a boolean, in every lane."""
    vector = _vector_of(value)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], signature.args[0], vector)

    return vector(value), lower


@intrinsic
def with_lane(typing: Any, vector: Any, lane: Any, value: Any) -> Any:
    """A copy with one lane replaced."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return vector(vector, types.intp, vector.scalar), lower


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    """Whether the mask is true anywhere."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", packed, packed.type(0))

    return types.boolean(_MASK), lower


@intrinsic
def polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    """Horner's rule, unrolled. The tuple of coefficients starts with the constant."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        *rest, total = (
            _spread(context, builder, coefficient, types.float64, x)
            for coefficient in cgutils.unpack_tuple(builder, values[1])
        )
        for coefficient in reversed(rest):
            total = _llvm("fmuladd")(builder, total, values[0], coefficient)
        return total

    return x(x, coefficients), lower


@intrinsic
def empty_lanes(typing: Any, shape: Any) -> Any:
    """A `LaneArray` with this tuple for a shape. It starts on a cache line."""
    kind = types.Array(_LANES, len(shape), "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sizes = cgutils.unpack_tuple(builder, values[0])
        entry = context.get_constant(types.intp, 8 * WIDTH)
        strides = [entry]
        for size in reversed(sizes):
            strides.insert(0, builder.mul(strides[0], size))
        memory = context.nrt.meminfo_alloc_aligned(builder, strides[0], 8 * WIDTH)
        array = context.make_array(kind)(context, builder)
        data = builder.bitcast(context.nrt.meminfo_data(builder, memory), array.data.type)
        populate_array(array, data, sizes, strides[1:], entry, memory)
        return array._getvalue()

    return kind(types.UniTuple(types.intp, len(shape))), lower


@intrinsic
def view_as_halves(typing: Any, vector: Any) -> Any:
    """The memory of a vector from `empty_lanes`, borrowed as twice as many `Halves`."""
    kind = types.Array(_HALVES, 1, "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(vector)(context, builder, values[0])
        view, entry = context.make_array(kind)(context, builder), source.nitems.type(4 * WIDTH)
        data = builder.bitcast(source.data, view.data.type)
        populate_array(
            view, data, [builder.add(source.nitems, source.nitems)], [entry], entry, None
        )
        return view._getvalue()

    return kind(vector), lower


@intrinsic
def gather(typing: Any, array: Any, first: Any) -> Any:
    """The entries of a plain vector from `first` on. The last one fills any lanes left over."""
    vector = _vector_of(array.dtype)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        last = builder.sub(source.nitems, source.nitems.type(1))
        result = context.get_value_type(vector)(ir.Undefined)
        for lane in range(WIDTH):
            index = builder.add(values[1], last.type(lane))
            index = builder.select(builder.icmp_signed("<", index, last), index, last)
            entry = builder.load(cgutils.get_item_pointer(context, builder, array, source, [index]))
            result = builder.insert_element(result, entry, _INDEX(lane))
        return result

    return vector(array, types.intp), lower


@formula
def scatter(value: Lanes, array: np.ndarray, first: int) -> None:
    """Write the lanes into a plain vector from `first` on, as far as it reaches."""
    for lane in range(min(WIDTH, array.size - first)):
        array[first + lane] = value[lane]


@formula
def first_lanes(count: int) -> Mask:
    """True in the first `count` lanes."""
    return gather(_LANE_NUMBERS, 0) < count


@formula
def lane_numbers() -> Words:
    """0, 1, 2 and so on."""
    return gather(_LANE_INDICES, 0)


@formula
def larger(left: Lanes, right: Lanes) -> Lanes:
    """The larger of two values, or `right` if either is NaN."""
    return where(left > right, left, right)


@formula
def smaller(left: Lanes, right: Lanes) -> Lanes:
    """The smaller of two values, or `right` if either is NaN."""
    return where(left < right, left, right)
