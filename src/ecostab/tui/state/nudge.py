"""One step up or down for a value of the form."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Parameter
from ecostab.runs.values import describe_range, format_value, format_values


def nudged(parameter: Parameter, values: Sequence[Any], step: int) -> str:
    """The values one step on, as they are typed. A sweep moves as a whole."""
    if parameter.type is bool or parameter.choices:
        words = parameter.choices or ("false", "true")
        current = [format_value(value) for value in values]
        places = [words.index(word) if word in words else -step for word in current]
        return ",".join(words[(place + step) % len(words)] for place in places)
    written = format_values(values)
    is_range = ":" in written
    ends = (values[0], values[-1]) if is_range else values
    if not (numbers := [value for value in ends if value is not None]):
        return format_value(_clamped(parameter, 0.0))
    if "log" in written:
        first, last = (_checked(parameter, end * 2.0**step) for end in ends)
        return f"{format_value(first)}:{format_value(last)}:log{len(values)}"
    shift = step * _step_size(parameter, max(numbers, key=abs), step)
    moved = [None if v is None else parameter.type(Fraction(repr(v)) + shift) for v in ends]
    if is_range:
        texts = [format_value(_checked(parameter, end)) for end in moved]
        return ":".join([*texts, *written.split(":")[2:]])
    if len(values) == 1 and (within := _clamped(parameter, moved[0])) != values[0]:
        return format_value(within)
    return format_values([None if v is None else _checked(parameter, v) for v in moved])


def nudged_count(count: int, step: int) -> int:
    """The next of 1, 2, 5, 10, 20 and so on."""
    ladder = [digit * 10**power for power in range(10) for digit in (1, 2, 5)]
    beyond = [rung for rung in ladder[::step] if (rung - count) * step > 0]
    return beyond[0] if beyond else count


def _step_size(parameter: Parameter, value: float, step: int) -> Fraction:
    """The declared step, or a round tenth or so of the value that a step back undoes."""
    if parameter.step or parameter.type is int:
        return Fraction(repr(parameter.step or 1))
    size = abs(value or parameter.default or 1.0) * (1 - 1e-9 if value * step < 0 else 1 + 1e-9)
    decade = Fraction(10) ** math.floor(math.log10(size))
    return max(digit for digit in (1, 2, 5) if digit == 1 or digit * decade <= size) * decade / 10


def _clamped(parameter: Parameter, value: Any) -> Any:
    low = -math.inf if parameter.minimum is None else parameter.minimum
    high = math.inf if parameter.maximum is None else parameter.maximum
    return parameter.type(min(max(value, low), high))


def _checked(parameter: Parameter, value: Any) -> Any:
    value = round(value) if parameter.type is int else value
    if _clamped(parameter, value) != value:
        allowed = describe_range(parameter)
        raise InputError(f"{parameter.name} is at the end of its range ({allowed})", parameter.name)
    return value
