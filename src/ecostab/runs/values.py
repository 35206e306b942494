"""The syntax of a parameter's values, which commands, run files and the explorer share."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ecostab.base import limits
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import quoted
from ecostab.contract.declaration import Data, Parameter

UNSET = "unset"

_NUMBER = re.compile(r"[+-]?((\d{1,30}\.?\d{0,30}|\.\d{1,30})(e[+-]?\d{1,3})?|\d{1,9}/\d{1,9})")
_ONE = re.compile("[^,:]*")
_BOOLEANS = {"true": True, "false": False, "yes": True, "no": False}


class _Parsed(tuple[Any, ...]):
    """Values that were checked for a parameter. A long sweep is slow to parse or write again."""

    parameter: Parameter

    @cached_property
    def text(self) -> str:
        return _shortest_text(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


def parse_values(parameter: Parameter, written: Any) -> tuple[Any, ...]:
    """The values meant by a number, a word, a list, or text such as `2:16` or `0:1:0.05`."""
    if isinstance(written, _Parsed) and written.parameter == parameter:
        return written
    try:
        if parameter.load:
            return _loaded(parameter, parameter.load, written)
        values: list[Any] = []
        for item in _items(written):
            values += _parse_item(parameter, item)
            _check_count(len(values))
        if not values:
            raise InputError("give it a value")
        parsed = _Parsed(values)
        parsed.parameter = parameter
        return parsed
    except InputError as error:
        raise InputError(f"{parameter.name}: {error}", parameter.name) from None


def parse_count(name: str, written: Any, minimum: int, maximum: int) -> int:
    """One whole number for a setting such as `replicates`."""
    if isinstance(written, Iterable) and not (isinstance(written, str) and _ONE.fullmatch(written)):
        raise InputError(f"{name}: give one whole number, not {quoted(written)}", name)
    return parse_values(Parameter(name, "", minimum, "", minimum, maximum), written)[0]


def format_value(value: Any) -> str:
    """One value as it is typed."""
    if value is None:
        return UNSET
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def format_values(values: Sequence[Any]) -> str:
    """A short text that parses back to exactly these values."""
    return values.text if isinstance(values, _Parsed) else _shortest_text(values)


def _shortest_text(values: Sequence[Any]) -> str:
    if len(values) > 3 and set(map(type, values)) <= {int, float}:
        ends = f"{format_value(values[0])}:{format_value(values[-1])}"
        step = (Fraction(repr(values[-1])) - Fraction(repr(values[0]))) / (len(values) - 1)
        like = Parameter("", "", values[0], "")
        for text in (ends, f"{ends}:{format_value(float(step))}", f"{ends}:log{len(values)}"):
            try:
                if (text != ends or step == 1) and parse_values(like, text) == tuple(values):
                    return text
            except InputError:
                continue
    return ",".join(map(format_value, values))


def describe_range(parameter: Parameter) -> str:
    """The values that a parameter allows, in words."""
    if parameter.load:
        return f"a file, or one of {', '.join(parameter.choices)}"
    if parameter.type is bool:
        return "true or false"
    if parameter.type is str:
        return " or ".join(parameter.choices)
    low, high = (
        None if end is None else f"{end:,}" if isinstance(end, int) else f"{end:g}"
        for end in (parameter.minimum, parameter.maximum)
    )
    if low and high:
        allowed = f"{low} to {high}"
    else:
        allowed = f"at least {low}" if low else f"at most {high}" if high else "any number"
    return f"{allowed}, or {UNSET}" if parameter.default is None else allowed


def _loaded(parameter: Parameter, load: Callable[[Any], Data], written: Any) -> tuple[Any, ...]:
    """One file or example, or several choices that load as plain words, which can be swept."""
    if hasattr(written, "as_table"):
        return (written,)
    words = [word.strip() for word in written.split(",")] if isinstance(written, str) else written
    listed = isinstance(words, list | tuple) and len(words) > 0
    if listed and all(isinstance(word, str) and word in parameter.choices for word in words):
        loaded = tuple(map(load, words))
        if all(isinstance(value, str) for value in loaded):
            return loaded
    return (load(written),)


def _items(written: Any) -> list[str]:
    """Every form of input as a list of texts, so that one parser checks them all."""
    if isinstance(written, range | list | tuple):
        _check_count(len(written))
    if isinstance(written, np.ndarray | np.generic):
        _check_count(written.size)
        written = written.tolist()
    if isinstance(written, Iterable) and not isinstance(written, str | bytes | Mapping):
        return [text for item in written for text in _items(item)]
    if not (written is None or isinstance(written, str | numbers.Real)):
        raise InputError(f"{quoted(written)} is not a number, a word or a list")
    if isinstance(written, int) and written.bit_length() > 1024:
        raise InputError("the number has too many digits: the limit is 300")
    text = format_value(written).replace("−", "-").strip()
    _check_count(text.count(",") + 1)
    if re.search(r"\d,0\d", text):  # Read as a list, 0,05 or 10,000 would be quietly wrong.
        raise InputError(f"in {quoted(text)} the comma parts a list; write 0.05 or 10000")
    return [item.strip() for item in text.split(",")] if text else []


def _parse_item(parameter: Parameter, item: str) -> list[Any]:
    word = item.lower()
    if parameter.type is bool:
        if word not in _BOOLEANS:
            raise InputError(f"{quoted(item)} is not true or false")
        return [_BOOLEANS[word]]
    if parameter.type is str:
        for choice in parameter.choices:
            if choice.lower() == word:
                return [choice]
        raise unknown("value", item, parameter.choices)
    if word == UNSET and parameter.default is None:
        return [None]
    return _sweep(parameter, word) if ":" in word else [_in_range(parameter, _number(word))]


def _number(text: str) -> Fraction:
    """Exact, so that three steps of 0.05 make 0.15."""
    text = re.sub(r"(?<=\d)_(?=\d)", "", text.strip())
    if _NUMBER.fullmatch(text) and not re.search("/0+$", text):
        value = Fraction(text)
        if value == 0 or Fraction(1, 10**300) <= abs(value) <= 10**300:
            return value
    raise InputError(f"{quoted(text)} is not a finite number")


def _sweep(parameter: Parameter, text: str) -> list[float]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) > 3:
        raise InputError(f"{quoted(text)} is not FIRST:LAST, FIRST:LAST:STEP or FIRST:LAST:logN")
    first, last = _number(parts[0]), _number(parts[1])
    if len(parts) == 3 and parts[2].startswith("log"):
        return _log_sweep(parameter, first, last, parts[2].removeprefix("log"))
    if len(parts) == 2 and (first.denominator, last.denominator) != (1, 1):
        raise InputError(f"{quoted(text)} needs a step, as in 0:1:0.05")
    step = _number(parts[2]) if len(parts) == 3 else Fraction(1)
    if step == 0 or (last - first) / step < 0:
        raise InputError(f"the steps of {quoted(text)} never reach its end")
    count = (last - first) // step + 1
    _check_count(count)
    for index in (0, min(1, count - 1), count - 1):
        _in_range(parameter, first + index * step)
    # Whole numbers over one denominator are as exact as fractions, and far quicker.
    unit = math.lcm(first.denominator, step.denominator)
    numerators = range(int(first * unit), int((first + count * step) * unit), int(step * unit))
    is_whole = parameter.type is int
    return [top // unit if is_whole else top / unit for top in numerators]


def _log_sweep(parameter: Parameter, first: Fraction, last: Fraction, written: str) -> list[float]:
    if not re.fullmatch(r"\d{1,30}", written) or int(written) < 2:
        raise InputError("log spacing needs a count of 2 or more, as in 0.001:1000:log13")
    if min(first, last) <= 0:
        raise InputError("log spacing needs both ends above 0")
    _check_count(int(written))
    exponents = np.linspace(math.log10(first), math.log10(last), int(written))[1:-1]
    digits = ".0f" if parameter.type is int else ".12g"
    inner = [parameter.type(format(10**exponent, digits)) for exponent in exponents]
    return list(dict.fromkeys([_in_range(parameter, first), *inner, _in_range(parameter, last)]))


def _in_range(parameter: Parameter, exact: Fraction) -> float:
    if parameter.type is int and exact.denominator != 1:
        raise InputError(f"{format_value(float(exact))} is not a whole number")
    value = parameter.type(exact)
    too_low = parameter.minimum is not None and value < parameter.minimum
    if too_low or (parameter.maximum is not None and value > parameter.maximum):
        shown = format_value(value if abs(value) < 1e20 else float(value))
        raise InputError(f"{shown} is out of range ({describe_range(parameter)})")
    return value


def _check_count(count: int) -> None:
    if count > limits.POINTS:
        shown = f"{count:,}" if count < 10**15 else f"about 1e{len(str(count)) - 1}"
        raise InputError(f"that is {shown} values, and the limit is {limits.POINTS:,} points")
