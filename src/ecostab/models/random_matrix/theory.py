"""Where the eigenvalues lie when there are many species (Allesina & Tang 2012)."""

import math
from dataclasses import dataclass

import numpy as np

from ecostab.contract.declaration import Point

# For each type, the mean sign of an entry and the mean product of the two signs of a pair.
_SIGNS = {
    "random": (0, 0),
    "predator-prey": (0, -1),
    "competition": (-1, 1),
    "mutualism": (1, 1),
    "mixture": (0, 1),
}


@dataclass(frozen=True)
class Spectrum:
    """An ellipse about a point on the real axis, and perhaps one real eigenvalue outside it."""

    centre: float
    half_width: float
    half_height: float
    outlier: float | None

    @property
    def rightmost(self) -> float:
        edge = self.centre + self.half_width
        return edge if self.outlier is None else max(edge, self.outlier)

    def outline(self) -> np.ndarray:
        """The ellipse as complex points, then NaN and the outlier if there is one."""
        angle = np.linspace(0, 2 * np.pi, 129)
        curve = (
            self.centre + self.half_width * np.cos(angle) + 1j * self.half_height * np.sin(angle)
        )
        return curve if self.outlier is None else np.append(curve, [np.nan, self.outlier])


def predicted_spectrum(point: Point) -> Spectrum:
    """The elliptic law at one point."""
    species, connectance, sigma = point["species"], point["connectance"], point["sigma"]
    sign, sign_product = _SIGNS[point["interactions"]]
    # The moments of the off-diagonal entries, in units of σ.
    mean_size = math.sqrt(2 / math.pi)
    mean = connectance * sign * mean_size
    variance = connectance - mean**2
    covariance = connectance * sign_product * mean_size**2 - mean**2
    correlation = covariance / variance if variance else 0.0

    radius = sigma * math.sqrt(species * variance)
    half_width = radius * (1 + correlation)
    row_sum = (species - 1) * sigma * mean - point["self_regulation"]
    return Spectrum(
        centre=-point["self_regulation"] - sigma * mean,
        half_width=half_width,
        half_height=radius * (1 - correlation),
        outlier=row_sum if abs(sigma * mean) * species > half_width else None,
    )
