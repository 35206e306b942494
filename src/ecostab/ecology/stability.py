"""Feasibility and local stability of one community."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ecostab.base.text import number
from ecostab.contract.community import MARGIN, Community
from ecostab.ecology.communities import GraphRule, living_entries, state_size
from ecostab.numerics.spectra import spectra

Kind = Literal["stable", "unstable", "marginal", "infeasible"]

_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Stability:
    """The feasibility and local stability of an equilibrium. A value that is undefined is None."""

    feasible: bool | None
    """None for a community that is only a Jacobian."""
    stable: bool | None
    """Feasible, with every eigenvalue clear of the boundary. None if the Jacobian overflows."""
    kind: Kind
    verdict: str
    eigenvalues: np.ndarray = field(default_factory=lambda: np.empty(0, complex))
    """The leading one first. An infeasible equilibrium has them too."""
    leading: float | None = None
    """The largest real part for a flow, or modulus for a map. None if infeasible."""
    return_time: float | None = None
    """The time in which a small disturbance shrinks by a factor of e, in the long run."""
    reactivity: float | None = None
    """The fastest rate at which a disturbance grows at first (Neubert & Caswell 1997)."""


def classify(community: Community) -> Stability:
    """Judge the feasibility and local stability of a community's equilibrium."""
    equilibrium, jacobian = community.equilibrium, community.jacobian
    if not community.matrix.size:
        return Stability(False, False, "infeasible", "no species is left")
    if jacobian is None or (equilibrium is None and community.rule is not None):
        return Stability(False, False, "infeasible", _why_no_equilibrium(community))

    discrete = community.time == "discrete"
    eigenvalues = _spectrum(jacobian, discrete)
    if equilibrium is not None:
        present = is_present(equilibrium, density_scale(community), living_entries(community))
        lacking = np.flatnonzero(~present)
        if lacking.size:
            verdict = _why_infeasible(community, equilibrium, lacking)
            return Stability(False, False, "infeasible", verdict, eigenvalues)

    feasible = None if equilibrium is None else True
    prefix = "feasible, " if feasible else ""
    if not eigenvalues.size:
        return Stability(feasible, None, "marginal", f"{prefix}with no computable spectrum")

    leading = float(abs(eigenvalues[0]) if discrete else eigenvalues[0].real)
    excess, margin = boundary_excess(eigenvalues, discrete, community.relative)
    kind: Kind = "stable" if excess < -margin else "unstable" if excess > margin else "marginal"
    reactivity = float(reactivities(jacobian[None], discrete)[0])
    return Stability(
        feasible=feasible,
        stable=kind == "stable",
        kind=kind,
        verdict=prefix + _in_words(kind, complex(eigenvalues[0]), discrete),
        eigenvalues=eigenvalues,
        leading=leading,
        return_time=_return_time(leading, discrete) if kind == "stable" else None,
        reactivity=reactivity if math.isfinite(reactivity) else None,
    )


def is_present(
    equilibrium: np.ndarray, scale: np.ndarray | float, living: np.ndarray
) -> np.ndarray:
    """Whether each population has a positive density, and each abiotic entry a finite value."""
    return np.isfinite(equilibrium) & (~living | (equilibrium > MARGIN * scale))


