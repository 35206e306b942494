"""Two N(0, 1) draws from each random word (Box & Muller 1958).

Drawing noise is half the work of a simulation, so it is done in single precision: a draw has about
seven digits, and lies within ±6.66, which cuts off 3 in 10¹¹. Whatever uses it works in double.
"""

import math

import numpy as np

from ecostab.numerics import series
from ecostab.numerics.simd.lanes import (
    Halves,
    Lanes,
    Singles,
    Words,
    as_floats,
    as_words,
    fma,
    formula,
    low_halves,
    polynomial,
    sqrt,
    to_doubles,
    to_singles,
)

_TWICE_ARTANH, _SINE, _COSINE = series.TWICE_ARTANH[:4], series.SINE[:5], series.COSINE[:5]
_ROOT_HALF_TO_ONE = np.float32(1).view(np.uint32) - np.float32(math.sqrt(0.5)).view(np.uint32)


@formula
def normal_pairs(words: Words) -> tuple[Lanes, Lanes]:
    """Two draws: the coordinates of a point with a random radius and angle."""
    return coordinates(signed_radius(low_halves(words >> 32)), low_halves(words))


@formula
def signed_radius(high: Halves) -> Singles:
    """The radius from the first 31 bits. The last bit, as its sign, picks a half of the circle."""
    uniform = fma(to_singles(high >> 1), 2.0**-31, 2.0**-32)
    return as_floats(as_words(sqrt(-2.0 * _log(uniform))) ^ (high << 31))


@formula
def coordinates(radius: Singles, low: Halves) -> tuple[Lanes, Lanes]:
    """The point at this radius, and at the angle within ±π/2 that the bits give."""
    # The series are short for an angle within ±π/4, which is then doubled.
    angle = to_singles(low) * (math.pi / 4 * 2.0**-31)
    square = angle * angle
    sine, cosine = angle * polynomial(square, _SINE), polynomial(square, _COSINE)
    twice_sine = sine + sine
    return to_doubles(radius * (1.0 - twice_sine * sine)), to_doubles(radius * twice_sine * cosine)


@formula
def _log(x: Singles) -> Singles:
    """`simd.math.log` in single precision."""
    power = ((as_words(x) + _ROOT_HALF_TO_ONE) >> 23) - 127
    near_one = as_floats(as_words(x) - (power << 23))
    ratio = (near_one - 1.0) / (near_one + 1.0)
    return fma(to_singles(power), math.log(2), ratio * polynomial(ratio * ratio, _TWICE_ARTANH))
