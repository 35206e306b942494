"""One community in full: its matrix, equilibrium, spectrum, verdict and simulation."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ecostab.analysis import charts
from ecostab.analysis.feasibility_domain import Domain
from ecostab.analysis.trajectory import Trajectory
from ecostab.analysis.web import web_chart
from ecostab.base.json_values import json_ready
from ecostab.base.text import number
from ecostab.ecology.stability import Stability, in_prose, signed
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
    """The stability of the whole community, before any removal."""
    trajectory: Trajectory | None
    history: np.ndarray | None
    """Richness at each equilibrium of the assembly that led here."""
    outline: np.ndarray | None
    notes: tuple[str, ...]
    removed: tuple[int, ...]
    """The indices of the species that the simulation does without."""
    jacobian: np.ndarray | None = None
    details: Mapping[str, np.ndarray] = field(default_factory=dict)
    web: np.ndarray | None = None
    net_effects: np.ndarray | None = None
    """Entry (i, j) is the change in i's equilibrium per unit rise in j's per-capita growth."""
    domain: Domain | None = None
    lyapunov: float | None = None
    """The largest Lyapunov exponent, without noise."""
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    """For a run's replicate, the richness, biomass and CV, as the run counts them."""
    long_run: Trajectory | None = None
    """A longer simulation than the run's, if that has not settled."""
    removals: Mapping[str, list[str] | None] | None = None
    """If asked for: the species lost without each, or None where the rest explodes."""

    @property
    def feasibility_domain(self) -> float | None:
        """For Lotka–Volterra rates, the share of growth vectors that are feasible."""
        return None if self.domain is None else self.domain.value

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
            if known := [f"{k} {number(v)}" for k, v in self.metrics.items() if v is not None]:
                sentences.append(
                    f"by t = {number(self.trajectory.times[-1], 7)}: {', '.join(known)}"
                )
        if self.long_run is not None:
            end = number(self.long_run.times[-1], 3)
            sentences.append(f"longer than the run, to t = {end}: {self.long_run.outcome}")
        if self.lyapunov is not None:
            sentences.append(f"Lyapunov exponent without noise {signed(self.lyapunov, 3)}")
        if self.domain is not None:
            sentences.append(f"feasibility domain {_domain_in_words(self.domain)}")
        return [f"{text[0].upper()}{text[1:]}." for text in sentences] + list(self.notes)

    def plots(self) -> dict[str, Plot]:
        """The plots by name: the matrix, and whichever others this community has."""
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
            if (last := self.long_run or self.trajectory).ending == "oscillating":
                plots["attractor"] = charts.attractor_chart(last, self.names, self.lyapunov)
        if self.history is not None:
            steps = np.arange(1.0, len(self.history) + 1)
            plots["assembly"] = charts.richness_chart(
                "Richness during assembly", "equilibrium", steps, self.history
            )
        if self.web is not None:
            abiotic = self.trajectory.abiotic if self.trajectory else ()
            species = [name for index, name in enumerate(self.names) if index not in abiotic]
            if len(species) == len(self.web):
                plots["web"] = web_chart(self.web, species)
        if self.net_effects is not None and self.stability.feasible:
            plots["net effects"] = charts.net_effects_map(self.net_effects, labels)
        if self.removals is not None:
            plots["removals"] = charts.removals_chart(self.removals)
        return plots

    def removals_table(self) -> tuple[list[str], list[list[str]]]:
        """A header and a row per species, with those that take most others first."""
        rows = [
            [name, "", "the rest grows without bound"]
            if lost is None
            else [name, str(len(lost)), ", ".join(lost)]
            for name, lost in sorted(
                (self.removals or {}).items(), key=lambda pair: -len(pair[1] or ())
            )
        ]
        for row in rows:
            if (
                self.trajectory
                and row[1] == "0"
                and self.names.index(row[0]) not in self.trajectory.survivors
            ):
                row[2] = "(it dies out by itself)"
        return ["without", "lost", "which"], rows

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
                self._final_density(self.trajectory, index) for index in range(len(self.names))
            ]
        return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]

    def as_dict(self) -> dict[str, Any]:
        """Everything as JSON values, with None where a value is undefined."""
        stability, eigenvalues, domain = self.stability, self.stability.eigenvalues, self.domain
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
                "simulation": self._as_dict(self.trajectory),
                "history": self.history,
                "notes": self.notes,
                "jacobian": self.jacobian,
                "net_effects": self.net_effects,
                "lyapunov": self.lyapunov,
                "feasibility_domain": self.feasibility_domain,
                "feasibility_domain_se": domain and domain.value * domain.relative_error,
                "log10_feasibility_domain": domain and domain.log / math.log(10),
                "metrics": self.metrics,
                "long_run": self._as_dict(self.long_run),
                "web": self.web,
                **self.details,
                **({} if self.removals is None else {"removals": self.removals}),
            }
        )

    def _as_dict(self, trajectory: Trajectory | None) -> dict[str, Any] | None:
        if trajectory is None:
            return None
        return {
            "outcome": trajectory.outcome,
            "ending": trajectory.ending,
            "duration": trajectory.times[-1],
            "survivors": [self.names[index] for index in trajectory.survivors],
            "final": trajectory.populations[-1],
            "richness": trajectory.richness[-1],
            "biomass": trajectory.biomass[-1],
            "cv": trajectory.cv,
        }

    def _population_labels(self) -> list[str]:
        seen: Counter[int] = Counter()
        labels = []
        for index in self.species_of.tolist():
            seen[index] += 1
            labels.append(f"{self.names[index]}.{seen[index]}")
        return labels

    def _final_density(self, trajectory: Trajectory, index: int) -> str:
        densities = trajectory.populations[:, index]
        if index in self.removed:
            return "removed"
        if densities[-1] > 0 or index in trajectory.abiotic:
            return number(densities[-1])
        if not densities.any():
            return "absent"
        return f"extinct at t = {number(trajectory.times[np.flatnonzero(densities)[-1] + 1], 3)}"


def _domain_in_words(domain: Domain) -> str:
    if domain.value == 0 and math.isfinite(domain.log):  # It is too small for a float.
        return f"10^({domain.log / math.log(10):.3f} ± {domain.relative_error / math.log(10):.1g})"
    error = f" ± {number(domain.value * domain.relative_error, 1)}" if domain.relative_error else ""
    return number(domain.value) + error