def local_stability(
    jacobians: np.ndarray, discrete: bool, relative: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each of a stack is stable, and its largest real part, or modulus for a map."""
    eigenvalues = np.full(jacobians.shape[:-1], np.nan, complex)
    finite = np.isfinite(jacobians).all(axis=(1, 2))
    eigenvalues[finite] = spectra(jacobians[finite])
    excess, margin = boundary_excess(eigenvalues, discrete, relative)
    return excess < -margin, np.abs(eigenvalues).max(-1) if discrete else excess


def reactivities(jacobians: np.ndarray, discrete: bool) -> np.ndarray:
    """The fastest rate at which a disturbance grows at first, for a stack of finite Jacobians."""
    if not discrete:
        return np.linalg.eigvalsh(jacobians / 2 + jacobians.swapaxes(1, 2) / 2)[:, -1]
    with np.errstate(divide="ignore"):
        return np.log(np.linalg.norm(jacobians, 2, axis=(1, 2)))


def boundary_excess(
    eigenvalues: np.ndarray, discrete: bool, relative: bool
) -> tuple[np.ndarray, np.ndarray]:
    """How far each spectrum (the last axis) passes the stability boundary, and the tolerance."""
    excess = np.abs(eigenvalues).max(-1) - 1 if discrete else eigenvalues.real.max(-1)
    if not relative:
        return excess, np.full_like(excess, MARGIN)
    if discrete:
        return excess, MARGIN * np.abs(eigenvalues - 1).max(-1) + _ROUNDING
    return excess, MARGIN * np.abs(eigenvalues).max(-1)


def density_scale(community: Community) -> np.ndarray:
    """The density against which each entry of the state counts as large or small."""
    ones = np.ones(state_size(community))
    if not community.relative:
        return ones
    if community.scale is not None:
        return community.scale
    if community.equilibrium is None:
        return ones
    return ones * (np.abs(community.equilibrium).max() or 1.0)


def species_indices(community: Community) -> np.ndarray:
    """The species of each entry of the state."""
    if community.species_of is None:
        return np.arange(state_size(community))
    return np.asarray(community.species_of, dtype=np.intp)


def species_names(community: Community) -> tuple[str, ...]:
    """The community's own names, or else numbers from 1."""
    count = int(species_indices(community).max(initial=-1)) + 1
    return community.names or tuple(str(index + 1) for index in range(count))


def in_prose(names: list[str], limit: int = 6) -> str:
    """`Pa and Ea`, `species 1, 2 and 5`, or the first few and a count of the rest."""
    shown = (
        names if len(names) <= limit else [*names[: limit - 1], f"{len(names) - limit + 1} more"]
    )
    text = shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"
    return f"species {text}" if names[0].isdigit() else text


def signed(value: complex, digits: int = 3) -> str:
    """A real number, or a conjugate pair, with a true minus sign."""
    real = number(abs(value.real), digits)
    text = f"−{real}" if value.real < 0 else real
    return f"{text} ± {number(abs(value.imag), digits)}i" if rotates(value) else text


def rotates(eigenvalue: complex) -> bool:
    """Whether it is complex by more than the rounding that splits a repeated real eigenvalue."""
    return abs(eigenvalue.imag) > 1e-7 * abs(eigenvalue)


def _spectrum(jacobian: np.ndarray, discrete: bool) -> np.ndarray:
    (values,) = spectra(jacobian[None])
    if not np.isfinite(values).all():
        return np.empty(0, complex)
    return values[np.lexsort((-values.imag, -(np.abs(values) if discrete else values.real)))]


def _why_no_equilibrium(community: Community) -> str:
    system = community.rule.communities.system if isinstance(community.rule, GraphRule) else None
    if system and system.is_forced:
        return "no equilibrium, since the equations depend on time"
    if system and not (system.is_lotka_volterra or system.exactly_as_revision_1):
        return "no feasible equilibrium was found"
    return "no unique equilibrium"


def _why_infeasible(community: Community, equilibrium: np.ndarray, lacking: np.ndarray) -> str:
    names, species = species_names(community), species_indices(community)
    lowest = lacking[np.argmin(equilibrium[lacking])]
    who = in_prose([names[species[lowest]]])
    others = len(set(species[lacking])) - 1
    rest = f", and {others} more at or below 0" if others else ""
    return f"infeasible, with {who} at {signed(equilibrium[lowest])}{rest}"


def _in_words(kind: Kind, eigenvalue: complex, discrete: bool) -> str:
    if kind == "stable":
        return "stable"
    if kind == "marginal":
        boundary = "unit circle" if discrete else "imaginary axis"
        return f"marginal, with an eigenvalue on the {boundary}"
    if rotates(eigenvalue):
        return f"unstable through growing oscillations at {signed(eigenvalue)}"
    if discrete and eigenvalue.real < 0:
        return f"unstable through a flip at {signed(eigenvalue)}"
    return f"unstable through a real eigenvalue at {signed(eigenvalue)}"


def _return_time(leading: float, discrete: bool) -> float:
    if not discrete:
        return -1 / leading
    return -1 / math.log(leading) if leading > 0 else 0.0
