"""LLVM's instructions as text: one function's body, and each elementwise operation on vectors."""

import contextlib
import functools
import math
import struct
from collections.abc import Callable, Iterator

from ecostab.numerics.series import EXP, LOG_2_HEAD, LOG_2_TAIL, TWICE_ARTANH
from ecostab.numerics.streams import GOLDEN, MIXING

Value = str
"""A register or a literal."""

_ARITHMETIC = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_COMPARISONS = {
    "less": "olt", "less_equal": "ole", "greater": "ogt", "greater_equal": "oge",
    "equal": "oeq", "not_equal": "une",
}  # fmt: skip
_INTRINSICS = {"absolute": "fabs", "sqrt": "sqrt", "sin": "sin", "cos": "cos", "tanh": "tanh"}

# Floats from 2⁵² on are whole numbers, and hold them in their last bits.
_WHOLE, _EXPONENT_BIAS, _MANTISSA_BITS = 2.0**52, 1023, 52


def _bits_of(number: float) -> int:
    return int(struct.unpack("<Q", struct.pack("<d", number))[0])


class Instructions:
    """The body of a function of the memory `%memory`, in which each number is a vector of lanes.

    With `plain_rounding` every product is rounded before it is added, and exp is the C library's.
    """

    def __init__(self, width: int, plain_rounding: bool, declarations: dict[str, str]) -> None:
        self.width, self.plain_rounding = width, plain_rounding
        self.floats, self.words, self.mask = (f"<{width} x {t}>" for t in ("double", "i64", "i1"))
        self._declarations = declarations
        self._cells: list[str] = []
        self._lines: list[str] = []
        self._names = 0

    def text(self, header: str) -> str:
        return "\n".join([f"{header} {{", *self._cells, *self._lines, "ret void", "}"])

    def do(self, instruction: str) -> None:
        self._lines.append(instruction)

    def value(self, instruction: str) -> Value:
        name = f"%{self.label()}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def label(self) -> str:
        self._names += 1
        return f"n{self._names}"

    def number(self, number: float) -> Value:
        return f"splat (double 0x{_bits_of(number):016X})"

    def cell(self, kind: str, first: Value) -> Value:
        """The address of a local variable of this type and first value."""
        address = f"%{self.label()}"
        self._cells.append(f"{address} = alloca {kind}")
        self.do(f"store {kind} {first}, ptr {address}")
        return address

    def load(self, address: Value) -> Value:
        return self.value(f"load {self.floats}, ptr {address}, align 8")

    def store(self, value: Value, address: Value) -> None:
        # Being volatile keeps it from becoming a masked store, which is slow on AMD's processors.
        self.do(f"store volatile {self.floats} {value}, ptr {address}, align 8")

    def set_cell(self, value: Value, cell: Value) -> None:
        self.do(f"store {self.floats} {value}, ptr {cell}")

    def address(self, offset: int, *terms: tuple[int, Value | int]) -> Value:
        """That of the entry at an offset plus some multiples of indices."""
        offset += sum(stride * index for stride, index in terms if isinstance(index, int))
        address = self.value(f"getelementptr {self.floats}, ptr %memory, i64 {offset}")
        for stride, index in terms:
            if stride and not isinstance(index, int):
                steps = index if stride == 1 else self.value(f"mul nsw i64 {index}, {stride}")
                address = self.value(f"getelementptr {self.floats}, ptr {address}, i64 {steps}")
        return address

    @contextlib.contextmanager
    def loop(self, count: int | Value, step: int = 1) -> Iterator[Value | int]:
        """Repeat what is added in the block, for indices from 0 up to a count of at least 1."""
        if isinstance(count, int) and count <= step:
            yield 0
            return
        counter, body, end = self.cell("i64", "0"), self.label(), self.label()
        self.do(f"br label %{body}\n{body}:")
        index = self.value(f"load i64, ptr {counter}")
        yield index
        following = self.value(f"add nsw i64 {index}, {step}")
        self.do(f"store i64 {following}, ptr {counter}")
        more = self.value(f"icmp slt i64 {following}, {count}")
        self.do(f"br i1 {more}, label %{body}, label %{end}\n{end}:")

    def in_any_lane(self, value: Value) -> Value:
        packed = self.value(f"bitcast {self.mask} {self._is_true(value)} to i{self.width}")
        return self.value(f"icmp ne i{self.width} {packed}, 0")

    def in_first_lane(self, value: Value) -> Value:
        """A whole number as an index."""
        first = self.value(f"extractelement {self.floats} {value}, i32 0")
        return self.value(f"fptosi double {first} to i64")

    def apply(self, operation: str, *operands: Value) -> Value:
        """An elementwise operation of a graph."""
        if operation in _ARITHMETIC:
            fusing = "" if self.plain_rounding else "contract"
            return self.value(
                f"{_ARITHMETIC[operation]} {fusing} {self.floats} {', '.join(operands)}"
            )
        if operation in _COMPARISONS:
            return self._as_number(self._compare(_COMPARISONS[operation], *operands))
        if operation in _INTRINSICS:
            return self._intrinsic(_INTRINSICS[operation], *operands)
        emit: Callable[..., Value] = getattr(self, f"_{operation}")
        return emit(*operands)

    def _negative(self, x: Value) -> Value:
        return self.value(f"fneg {self.floats} {x}")

    def _where(self, test: Value, chosen: Value, otherwise: Value) -> Value:
        return self._select(self._is_true(test), chosen, otherwise)

    def _logical_and(self, x: Value, y: Value) -> Value:
        return self._as_number(self._logic("and", self._is_true(x), self._is_true(y)))

    def _logical_or(self, x: Value, y: Value) -> Value:
        return self._as_number(self._logic("or", self._is_true(x), self._is_true(y)))

    def _logical_not(self, x: Value) -> Value:
        return self._as_number(self._compare("oeq", x, self.number(0)))

    def _maximum(self, x: Value, y: Value, better: str = "ogt") -> Value:
        wins = self._logic("or", self._compare(better, x, y), self._compare("uno", x, x))
        return self._select(wins, x, y)

    def _minimum(self, x: Value, y: Value) -> Value:
        return self._maximum(x, y, "olt")

    def _exp(self, x: Value) -> Value:
        """eˣ by its series. It is 0 from x = −708.8 down, and infinite from 709.5 up."""
        if self.plain_rounding:
            return self._intrinsic("exp", x)
        for side, limit in (("olt", self.number(-709.0)), ("ogt", self.number(709.6))):
            x = self._select(self._compare(side, x, limit), limit, x)
        shift = self.number(_WHOLE + _EXPONENT_BIAS)
        whole = self._fma(x, self.number(1 / math.log(2)), shift)
        power = self.apply("subtract", whole, shift)
        rest = self._fma(power, self.number(-LOG_2_HEAD), x)
        rest = self._fma(power, self.number(-LOG_2_TAIL), rest)
        two_to_the_power = self._floats(self._word("shl", self._words(whole), _MANTISSA_BITS))
        return self.apply("multiply", self._series(rest, EXP), two_to_the_power)

    def _log(self, x: Value) -> Value:
        """log x = k·log 2 + 2 artanh((m − 1)/(m + 1)), where x = 2ᵏm and m is near 1."""
        tiny = self._compare("olt", x, self.number(2.0**-1022))
        bits = self._words(self._select(tiny, self.apply("multiply", x, self.number(2.0**54)), x))
        centred = self._word("add", bits, _bits_of(1.0) - _bits_of(math.sqrt(0.5)))
        exponent = self._word("lshr", centred, _MANTISSA_BITS)
        scale = self._word("shl", self._word("sub", exponent, _EXPONENT_BIAS), _MANTISSA_BITS)
        near_one, one = self._floats(self._word("sub", bits, scale)), self.number(1)
        ratio = self.apply(
            "divide", self.apply("subtract", near_one, one), self.apply("add", near_one, one)
        )
        shift = self._select(tiny, *(self.number(_WHOLE + _EXPONENT_BIAS + k) for k in (54, 0)))
        whole = self._floats(self._word("or", exponent, _bits_of(_WHOLE)))
        series = self._series(self.apply("multiply", ratio, ratio), TWICE_ARTANH)
        result = self._fma(
            self.apply("subtract", whole, shift),
            self.number(math.log(2)),
            self.apply("multiply", ratio, series),
        )
        edges = ("oeq", math.inf, math.inf), ("oeq", 0, -math.inf), ("ult", 0, math.nan)
        for test, edge, value in edges:
            at_edge = self._compare(test, x, self.number(edge))
            result = self._select(at_edge, self.number(value), result)
        return result

    def _power(self, x: Value, y: Value) -> Value:
        size = self._exp(self.apply("multiply", y, self._log(self._intrinsic("fabs", x))))
        half = self.apply("multiply", y, self.number(0.5))
        whole, even = (self._compare("oeq", self._intrinsic("floor", v), v) for v in (y, half))
        signed = self._select(even, size, self._negative(size))
        of_negative = self._select(whole, signed, self.number(math.nan))
        result = self._select(self._compare("olt", x, self.number(0)), of_negative, size)
        return self._select(self._compare("oeq", y, self.number(0)), self.number(1), result)

    def _random_word(self, key: Value, position: Value) -> Value:
        """`streams.bits`."""
        whole = self._words(self.apply("add", position, self.number(_WHOLE + 1)))
        count = self._word("and", whole, 2**_MANTISSA_BITS - 1)
        word = self._word("add", self._words(key), self._word("mul", count, int(GOLDEN)))
        for shift, factor in MIXING:
            word = self._word(
                "mul", self._word("xor", word, self._word("lshr", word, shift)), factor
            )
        return self._floats(word)

    def _high_half(self, word: Value) -> Value:
        return self._low_half(self._floats(self._word("lshr", self._words(word), 32)))

    def _low_half(self, word: Value) -> Value:
        half = self.value(f"trunc {self.words} {self._words(word)} to <{self.width} x i32>")
        return self.value(f"sitofp <{self.width} x i32> {half} to {self.floats}")

    def _series(self, x: Value, coefficients: tuple[float, ...]) -> Value:
        """Horner's rule on the even and on the odd terms, which the processor works on at once."""
        square = self.apply("multiply", x, x)
        even, odd = (
            functools.reduce(
                lambda total, term: self._fma(total, square, term), map(self.number, terms[::-1])
            )
            for terms in (coefficients[::2], coefficients[1::2])
        )
        return self._fma(odd, x, even)

    def _fma(self, x: Value, y: Value, addend: Value) -> Value:
        return self._intrinsic("fmuladd", x, y, addend)

    def _intrinsic(self, name: str, *operands: Value) -> Value:
        function = f"{self.floats} @llvm.{name}.v{self.width}f64"
        self._declarations[name] = f"declare {function}({', '.join([self.floats] * len(operands))})"
        return self.value(f"call {function}({', '.join(f'{self.floats} {x}' for x in operands)})")

    def _compare(self, test: str, x: Value, y: Value) -> Value:
        return self.value(f"fcmp {test} {self.floats} {x}, {y}")

    def _is_true(self, x: Value) -> Value:
        return self._compare("une", x, self.number(0))

    def _as_number(self, mask: Value) -> Value:
        return self._select(mask, self.number(1), self.number(0))

    def _select(self, mask: Value, x: Value, y: Value) -> Value:
        return self.value(f"select {self.mask} {mask}, {self.floats} {x}, {self.floats} {y}")

    def _logic(self, instruction: str, x: Value, y: Value) -> Value:
        return self.value(f"{instruction} {self.mask} {x}, {y}")

    def _word(self, instruction: str, x: Value, y: Value | int) -> Value:
        second = f"splat (i64 {y})" if isinstance(y, int) else y
        return self.value(f"{instruction} {self.words} {x}, {second}")

    def _words(self, x: Value) -> Value:
        return self.value(f"bitcast {self.floats} {x} to {self.words}")

    def _floats(self, x: Value) -> Value:
        return self.value(f"bitcast {self.words} {x} to {self.floats}")
