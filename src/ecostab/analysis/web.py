"""The structure of a food web: its size, trophic levels and robustness, and a plot of it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ecostab.base.text import counted, number
from ecostab.ecology.networks import basal, has_food_source, trophic_level
from ecostab.plots.description import Axis, Chart, Plot, Series

_RANDOM_ORDERS = 200
_MOST_NAMED = 8


@dataclass(frozen=True, eq=False)
class WebAnalysis:
    """The result of `web`."""

    source: str
    species: tuple[str, ...]
    matrix: np.ndarray
    """1 at (i, j) if i eats j."""
    reading: tuple[str, ...]
    """How the file was read, in sentences."""

    @property
    def nodes(self) -> int:
        return len(self.species)

    @property
    def links(self) -> int:
        """The number of feeding links, with those of cannibals."""
        return int(np.count_nonzero(self.matrix))

    @property
    def basal(self) -> int:
        """The number of nodes that eat no other."""
        return int(basal(_without_cannibals(self.matrix)).sum())

    @property
    def connectance(self) -> float:
        """Links over nodes squared."""
        return self.links / self.nodes**2

    @cached_property
    def trophic_levels(self) -> np.ndarray:
        """1 plus the mean level of each node's prey, or NaN with no path to a basal node."""
        return trophic_level(_without_cannibals(self.matrix))

    @cached_property
    def removals(self) -> dict[str, list[str]]:
        """For each node, those that have no path to a basal node without it."""
        return {
            name: [self.species[index] for index in np.flatnonzero(lost)]
            for name, lost in zip(
                self.species, secondary_losses(_without_cannibals(self.matrix)), strict=True
            )
        }

    @cached_property
    def robustness(self) -> dict[str, float]:
        """The share of nodes to remove, in each order, for half to be lost (Dunne et al. 2002)."""
        eats = _without_cannibals(self.matrix)
        degree = (eats.sum(axis=0) + eats.sum(axis=1)).astype(float)
        random = np.random.default_rng(1)
        count = _RANDOM_ORDERS if self.nodes <= 200 else 20
        shares = [robustness(eats, random.permutation(self.nodes)) for _ in range(count)]
        return {
            "most_connected": robustness(eats, np.argsort(-degree, kind="stable")),
            "least_connected": robustness(eats, np.argsort(degree, kind="stable")),
            "random": float(np.mean(shares)),
            "random_se": float(np.std(shares, ddof=1) / np.sqrt(count)),
        }

    def columns(self) -> dict[str, np.ndarray]:
        """A row per node, as arrays that `pandas.DataFrame` takes."""
        return {
            "species": np.array(self.species),
            "trophic_level": self.trophic_levels,
            "prey": np.count_nonzero(self.matrix, axis=1),
            "predators": np.count_nonzero(self.matrix, axis=0),
            "secondary_extinctions": np.array([len(lost) for lost in self.removals.values()]),
        }

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header and a row of text for each node, from the top of the web down."""
        columns = self.columns()
        order = np.argsort(-self.trophic_levels, kind="stable")
        numbers = list(columns.values())[1:]
        return list(columns), [
            [self.species[i], *(number(v[i], 3) for v in numbers)] for i in order
        ]

    def summary(self) -> list[str]:
        """The findings, in sentences."""
        levels, found = self.trophic_levels[np.isfinite(self.trophic_levels)], self.robustness
        cannibals = counted(int(np.trace(self.matrix)), "cannibal")
        sentences = [
            f"{self.source}: {counted(self.nodes, 'node')}, {counted(self.links, 'link')} "
            f"({cannibals}), {self.basal} basal, connectance {number(self.connectance)}."
        ]
        if levels.size:
            sentences += [
                f"Trophic level: mean {levels.mean():.2f}, highest {levels.max():.2f}.",
                f"Half the nodes are lost after removing {found['most_connected']:.0%} from the "
                f"most connected down, {found['least_connected']:.0%} from the least connected up, "
                f"or {found['random']:.0%} at random.",
            ]
        if unfed := self.nodes - levels.size:
            sentences.append(f"No path to a basal node, and so no level: {counted(unfed, 'node')}.")
        return sentences

    def plots(self) -> dict[str, Plot]:
        return {"web": web_chart(self.matrix, self.species)}

    def as_dict(self) -> dict[str, Any]:
        """Everything as JSON values."""
        return {
            "reading": list(self.reading),
            **{name: getattr(self, name) for name in ("nodes", "links", "basal", "connectance")},
            "species": list(self.species),
            "trophic_levels": [None if np.isnan(v) else v for v in self.trophic_levels.tolist()],
            "robustness": self.robustness,
            "removals": self.removals,
        }

    def __repr__(self) -> str:
        return "\n".join([*self.reading, *self.summary()])


def web(
    path: str | os.PathLike[str],
    *,
    transpose: bool | None = None,
    columns: str | Sequence[str] | None = None,
    match: str | None = None,
    exclude: str | Sequence[str] | None = None,
    where: str | Sequence[str] | Mapping[str, Any] | None = None,
    na: str | Sequence[str | float] | None = None,
    sheet: str | None = None,
    object: str | None = None,
    decimal: str | None = None,
) -> WebAnalysis:
    """Describe the food web in a file: its nodes, links, trophic levels and robustness.

    In a matrix a row is eaten by a column, unless `transpose` is set. `match` is "name" or
    "position", for columns whose names differ from the rows'. In a list of links, `columns` names
    the resource and the consumer. `exclude` leaves out columns or rows, and `where`, `na`, `sheet`,
    `object` and `decimal` are as in `analyze`.

    Bad input raises `InputError`.
    """
    from ecostab.tables.web import read_web  # The inspector needs only `web_chart`.

    found = read_web(
        os.fspath(path), transpose=transpose, columns=columns, match=match, exclude=exclude,
        where=where, na=na, sheet=sheet, object=object, decimal=decimal,
    )  # fmt: skip
    return WebAnalysis(found.source, tuple(found.names), found.matrix, tuple(found.notes))


def _without_cannibals(web: np.ndarray) -> np.ndarray:
    return (web != 0) & ~np.eye(len(web), dtype=bool)


def secondary_losses(matrix: np.ndarray) -> np.ndarray:
    """True at (i, j) if every path from j to a basal node runs through i."""
    eats, sources = matrix != 0, basal(matrix)
    own, lasting = np.eye(len(eats), dtype=bool), has_food_source(matrix)
    needs = np.where(sources[:, None], own, True)
    consumers = np.flatnonzero(lasting & ~sources)
    while True:
        before = np.count_nonzero(needs)
        for node in consumers:
            needs[node] = needs[eats[node]].all(axis=0) | own[node]
        if np.count_nonzero(needs) == before:
            return (needs & ~own & lasting[:, None]).T


def robustness(eats: np.ndarray, order: np.ndarray) -> float:
    """The share of nodes removed, in this order, once half are gone. Lost nodes are passed over."""
    size = len(eats)
    turn = np.argsort(order)
    # A node lasts until its own turn, or until that of its longest-lived prey.
    lasts = np.where(basal(eats), turn, -1)
    consumers, prey = np.nonzero(eats)
    before = None
    while lasts.sum() != before:
        before = lasts.sum()
        np.maximum.at(lasts, consumers, np.minimum(lasts[prey], turn[consumers]))
    half = np.sort(lasts)[(size - 1) // 2]
    return int(np.count_nonzero((lasts == turn) & (turn <= half))) / size


def web_chart(web: np.ndarray, names: Sequence[str] = ()) -> Chart:
    """The nodes at their trophic levels, with a line for each link. `web` has i eating j."""
    eats = _without_cannibals(web)
    levels = trophic_level(eats)
    heights = np.nan_to_num(levels)
    places = _places(eats | eats.T, np.rint(2 * heights)) - 0.5
    consumers, prey = np.nonzero(eats)
    breaks = np.full(len(prey), np.nan)
    x, y = (np.column_stack([v[prey], v[consumers], breaks]).ravel() for v in (places, heights))
    is_top = ~eats.any(axis=0) & (levels > 1)
    kinds = {
        "basal": levels == 1,
        "intermediate": (levels > 1) & ~is_top,
        "top": is_top,
        "no path to a basal species": np.isnan(levels),
    }
    if 0 < len(names) <= _MOST_NAMED:
        kinds = {names[i]: np.arange(len(web)) == i for i in np.argsort(-heights, kind="stable")}
    nodes = (
        Series(places[which], heights[which], label, "points", colour)
        for colour, (label, which) in enumerate(kinds.items())
        if which.any()
    )
    return Chart(
        "Food web",
        Axis("", categories=("",), limits=(-0.5, 0.5)),
        Axis("trophic level"),
        (Series(x, y, style="faint"), *nodes),
    )


def _places(linked: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Even places along each row, with each node near those that it is linked to."""
    places = np.linspace(0, 1, len(rows))
    for _ in range(6):
        for row in np.unique(rows):
            own = np.flatnonzero(rows == row)
            pull = (linked[own] @ places + 1e-3 * places[own]) / (linked[own].sum(axis=1) + 1e-3)
            # Alternate rows are offset, so that a link does not run through the node between.
            offset = 0.5 + (0.12 if row % 4 < 2 else -0.12) * (row > 2)
            places[own[np.argsort(pull, kind="stable")]] = (np.arange(len(own)) + offset) / len(own)
    return places
