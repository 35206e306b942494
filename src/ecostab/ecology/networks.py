"""Food webs: random structures, and trophic levels. A web has 1 at (i, j) if i eats j.

The structures take one random key for each replicate, and return shape (replicates, S, S).
Connectance is the expected links/S². A web is drawn again until every species has a link with
another and a path to a basal species; a replicate for which that never happens is all NaN.
"""

from collections.abc import Callable

import numpy as np

from ecostab.numerics import streams

ATTEMPTS = 1000


def basal(web: np.ndarray) -> np.ndarray:
    """Which species eat nothing, not even themselves."""
    return ~np.any(web != 0, axis=-1)


def has_food_source(web: np.ndarray, sources: np.ndarray | None = None) -> np.ndarray:
    """Which species have a path to one of the sources, by default the basal species."""
    eats = web != 0
    reached = basal(web) if sources is None else sources
    while True:
        further = reached | np.any(eats & reached[..., None, :], axis=-1)
        if np.array_equal(further, reached):
            return reached
        reached = further


def trophic_level(web: np.ndarray) -> np.ndarray:
    """1 plus the mean level of a species' prey, for one web or a stack of them.

    Cannibal links are ignored. A species with no path to a basal one is NaN, and counts as no prey.
    """
    identity = np.eye(web.shape[-1])
    has_level = has_food_source(web)
    prey = (web != 0) & (identity == 0) & has_level[..., None, :]
    diet = prey / np.maximum(prey.sum(axis=-1, keepdims=True), 1)
    levels = np.linalg.solve(identity - diet, np.ones((*web.shape[:-1], 1)))[..., 0]
    return np.where(has_level, levels, np.nan)


def niche(keys: np.ndarray, species: int, connectance: float) -> np.ndarray:
    """The niche model (Williams & Martinez 2000), in order of niche value. Connectance < 0.5."""

    def draw(keys: np.ndarray) -> np.ndarray:
        for_value, for_width, for_centre = (_uniform(keys, part, species) for part in range(3))
        value = np.sort(for_value, axis=1)
        width = value * (1 - for_width ** (2 * connectance / (1 - 2 * connectance)))  # Beta(1, b)
        centre = width / 2 + (value - width / 2) * for_centre
        eats = np.abs(value[:, None, :] - centre[:, :, None]) <= width[:, :, None] / 2
        eats[:, 0] = False
        return eats

    return _connected(draw, keys, species)


def cascade(keys: np.ndarray, species: int, connectance: float) -> np.ndarray:
    """The cascade model (Cohen & Newman 1985): each may eat those before it, with one chance."""
    return _independent_links(keys, np.tri(species, k=-1), connectance)


def random_web(keys: np.ndarray, species: int, connectance: float) -> np.ndarray:
    """Every link is as likely as any other, except that the first species is basal."""
    weights = np.ones((species, species))
    weights[0] = 0
    return _independent_links(keys, weights, connectance)


def modular(
    keys: np.ndarray, species: int, connectance: float, modules: float = 3, ratio: float = 5
) -> np.ndarray:
    """A cascade in equal blocks, with a link `ratio` times as likely within one as between two."""
    module = np.arange(species) * modules // species
    weights = np.where(module[:, None] == module, ratio, 1.0)
    return _independent_links(keys, weights * np.tri(species, k=-1), connectance)


def nested(keys: np.ndarray, species: int, connectance: float) -> np.ndarray:
    """A perfectly nested web: a species' partners are also those of every species before it.

    Each species draws how specialised it is, and the pairs with the least product are linked.
    The first is not at all, so it feeds all others: that takes a connectance of about 1/S.
    """
    eater, eaten = np.tril_indices(species, -1)
    links = round(connectance * species**2)

    def draw(keys: np.ndarray) -> np.ndarray:
        specialisation = np.sort(_uniform(keys, 0, species), axis=1)
        specialisation[:, 0] = 0
        products = specialisation[:, eater] * specialisation[:, eaten]
        linked = np.argsort(products, axis=1, kind="stable")[:, :links]
        eats = np.zeros((len(keys), species, species), bool)
        eats[np.arange(len(keys))[:, None], eater[linked], eaten[linked]] = True
        return eats

    return _connected(draw, keys, species, attempts=1)


def _independent_links(keys: np.ndarray, weights: np.ndarray, connectance: float) -> np.ndarray:
    """Links with chances in proportion to the weights. A chance over 1 is shared among the rest."""
    species = len(weights)
    links = connectance * species**2
    chances = np.zeros_like(weights)
    for heaviest in np.unique(weights[weights > 0])[::-1]:
        left = (weights > 0) & (weights <= heaviest)
        chances[left] = (links - chances[~left].sum()) * weights[left] / weights[left].sum()
        chances = np.minimum(chances, 1)
    return _connected(lambda keys: _uniform(keys, 0, species, species) < chances, keys, species)


def _connected(
    draw: Callable[[np.ndarray], np.ndarray],
    keys: np.ndarray,
    species: int,
    attempts: int = ATTEMPTS,
) -> np.ndarray:
    """For each key, the first web drawn in which every species is linked and fed."""
    webs = np.full((len(keys), species, species), np.nan)
    pending = np.arange(len(keys))
    for attempt in range(attempts):
        eats = draw(streams.substream(keys[pending], attempt))
        others = eats & ~np.eye(species, dtype=bool)
        accepted = np.all(others.any(axis=1) | others.any(axis=2), axis=1)
        accepted[accepted] = has_food_source(eats[accepted]).all(axis=1)
        webs[pending[accepted]] = eats[accepted]
        pending = pending[~accepted]
        if not len(pending):
            break
    return webs


def _uniform(keys: np.ndarray, part: int, *shape: int) -> np.ndarray:
    own = streams.substream(keys, part).reshape(-1, *(1 for _ in shape))
    return streams.uniform(own, streams.positions(*shape))
