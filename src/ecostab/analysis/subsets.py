"""Which subsets of a community's species can live together, and keep the others out."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecostab.errors import InputError
from ecostab.models.community.equations import Equations
from ecostab.models.contract import MARGIN

MOST_SPECIES = 20

LEVELS = ("feasible", "stable", "uninvadable")

_STACK = 4096


@dataclass(frozen=True)
class Subset:
    """One feasible subcommunity."""

    species: tuple[str, ...]
    equilibrium: tuple[float, ...]
    leading: float
    stable: bool
    uninvadable: bool
    """It is stable, and every species left out declines when rare."""


@dataclass(frozen=True, eq=False)
class Subsets:
    """The feasible subcommunities: first the uninvadable, then the stable, largest first."""

    equations: Equations
    members: np.ndarray
    """Shape (subsets, species): whether the subset has the species."""
    leading: np.ndarray
    level: np.ndarray
    """0 for one that is only feasible, 1 if it is also stable, and 2 if also uninvadable."""

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, index: int) -> Subset:
        members = np.flatnonzero(self.members[index])
        equilibrium = _judge(self.equations, members[None])[2][0]
        return Subset(
            tuple(self.equations.data.names[member] for member in members),
            tuple(equilibrium.tolist()),
            float(self.leading[index]),
            stable=bool(self.level[index] >= 1),
            uninvadable=bool(self.level[index] >= 2),
        )

    def __iter__(self) -> Iterator[Subset]:
        return (self[index] for index in range(len(self)))

    def counts(self, size: int | None = None) -> dict[str, int]:
        """How many are feasible, also stable, and also uninvadable: in all, or of one size."""
        levels = self.level if size is None else self.level[self.members.sum(axis=1) == size]
        return {name: int((levels >= level).sum()) for level, name in enumerate(LEVELS)}

    def as_dict(self, most: int = 5000) -> dict[str, Any]:
        """The counts, and a list of up to `most` subsets."""
        species = self.members.shape[1]
        return {
            "total": 2**species - 1,
            **self.counts(),
            "by_size": [{"size": size, **self.counts(size)} for size in range(1, species + 1)],
            "list": [vars(self[index]) for index in range(min(most, len(self)))],
        }


def find_subsets(equations: Equations, workers: int = 1) -> Subsets:
    """Classify every subset of the species."""
    species = len(equations.growth)
    if equations.data.form == "jacobian":
        raise InputError("subsets need the equations, which a jacobian does not give")
    if species > MOST_SPECIES:
        raise InputError(
            f"subsets are listed for up to {MOST_SPECIES} species, and there are {species}; "
            "choose some with --species"
        )
    codes = np.arange(2**species - 1, 0, -1, dtype=np.int32)
    masks = np.column_stack([codes & (1 << bit) > 0 for bit in reversed(range(species))])
    sizes = masks.sum(axis=1)
    stacks = [
        same[first : first + _STACK]
        for same in (masks[sizes == size] for size in range(species, 0, -1))
        for first in range(0, len(same), _STACK)
    ]

    def judge(stack: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _judge(equations, np.nonzero(stack)[1].reshape(len(stack), -1))[:2]

    pool = ThreadPoolExecutor(workers)
    try:
        level, leading = map(np.concatenate, zip(*pool.map(judge, stacks), strict=True))
    finally:
        pool.shutdown(cancel_futures=True)
    order = np.argsort(-level, kind="stable")[: np.count_nonzero(level >= 0)]
    return Subsets(equations, np.concatenate(stacks)[order], leading[order], level[order])


def _judge(equations: Equations, members: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The level (−1 if infeasible), leading eigenvalue and equilibrium of subsets of one size."""
    effects, growth = equations.effects(equations.matrix), equations.growth
    with np.errstate(all="ignore"):
        verdicts = equations.judge(effects[members[:, :, None], members[:, None, :]], members)
    residents = members[verdicts.stable]
    densities = np.zeros((len(residents), len(growth)))
    np.put_along_axis(densities, residents, verdicts.equilibrium[verdicts.stable], axis=1)
    invasion = growth + densities @ effects.T
    tolerance = MARGIN * (np.abs(growth) + densities @ np.abs(effects).T)
    level = verdicts.feasible.astype(np.int8) + verdicts.stable - 1
    level[verdicts.stable] += ((invasion < -tolerance) | (densities > 0)).all(axis=1)
    return level, verdicts.leading, verdicts.equilibrium
