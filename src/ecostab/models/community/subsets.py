"""Which subsets of a community's species can live together, and keep the others out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.threads import map_in_threads
from ecostab.contract.community import MARGIN
from ecostab.models.community.equations import CommunityEquations, Verdicts

MOST_SPECIES = 20

LEVELS = ("feasible", "stable", "uninvadable")

_STACK = 4096
_MOST_LISTED = 5000


@dataclass(frozen=True)
class Subset:
    """One feasible subcommunity."""

    species: tuple[str, ...]
    equilibrium: tuple[float, ...]
    leading: float
    stable: bool
    uninvadable: bool
    """It is stable, and every species left out declines when rare."""
    invaders: tuple[str, ...]
    """If it is stable, the species left out that do not decline when rare."""


@dataclass(frozen=True, eq=False)
class Subsets:
    """The feasible subcommunities: first the uninvadable, then the stable, largest first."""

    equations: CommunityEquations
    members: np.ndarray
    """Shape (subsets, species): whether the subset has the species."""
    leading: np.ndarray
    level: np.ndarray
    """0 for one that is only feasible, 1 if it is also stable, and 2 if also uninvadable."""

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, index: int) -> Subset:
        members = np.flatnonzero(self.members[index])
        verdicts, invaders = _judge(self.equations, members[None])
        names = self.equations.data.names
        return Subset(
            tuple(names[member] for member in members),
            tuple(verdicts.equilibrium[0].tolist()),
            float(self.leading[index]),
            stable=bool(self.level[index] >= 1),
            uninvadable=bool(self.level[index] >= 2),
            invaders=tuple(names[invader] for invader in np.flatnonzero(invaders[0])),
        )

    def __iter__(self) -> Iterator[Subset]:
        return (self[index] for index in range(len(self)))

    def indices(self, size: int | None = None) -> np.ndarray:
        """The indices of all the subsets, or of those with so many species."""
        return np.arange(len(self)) if size is None else np.flatnonzero(self._sizes == size)

    @cached_property
    def _sizes(self) -> np.ndarray:
        return self.members.sum(axis=1)

    def counts(self, size: int | None = None) -> dict[str, int]:
        """How many are feasible, also stable, and also uninvadable: in all, or of one size."""
        levels = self.level[self.indices(size)]
        return {name: int((levels >= level).sum()) for level, name in enumerate(LEVELS)}

    def as_dict(self, size: int | None = None) -> dict[str, Any]:
        """The counts, and a list of the first 5,000 subsets, or of the first of one size."""
        species = self.members.shape[1]
        return {
            "total": 2**species - 1,
            **self.counts(),
            "by_size": [{"size": each, **self.counts(each)} for each in range(1, species + 1)],
            "list": [vars(self[index]) for index in self.indices(size)[:_MOST_LISTED]],
        }


def find_subsets(equations: CommunityEquations, workers: int = 1) -> Subsets:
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
        verdicts, invaders = _judge(equations, np.nonzero(stack)[1].reshape(len(stack), -1))
        uninvadable = verdicts.stable & ~invaders.any(axis=1)
        levels = verdicts.feasible.astype(np.int8) + verdicts.stable + uninvadable - 1
        return levels, verdicts.leading

    level, leading = map(np.concatenate, zip(*map_in_threads(judge, stacks, workers), strict=True))
    order = np.argsort(-level, kind="stable")[: np.count_nonzero(level >= 0)]
    return Subsets(equations, np.concatenate(stacks)[order], leading[order], level[order])


def _judge(equations: CommunityEquations, members: np.ndarray) -> tuple[Verdicts, np.ndarray]:
    """The verdicts on subsets of one size, and a mask of the invaders of each stable one."""
    effects, growth = equations.effects(equations.matrix), equations.growth
    with np.errstate(all="ignore"):
        verdicts = equations.judge(effects[members[:, :, None], members[:, None, :]], members)
    residents = members[verdicts.stable]
    densities = np.zeros((len(residents), len(growth)))
    np.put_along_axis(densities, residents, verdicts.equilibrium[verdicts.stable], axis=1)
    growth_when_rare = growth + densities @ effects.T
    tolerance = MARGIN * (np.abs(growth) + densities @ np.abs(effects).T)
    invaders = np.zeros((len(members), len(growth)), bool)
    invaders[verdicts.stable] = (growth_when_rare >= -tolerance) & (densities == 0)
    return verdicts, invaders
