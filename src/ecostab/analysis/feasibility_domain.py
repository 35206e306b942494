"""The feasibility domain Ω: the share of growth vectors that give a feasible equilibrium.

For interactions α it is the chance that α⁻¹z is positive for a standard normal z (Saavedra et al.
2017): an orthant's probability. It has a closed form up to 3 species. Beyond that it is sampled
species by species (Genz 1992), with the tilting of Botev (2017), which keeps the relative error
small however rare feasibility is.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ecostab.ecology.equilibrium import is_regular

MOST_EXACT_SPECIES = 3

_SHIFTS = 8
_NEWTON_STEPS = 50


class Domain(NamedTuple):
    """Ω as its natural logarithm, which cannot underflow, and its relative standard error."""

    log: float
    relative_error: float = 0.0

    @property
    def value(self) -> float:
        return math.exp(self.log)


def feasibility_domain(alpha: np.ndarray, seed: int = 0, draws: int = 2**14) -> Domain:
    """Ω for competition coefficients α, or for −A. `draws` is a power of two, 16 or more."""
    species = len(alpha)
    if not (np.isfinite(alpha).all() and is_regular(alpha[None])[0]):
        return Domain(-math.inf)  # The feasible growth vectors fill no volume.
    inverse = np.linalg.inv(alpha)
    inverse /= np.linalg.norm(inverse, axis=1, keepdims=True)
    if species <= MOST_EXACT_SPECIES:
        correlations = np.clip((inverse @ inverse.T)[np.triu_indices(species, 1)], -1, 1)
        share = (1 + 2 / math.pi * np.arcsin(correlations).sum()) / 2**species
        return Domain(math.log(share) if share > 0 else -math.inf)
    factor = np.linalg.qr(inverse.T).R.T
    factor *= np.sign(np.diag(factor))
    return _sampled(np.tril(factor / np.diag(factor)[:, None], -1), seed, draws)


def _sampled(coupling: np.ndarray, seed: int, draws: int) -> Domain:
    """The chance that each standard normal xₖ exceeds −Σⱼ couplingₖⱼ·xⱼ over the earlier ones."""
    from scipy.special import log_ndtr, logsumexp, ndtri_exp  # Slow to import.

    species, tilt = len(coupling), _tilt(coupling)
    uniforms = _shifted_lattices(species, draws // _SHIFTS, seed)
    x, log_weights = np.empty((species, draws)), np.zeros(draws)
    for k in range(species):
        log_tail = log_ndtr(coupling[k, :k] @ x[:k] + tilt[k])
        x[k] = tilt[k] - ndtri_exp(np.log(uniforms[k]) + log_tail)
        log_weights += log_tail + tilt[k] * (tilt[k] / 2 - x[k])
    log = float(logsumexp(log_weights) - math.log(draws))
    estimates = np.exp(log_weights - log).reshape(_SHIFTS, -1).mean(axis=1)
    return Domain(log, float(estimates.std(ddof=1) / math.sqrt(_SHIFTS)))


def _shifted_lattices(dimensions: int, size: int, seed: int) -> np.ndarray:
    """Copies of one even spread of points, each shifted at random (Richtmyer 1951)."""
    primes = (n for n in itertools.count(2) if all(n % k for k in range(2, math.isqrt(n) + 1)))
    strides = np.sqrt(list(itertools.islice(primes, dimensions)))
    shifts = np.random.default_rng(seed).random((dimensions, _SHIFTS, 1))
    points = (strides[:, None, None] * np.arange(size) + shifts) % 1
    return np.clip(np.abs(2 * points - 1), 1e-16, 1).reshape(dimensions, -1)


def _tilt(coupling: np.ndarray) -> np.ndarray:
    """The means of the draws that make the weights most even. Any others only add to the error.

    They follow from the excess y > 0 of each draw over its bound at which a concave function of y
    is greatest, and Newton's method finds that.
    """
    to_draws = np.linalg.inv(np.eye(len(coupling)) + coupling)
    curvature = to_draws.T @ to_draws
    excess = 1 / np.sqrt(np.diag(curvature))
    excess *= math.sqrt(len(excess) / (excess @ curvature @ excess))
    for _ in range(_NEWTON_STEPS):
        hazard, variance = _truncated_normal(excess)
        hessian = curvature + np.diag(1 / variance - 1)
        step = np.linalg.solve(hessian, hazard - curvature @ excess)
        decrement = math.sqrt(max(step @ hessian @ step, 0.0))
        if decrement < 1e-3:
            break
        excess = excess + step / max(1.0, -2 * (step / excess).min())
    return to_draws @ excess - _truncated_normal(excess)[0]


def _truncated_normal(mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For normals of unit sd that have this mean once cut off at 0: its rise, and the variance."""
    from scipy.special import erfcx

    centre = mean - 1 / mean
    for _ in range(6):
        rise = math.sqrt(2 / math.pi) / erfcx(-centre / math.sqrt(2))
        # Far in the tail the exact formula cancels, and the distribution is exponential.
        variance = np.where(mean < 1e-2, mean**2, 1 - rise * (centre + rise))
        centre = np.where(
            mean < 1e-2, 2 * mean - 1 / mean, centre + (mean - centre - rise) / variance
        )
    return mean - centre, variance
