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

_OF_COMMUNITY = SIMULATED | {"leading", "p_unstable_persist"}
"""The metrics for which every feasible community is kept after screening."""


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    species = request.point["species"]
    share_kept = 1 if request.metrics & _OF_COMMUNITY else 0.25  # Of the communities, roughly.
    return in_batches(_measure, request, share_kept * species * (species + 4), IN_LANES)


def _measure(request: Request) -> Measurements:
    wanted, parameters = request.metrics, parameters_at(request.point, request.seed)
    tries_proofs = bool(wanted & OF_SPECTRUM) and "leading" not in wanted
    keeps_feasible = bool(wanted & _OF_COMMUNITY)
    stack = empty_stack(request.count, parameters.species, False, parameters.diffuse)
    replicates = np.arange(request.start, request.stop)
    verdicts, biomass = screen(parameters, replicates, tries_proofs, keeps_feasible, stack)

    undecided = verdicts == UNDECIDED
    kept = verdicts != INFEASIBLE if keeps_feasible else undecided & tries_proofs
    competitors = stack.select(slice(np.count_nonzero(kept)))
    values = {"total_biomass": biomass}
    if "leading" in wanted:
        jacobians = competitors.jacobian()
        leading = leading_eigenvalues(jacobians, True)
        values["leading"] = expand(np.abs(leading), undecided)
        verdicts[undecided] = _settle(verdicts_of(leading[:, None]), jacobians, wanted)
    elif tries_proofs and undecided.any():
        chosen = competitors.select(undecided[kept]) if keeps_feasible else competitors
        jacobians = chosen.jacobian()
        sides = bracket_radii(jacobians, INSIDE, OUTSIDE)
        proved = np.where(sides < 0, STABLE, np.where(sides > 0, UNSTABLE, UNDECIDED))
        verdicts[undecided] = _settle(proved, jacobians, wanted)
    values |= plain.simulated_values(request, competitors, verdicts, fluctuations)
    return plain.measurements(request, verdicts, values)


def growth_rates(point: Point, seed: int, replicates: np.ndarray) -> np.ndarray:
    """The r of replicates that are feasible, after any trade-off."""
    parameters = parameters_at(point, seed)
    stack = empty_stack(len(replicates), parameters.species, False, parameters.diffuse)
    screen(parameters, replicates, False, True, stack)
    return stack.r


def _settle(verdicts: np.ndarray, jacobians: np.ndarray, wanted: frozenset[str]) -> np.ndarray:
    """The verdicts, with LAPACK's for the undecided, and for the unstable if a flip is sought."""
    doubtful = verdicts == UNDECIDED
    if "p_flip" in wanted:
        doubtful |= verdicts == UNSTABLE
    if doubtful.any():
        verdicts[doubtful] = verdicts_of(spectra(jacobians[doubtful]))
    return verdicts
