"""The metrics of `ricker`, compiled: the numbers of `plain.py`, on SIMD lanes."""

import numpy as np

from ecostab.contract.community import Measurements, Request
from ecostab.contract.declaration import Point
from ecostab.ecology.simd import fluctuations
from ecostab.ecology.simd.maps import empty_stack
from ecostab.models.batches import IN_LANES, expand, in_batches
from ecostab.models.ricker import (
    INFEASIBLE,
    OF_SPECTRUM,
    SIMULATED,
    STABLE,
    UNDECIDED,
    UNSTABLE,
    plain,
)
from ecostab.models.ricker.fast.draws import parameters_at
from ecostab.models.ricker.fast.screening import INSIDE, OUTSIDE, screen
from ecostab.models.ricker.plain import verdicts_of
from ecostab.numerics.simd.eigenvalues import leading_eigenvalues
from ecostab.numerics.simd.radius import bracket_radii
from ecostab.numerics.spectra import spectra

_OF_SIMULATION = SIMULATED | {"p_unstable_persist"}


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    species = request.point["species"]
    share_kept = 1 if request.metrics & (_OF_SIMULATION | {"leading"}) else 0.25  # Roughly.
    return in_batches(_measure, request, share_kept * species * (species + 4), IN_LANES)


def _measure(request: Request) -> Measurements:
    wanted, parameters = request.metrics, parameters_at(request.point, request.seed)
    judges, simulates = bool(wanted & OF_SPECTRUM), bool(wanted & _OF_SIMULATION)
    tries_proofs = judges and "leading" not in wanted
    room = request.count if simulates else 0
    stack = empty_stack(room, parameters.species, False, parameters.diffuse)
    replicates = np.arange(request.start, request.stop)
    verdicts, biomass, jacobians = screen(parameters, replicates, tries_proofs, judges, stack)

    values, undecided = {"total_biomass": biomass}, verdicts == UNDECIDED
    if "leading" in wanted:
        leading = leading_eigenvalues(jacobians, True)
        values["leading"] = expand(np.abs(leading), undecided)
        verdicts[undecided] = _settle(verdicts_of(leading[:, None]), jacobians, wanted)
    elif len(jacobians):
        sides = bracket_radii(jacobians, INSIDE, OUTSIDE)
        proved = np.where(sides < 0, STABLE, np.where(sides > 0, UNSTABLE, UNDECIDED))
        verdicts[undecided] = _settle(proved, jacobians, wanted)
    if simulates:
        feasible = stack.select(slice(np.count_nonzero(verdicts != INFEASIBLE)))
        values |= plain.simulated_values(request, feasible, verdicts, fluctuations)
    return plain.measurements(request, verdicts, values)


def growth_rates(point: Point, seed: int, replicates: np.ndarray) -> np.ndarray:
    """The r of replicates that are feasible, after any trade-off."""
    parameters = parameters_at(point, seed)
    stack = empty_stack(len(replicates), parameters.species, False, parameters.diffuse)
    screen(parameters, replicates, False, False, stack)
    return stack.r


def _settle(verdicts: np.ndarray, jacobians: np.ndarray, wanted: frozenset[str]) -> np.ndarray:
    """The verdicts, with LAPACK's for the undecided, and for the unstable if a flip is sought."""
    doubtful = verdicts == UNDECIDED
    if "p_flip" in wanted:
        doubtful |= verdicts == UNSTABLE
    if doubtful.any():
        verdicts[doubtful] = verdicts_of(spectra(jacobians[doubtful]))
    return verdicts
