"""exp and log on lanes, by Taylor series, to within a few units in the last place."""

import math

import numpy as np

from ecostab.numerics.series import EXP, LOG_2_HEAD, LOG_2_TAIL, TWICE_ARTANH
from ecostab.numerics.simd.lanes import (
    Lanes,
    as_floats,
    as_words,
    fma,
    formula,
    larger,
    polynomial,
    smaller,
)

_LOG_2 = math.log(2)
# Floats from 2⁵² on are whole numbers, and hold them in their last bits. 1023 is the exponent bias.
_WHOLE = 2.0**52 + 1023
_WHOLE_BITS = np.float64(2.0**52).view(np.uint64)
_ROOT_HALF_TO_ONE = np.float64(1).view(np.uint64) - np.float64(math.sqrt(0.5)).view(np.uint64)


@formula
def exp(x: Lanes) -> Lanes:
    """eˣ. It is 0 from x = −708.8 down, and infinite from 709.5 up."""
    rest, power_of_two = exp_parts(x)
    return exp_near_zero(rest) * power_of_two


@formula
def exp_parts(x: Lanes) -> tuple[Lanes, Lanes]:
    """The y near 0 and the power of two for which eˣ = eʸ·2ᵏ."""
    x = smaller(709.6, larger(-709.0, x))
    whole = fma(x, 1 / _LOG_2, _WHOLE)
    power = whole - _WHOLE
    rest = fma(power, -LOG_2_TAIL, fma(power, -LOG_2_HEAD, x))
    return rest, as_floats(as_words(whole) << 52)


@formula
def exp_near_zero(y: Lanes) -> Lanes:
    """eʸ for y within ±(log 2)/2."""
    return polynomial(y, EXP)


@formula
def log(x: Lanes) -> Lanes:
    """The natural logarithm of a finite x of at least 2.3e-308."""
    exponent = (as_words(x) + _ROOT_HALF_TO_ONE) >> 52
    near_one = as_floats(as_words(x) - ((exponent - 1023) << 52))
    ratio = (near_one - 1.0) / (near_one + 1.0)
    power = as_floats(exponent | _WHOLE_BITS) - _WHOLE
    return fma(power, _LOG_2, ratio * polynomial(ratio * ratio, TWICE_ARTANH))
