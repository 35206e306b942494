"""The metrics of `ricker` in plain NumPy."""

from types import ModuleType

import numpy as np

from ecostab.contract.community import MARGIN, Measurements, Request
from ecostab.ecology import fluctuations
from ecostab.ecology.lotka_volterra import Competitors, is_feasible
from ecostab.ecology.stability import boundary_excess
from ecostab.models.batches import expand, in_batches
from ecostab.models.ricker import (
    FLIP,
    INFEASIBLE,
    MARGINAL,
    OF_SPECTRUM,
    SIMULATED,
    STABLE,
    UNDECIDED,
    UNSTABLE,
)
from ecostab.models.ricker.equations import (
    community,
    disturbed,
    draw,
    environment_at,
    predicted_inv_cv,
)
from ecostab.numerics.spectra import NO_EIGENVALUES, spectra

__all__ = ["community", "measure"]

REAL = 1e-7
"""Rounding can split a repeated real eigenvalue into a pair with imaginary parts up to this."""
EXTINCT = 1e-9
"""The share of its equilibrium density under which a species is lost."""


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    species, steps = request.point["species"], request.point["steps"]
    return in_batches(_measure, request, species * max(species, steps))


def _measure(request: Request) -> Measurements:
    competitors = draw(request.point, request.seed, np.arange(request.start, request.stop))
    feasible = is_feasible(competitors.equilibrium)
    competitors = competitors.select(feasible)
    eigenvalues = spectra(competitors.jacobian())
    verdicts = np.full(request.count, INFEASIBLE)
    verdicts[feasible] = verdicts_of(eigenvalues)
    values = {
        "leading": expand(np.abs(eigenvalues).max(1), feasible),
        "total_biomass": expand(competitors.equilibrium.sum(1), feasible),
    }
    values |= simulated_values(request, competitors, verdicts, fluctuations)
    return measurements(request, verdicts, values)


def verdicts_of(eigenvalues: np.ndarray) -> np.ndarray:
    """The verdict on each row of eigenvalues of a feasible community."""
    excess, margin = boundary_excess(eigenvalues, discrete=True, relative=False)
    flips = ((eigenvalues.real < -1 - MARGIN) & (np.abs(eigenvalues.imag) < REAL)).any(1)
    cases = flips, excess > margin, excess < -margin, np.isfinite(excess)
    return np.select(cases, (FLIP, UNSTABLE, STABLE, MARGINAL), UNDECIDED)


@np.errstate(all="ignore")  # Extreme growth rates can drive every species to 0.
def simulated_values(
    request: Request, competitors: Competitors, verdicts: np.ndarray, simulator: ModuleType
) -> dict[str, np.ndarray]:
    """The metrics that need a simulation of the feasible `competitors`.

    `simulator` is `ecology.fluctuations`, or the compiled module with the same functions.
    """
    point, feasible = request.point, verdicts != INFEASIBLE
    replicates = np.arange(request.start, request.stop)
    values: dict[str, np.ndarray] = {}
    if request.metrics & SIMULATED:
        cv = np.full(request.count, np.nan)
        if point["sigma"] > 0:
            environment = environment_at(point, request.seed)
            total = simulator.moments(
                competitors, environment, replicates[feasible], fluctuations.TOTAL
            )
            deviation = np.sqrt(np.where(total.variance > 0, total.variance, np.nan))
            cv[feasible] = deviation / total.mean  # Eq. 3.
        values |= {"cv": cv, "inv_cv": 1 / cv}
    if "p_unstable_persist" in request.metrics:
        unstable = verdicts >= UNSTABLE
        chosen = competitors.select(unstable[feasible])
        starts = disturbed(request.seed, replicates[unstable], chosen.equilibrium)
        troughs = simulator.deepest_troughs(chosen, starts, int(point["steps"]))
        values["p_unstable_persist"] = expand(troughs > EXTINCT, unstable)
    return values


def measurements(
    request: Request, verdicts: np.ndarray, values: dict[str, np.ndarray]
) -> Measurements:
    """The metrics asked for, out of these `values`, the verdicts and the theory."""
    values = values | {
        "p_feasible": verdicts != INFEASIBLE,
        "p_stable": verdicts == STABLE,
        "p_unstable": verdicts >= UNSTABLE,
        "p_flip": verdicts == FLIP,
    }
    if "inv_cv_theory" in request.metrics:
        values["inv_cv_theory"] = np.full(request.count, predicted_inv_cv(request.point))
    failures = {NO_EIGENVALUES: verdicts == UNDECIDED} if request.metrics & OF_SPECTRUM else {}
    return Measurements(
        {name: np.asarray(values[name], float) for name in request.metrics}, failures
    )
