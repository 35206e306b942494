"""Random draws as nodes, for programs that draw as they go."""

import math
from typing import Any

import numpy as np

from ecostab.numerics.graph.nodes import Node, elementwise
from ecostab.numerics.series import COSINE, SINE


def normal_pairs(key: Node, positions: Any) -> tuple[Node, Node]:
    """`streams.normal_pairs`, to about six digits. `key` holds a stream's key as its bits."""
    word = elementwise("random_word", key, positions)
    signed = elementwise("high_half", word)
    high: Any = np.where(signed < 0, signed + 2.0**32, signed)
    halved = (high / 2 - 0.25 + 1.5 * 2.0**52) - 1.5 * 2.0**52  # Rounded down.
    radius = np.sqrt(-2 * np.log((halved + 0.5) * 2.0**-31)) * (1 - 2 * (high - 2 * halved))
    angle = elementwise("low_half", word) * (math.pi / 2 * 2.0**-31)
    square = angle * angle
    return radius * _series(square, COSINE), radius * angle * _series(square, SINE)


def _series(x: Node, coefficients: tuple[float, ...]) -> Any:
    total: Any = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total
