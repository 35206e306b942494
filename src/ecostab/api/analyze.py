"""The analysis of a user's own community."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecostab.analysis.inspecting import inspect_community
from ecostab.analysis.inspection import Inspection
from ecostab.analysis.trajectory import Trajectory
from ecostab.base.errors import InputError, unknown
from ecostab.base.json_values import json_ready
from ecostab.models.community import MODEL
from ecostab.models.community.data import CommunityData
from ecostab.models.community.equations import equations_of
from ecostab.models.community.loading import chosen, read_community
from ecostab.models.community.subsets import Subsets, find_subsets
from ecostab.plots.description import Plot

Values = str | os.PathLike[str] | ArrayLike


@dataclass(frozen=True, eq=False)
class Analysis:
    """The result of `analyze`. A value that is undefined is None."""

    data: CommunityData
    """The community as it was read. `data.describe()` says how."""
    inspection: Inspection
    """The details, such as `inspection.stability.return_time`."""
    subsets: Subsets | None
    """The feasible subcommunities, if they were asked for."""

    @property
    def species(self) -> tuple[str, ...]:
        """The species' names."""
        return self.data.names

    @property
    def equilibrium(self) -> np.ndarray | None:
        """The densities at which nothing changes, if they are unique. Some may be negative."""
        return self.inspection.equilibrium

    @property
    def feasible(self) -> bool | None:
        """Whether the equilibrium is unique and has every species."""
        return self.inspection.stability.feasible

    @property
    def stable(self) -> bool | None:
        """Whether it is feasible, and returns after a small disturbance."""
        return self.inspection.stability.stable

    @property
    def leading(self) -> float | None:
        """The largest real part of an eigenvalue, or modulus for a map, unless infeasible."""
        return self.inspection.stability.leading

    @property
    def trajectory(self) -> Trajectory | None:
        """The simulation, with its survivors and outcome. A Jacobian has none."""
        return self.inspection.trajectory

    def plots(self) -> dict[str, Plot]:
        """Those of matrix, eigenvalues, populations, richness and biomass that exist."""
        return self.inspection.plots()

    def as_dict(self, size: int | None = None) -> dict[str, Any]:
        """Everything as JSON values. `size` lists only the subsets with so many species."""
        found = {"form": self.data.form, "reading": self.data.describe().splitlines()}
        subsets = {} if self.subsets is None else {"subsets": self.subsets.as_dict(size)}
        return found | self.inspection.as_dict() | json_ready(subsets)

    def __repr__(self) -> str:
        return "\n".join([self.data.describe(), *self.inspection.summary()])


def analyze(
    matrix: Values,
    *,
    form: str | None = None,
    growth: Values | None = None,
    capacity: Values | None = None,
    dynamics: str = "continuous",
    transpose: bool | None = None,
    species: str | Sequence[str | int] | None = None,
    remove: str | Sequence[str | int] | None = None,
    subsets: bool = False,
    missing: float | str | None = None,
    sheet: str | None = None,
    start: Values | None = None,
    duration: float | None = None,
    columns: str | Sequence[str] | None = None,
    exclude: str | Sequence[str] | None = None,
    where: str | Sequence[str] | Mapping[str, Any] | None = None,
    na: str | Sequence[str | float] | None = None,
    object: str | None = None,
    removals: bool = False,
    decimal: str | None = None,
) -> Analysis:
    """Find a community's equilibrium, judge its stability, and simulate it.

    `matrix` is a file, an array, a DataFrame or an example's name. Each row is an affected species,
    unless `transpose` is true; false overrules a corner heading such as "competitor". `form` is
    "competition", "glv" or "jacobian"; by default the signs of the diagonal decide. `dynamics` is
    "continuous", "ricker", or "beverton-holt" for annual plants, whose λ is given as `growth`.

    `growth`, `capacity` and `start` (the simulation's first densities) are each a number, one
    number per species, a file, "FILE:COLUMN", or a column beside the matrix. `species` keeps only
    those named, and `remove` takes some out at the start of the simulation. `subsets` classifies
    every subcommunity, `missing` is the number that gaps in the file stand for, `sheet` chooses a
    sheet of a workbook, and `duration` fixes the simulated time.

    `columns` names the affected species, source and value in a list of pairs, and `exclude` leaves
    columns out. `where` keeps some rows, as in {"treatment": "dry"}, `na` lists what else marks a
    gap, `decimal` is "point" or "comma", and `object` chooses a variable of a .mat, .RData or .npz
    file. `removals` finds the species that are lost without each one, as `inspection.removals`.

    Bad input raises `InputError`.
    """
    choices = MODEL.parameter("dynamics").choices
    if dynamics not in choices:
        raise unknown("dynamics", str(dynamics), choices)
    if duration is not None and not 1e-12 <= duration <= 1e15:
        raise InputError(f"duration must lie between 1e-12 and 1e15, not {duration:g}")
    data, densities = read_community(
        matrix, form, growth, capacity, species, start, dynamics, transpose=transpose,
        missing=missing, sheet=sheet, columns=columns, exclude=exclude, where=where, na=na,
        object=object, decimal=decimal,
    )  # fmt: skip
    removed = [] if remove is None else chosen(data.names, remove, "remove")
    if data.form == "jacobian" and (
        densities is not None or duration is not None or removed or removals
    ):
        raise InputError("a jacobian is not simulated, so it takes no start, duration or removal")
    if len(removed) == len(data.names):
        raise InputError("remove: leave at least one species")
    if densities is not None and not ((densities >= 0) & (densities <= 1e50)).all():
        raise InputError("start: densities must lie between 0 and 1e50")
    equations = equations_of(data, dynamics)
    found = find_subsets(equations, _workers()) if subsets else None
    community = equations.community(equations.matrix)
    inspection = inspect_community(
        community, removed, start=densities, duration=duration, removals=removals
    )
    return Analysis(data, inspection, found)


def _workers() -> int:
    from ecostab.compute.resources import allowed_cores  # Most analyses do without `jobs`.

    return min(allowed_cores(), 8)
