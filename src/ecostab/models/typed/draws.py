"""The functions that run once for each replicate: random numbers, webs and trophic levels.

Each function takes a key for each replicate, the shape of one result, and its arguments, which
have a first axis of replicates. An entry's position in its stream does not depend on the shape, so
a larger community extends a smaller one.
"""

import functools
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from ecostab.ecology import networks
from ecostab.numerics import streams

Shape = tuple[int, ...]


class Draw(NamedTuple):
    """A function of the text that draws. Its `arguments` are written as for a `Function`."""

    arguments: str
    compute: Callable[..., np.ndarray]
    requirement: str = ""
    holds: Callable[..., Any] = lambda shape, *arguments: True
    """Whether the arguments meet the requirement."""
    result: Literal["entries", "matrix", "web", "levels"] = "entries"
    """Independent entries of any shape, an S×S matrix, an S×S web, or a level for each species."""
    failure: str = ""
    """Why a result may be NaN."""


def _uniform(keys: np.ndarray, shape: Shape) -> np.ndarray:
    return streams.uniform(keys.reshape(-1, *(1 for _ in shape)), streams.positions(*shape))


def _normal(keys: np.ndarray, shape: Shape) -> np.ndarray:
    return streams.normal(keys.reshape(-1, *(1 for _ in shape)), streams.positions(*shape))


def _beta(keys: np.ndarray, shape: Shape, p: np.ndarray, q: np.ndarray) -> np.ndarray:
    from scipy.special import betaincinv  # Declaring a model loads no SciPy.

    return betaincinv(p, q, _uniform(keys, shape))


def _correlated(
    keys: np.ndarray, shape: Shape, mean: np.ndarray, sd: np.ndarray, gamma: np.ndarray
) -> np.ndarray:
    """Normal matrices with a zero diagonal, and the correlation γ between (i, j) and (j, i)."""
    above, places = _pairs(shape[0])

    def at(values: np.ndarray, entries: Any) -> np.ndarray:
        if values[0].size == 1:
            return values.reshape(-1, 1)
        return np.broadcast_to(values, (len(values), *shape))[:, *entries]

    upper, own = streams.normal_pairs(keys[:, None], streams.pair(*above))
    lower = at(gamma, above) * upper + np.sqrt(1 - at(gamma, above) ** 2) * own
    halves = (at(mean, e) + at(sd, e) * z for e, z in ((above, upper), (above[::-1], lower)))
    return np.concatenate([np.zeros((len(keys), 1)), *halves], axis=1).take(places, axis=1)


@functools.lru_cache(maxsize=8)
def _pairs(size: int) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
    """The indices above the diagonal, and where each entry is in [0, upper half, lower half]."""
    above = np.triu_indices(size, 1)
    places = np.zeros((size, size), np.intp)
    places[above] = 1 + np.arange(len(above[0]))
    places[above[::-1]] = places[above] + len(above[0])
    return above, places


def _with_spread(arguments: str, compute: Callable[..., np.ndarray]) -> Draw:
    """A draw whose last argument is a standard deviation, or a mean that sets its spread."""
    requirement = f"{arguments.rpartition(' ')[2]} must be 0 or more"
    return Draw(f"{arguments}, S?, S?", compute, requirement, lambda _, *given: given[-1] >= 0)


def _web(
    structure: Callable[..., np.ndarray],
    requirement: str,
    holds: Callable[..., Any],
    arguments: str = "S, C",
) -> Draw:
    """The draw of a kind of web. `holds` tests the number of species and the other arguments."""

    def compute(keys: np.ndarray, shape: Shape, *given: np.ndarray) -> np.ndarray:
        if all(len(values) == 1 for values in given):
            return structure(keys, shape[0], *(values.item() for values in given))
        each = zip(keys, *(np.broadcast_to(v.ravel(), len(keys)) for v in given), strict=True)
        return np.array([structure(key[None], shape[0], *own)[0] for key, *own in each])

    return Draw(
        arguments,
        compute,
        f"it needs 2 species or more, and {requirement}",
        lambda shape, *given: (shape[0] > 1) & (given[0] > 0) & holds(shape[0], *given),
        "web",
        "no web was found in which every species is linked and fed",
    )


def _fits_cascade(species: int, connectance: Any) -> Any:
    return connectance <= (species - 1) / (2 * species) + 1e-12


_CASCADE = "a connectance above 0 and at most (S − 1)/2S"

DRAWS = {
    "uniform": Draw(
        "low, high, S?, S?",
        lambda keys, shape, low, high: low + (high - low) * _uniform(keys, shape),
    ),
    "normal": _with_spread(
        "mean, sd", lambda keys, shape, mean, sd: mean + sd * _normal(keys, shape)
    ),
    "halfnormal": _with_spread("sd", lambda keys, shape, sd: sd * np.abs(_normal(keys, shape))),
    "lognormal": _with_spread(
        "mean, sd", lambda keys, shape, mean, sd: np.exp(mean + sd * _normal(keys, shape))
    ),
    "exponential": _with_spread(
        "mean", lambda keys, shape, mean: -mean * np.log(_uniform(keys, shape))
    ),
    "beta": Draw(
        "p, q, S?, S?", _beta, "p and q must be above 0", lambda _, p, q: (p > 0) & (q > 0)
    ),
    "bernoulli": Draw(
        "p, S?, S?",
        lambda keys, shape, p: (_uniform(keys, shape) < p).astype(float),
        "p must be between 0 and 1",
        lambda _, p: (p >= 0) & (p <= 1),
    ),
    "correlated": Draw(
        "mean, sd, gamma, S",
        _correlated,
        "sd must be 0 or more, and gamma between −1 and 1",
        lambda _, mean, sd, gamma: (sd >= 0) & (abs(gamma) <= 1),
        "matrix",
    ),
    "niche": _web(networks.niche, "a connectance above 0 and below 0.5", lambda _, c: c < 0.5),
    "cascade": _web(networks.cascade, _CASCADE, _fits_cascade),
    "random_web": _web(
        networks.random_web,
        "a connectance above 0 and at most (S − 1)/S",
        lambda species, connectance: _fits_cascade(species, connectance / 2),
    ),
    "modular": _web(
        networks.modular,
        f"{_CASCADE}, a whole number of modules, and a ratio above 0",
        lambda species, connectance, modules=3, ratio=5: (
            _fits_cascade(species, connectance) & (modules >= 1) & (modules % 1 == 0) & (ratio > 0)
        ),
        "S, C, modules?, ratio?",
    ),
    "nested": _web(
        networks.nested,
        "a connectance from (S − 1)/S² to (S − 1)/2S",
        lambda species, connectance: (
            _fits_cascade(species, connectance)
            & (np.round(connectance * species**2) >= species - 1)
        ),
    ),
    "trophic_level": Draw(
        "W",
        lambda keys, shape, web: networks.trophic_level(web),
        result="levels",
        failure="a species has no path to a basal species, and so no trophic level",
    ),
}
