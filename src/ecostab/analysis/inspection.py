"""One community in full: its matrix, equilibrium, spectrum, verdict and simulation."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ecostab.analysis import charts
from ecostab.analysis.linear import (
    Stability,
    classify,
    in_prose,
    signed,
    species_indices,
    species_names,
)
from ecostab.analysis.simulation import simulate
from ecostab.analysis.trajectory import Trajectory
from ecostab.base.text import number
from ecostab.contract.community import Community, Pulse, no_pulse
from ecostab.plots.description import Plot


@dataclass(frozen=True, eq=False)
class Inspection:
    """All that the inspector shows of one community."""

    names: tuple[str, ...]
    species_of: np.ndarray
    """The index in `names` for each entry of `equilibrium` and of the `traits`."""
    time: Literal["continuous", "discrete"]
    matrix: np.ndarray
    """Entry (i, j) is the effect of j on i."""
    matrix_meaning: str
    equilibrium: np.ndarray | None
    traits: Mapping[str, np.ndarray]
    stability: Stability
    """Of the whole community, before any removal."""
    trajectory: Trajectory | None
    history: np.ndarray | None
    """Richness at each equilibrium of the assembly that led here."""
    outline: np.ndarray | None
    notes: tuple[str, ...]
    removed: tuple[int, ...]
    """The indices of the species that the simulation does without."""

    def summary(self) -> list[str]:
        """The verdict and what follows from it, in sentences."""
        stability = self.stability
        sentences = [stability.verdict]
        if stability.leading is not None:
            measure = "modulus" if self.time == "discrete" else "real part"
            figures = {
                f"leading {measure}": stability.leading,
                "return time": stability.return_time,
                "reactivity": stability.reactivity,
            }
            sentences.append(
                ", ".join(f"{k} {signed(v, 4)}" for k, v in figures.items() if v is not None)
            )
        if self.trajectory is not None:
            gone = [self.names[index] for index in self.removed]
            without = f" without {in_prose(gone)}" if gone else ""
            sentences.append(f"simulation{without}: {self.trajectory.outcome}")
        return [f"{text[0].upper()}{text[1:]}." for text in sentences] + list(self.notes)

    def plots(self) -> dict[str, Plot]:
        """Those of matrix, eigenvalues, populations, richness, biomass and assembly that exist."""
        labels = self.names if len(self.matrix) == len(self.names) else self._population_labels()
        plots: dict[str, Plot] = {
            "matrix": charts.matrix_map(self.matrix, self.matrix_meaning, labels)
        }
        if self.stability.eigenvalues.size:
            where = " at the infeasible equilibrium" if self.stability.feasible is False else ""
            plots["eigenvalues"] = charts.spectrum_chart(
                f"Eigenvalues{where}", [("", self.stability.eigenvalues)], self.time, self.outline
            )
        if self.trajectory is not None:
            times, richness = self.trajectory.times, self.trajectory.richness
            plots["populations"] = charts.populations_chart(self.trajectory, self.names)
            plots["richness"] = charts.richness_chart("Richness", "time", times, richness)
            plots["biomass"] = charts.biomass_chart(self.trajectory)
        if self.history is not None:
            steps = np.arange(len(self.history), dtype=float)
            plots["assembly"] = charts.richness_chart(
                "Richness during assembly", "equilibrium", steps, self.history
            )
        return plots

    def species_table(self) -> tuple[list[str], list[list[str]]]:
        """A header and a row per species. A species in several habitats shows sums and means."""
        columns = {"species": list(self.names)}
        populations = np.bincount(self.species_of)
        several = bool((populations > 1).any())
        for name, values in self.traits.items():
            means = np.bincount(self.species_of, values) / populations
            columns[f"mean {name}" if several else name] = [number(mean) for mean in means]
        if self.equilibrium is not None:
            totals = np.bincount(self.species_of, self.equilibrium)
            columns["equilibrium"] = [number(total) for total in totals]
        if self.trajectory is not None:
            columns["simulated"] = [
                self._fate(self.trajectory, index) for index in range(len(self.names))
            ]
        return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]

    def as_dict(self) -> dict[str, Any]:
        """Everything as JSON values, with None where a value is undefined."""
        stability, eigenvalues = self.stability, self.stability.eigenvalues
        return json_ready(
            {
                "species": self.names,
                "verdict": stability.verdict,
                "kind": stability.kind,
                "feasible": stability.feasible,
                "stable": stability.stable,
                "leading": stability.leading,
                "return_time": stability.return_time,
                "reactivity": stability.reactivity,
                "time": self.time,
                "equilibrium": self.equilibrium,
                "species_of": self.species_of if len(self.species_of) > len(self.names) else None,
                "eigenvalues": np.column_stack([eigenvalues.real, eigenvalues.imag]),
                "matrix": self.matrix,
                "matrix_meaning": self.matrix_meaning,
                "traits": self.traits,
                "removed": [self.names[index] for index in self.removed],
                "simulation": self._simulation_as_dict(),
                "history": self.history,
                "notes": self.notes,
            }
        )

    def _simulation_as_dict(self) -> dict[str, Any] | None:
        if self.trajectory is None:
            return None
        return {
            "outcome": self.trajectory.outcome,
            "ending": self.trajectory.ending,
            "duration": self.trajectory.times[-1],
            "survivors": [self.names[index] for index in self.trajectory.survivors],
            "final": self.trajectory.populations[-1],
            "richness": self.trajectory.richness[-1],
            "biomass": self.trajectory.biomass[-1],
            "cv": self.trajectory.cv,
        }

    def _population_labels(self) -> list[str]:
        seen: Counter[int] = Counter()
        labels = []
        for index in self.species_of.tolist():
            seen[index] += 1
            labels.append(f"{self.names[index]}.{seen[index]}")
        return labels

    def _fate(self, trajectory: Trajectory, index: int) -> str:
        densities = trajectory.populations[:, index]
        if index in self.removed:
            return "removed"
        if densities[-1] > 0:
            return number(densities[-1])
        if densities[0] == 0:
            return "absent"
        return f"extinct at t = {number(trajectory.times[np.argmin(densities > 0)], 3)}"


def inspect_community(
    community: Community,
    removed: Sequence[int] = (),
    pulse: Pulse = no_pulse,
    *,
    start: np.ndarray | None = None,
    duration: float | None = None,
) -> Inspection:
    """Classify a community, and simulate it without the species whose indices are `removed`."""
    stability = classify(community)
    gone = tuple(sorted(set(removed)))
    return Inspection(
        names=species_names(community),
        species_of=species_indices(community),
        time=community.time,
        matrix=community.matrix,
        matrix_meaning=community.matrix_meaning,
        equilibrium=community.equilibrium,
        traits=dict(community.traits),
        stability=stability,
        trajectory=simulate(
            community, gone, pulse, start=start, duration=duration, stability=stability
        ),
        history=community.history,
        outline=community.outline,
        notes=community.notes,
        removed=gone,
    )


def json_ready(value: Any) -> Any:
    """Nested arrays and numbers as plain lists and numbers, with None for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        finite = value.dtype.kind == "f" and np.isfinite(value).all()
        return value.tolist() if finite else json_ready(value.tolist())
    if isinstance(value, Mapping):
        return {key: json_ready(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
