"""The metrics of `biomass`, and its communities in full."""

import numpy as np

from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Bins, Point
from ecostab.models.biomass import MODEL, OF_PAIRS, OF_SPECIES, SIMULATED
from ecostab.models.biomass.draws import NONE_ACCEPTED, accepted_draws, ensemble_at
from ecostab.models.biomass.histograms import distribution, mean_by_pair
from ecostab.models.biomass.observations import (
    linear_variances,
    real_parts,
    rebuild,
    simulate,
    traits,
)
from ecostab.models.biomass.traits import steepness, varying_trait
from ecostab.models.competitive.equilibrium import expand
from ecostab.models.competitive.fluctuations import PAIRS, SPECIES, TOTAL, Environment, noise_series

NO_COMMUNITY = "no draw within max_draws was feasible with a leading modulus under max_leading"
SYNCHRONOUS = 0.5

_OF_TRAITS = {"p_stable_alone", "r_distribution", "b_distribution", "pair_correlation"}


def measure(request: Request) -> Measurements:
    replicates = np.arange(request.start, request.stop)
    draws = accepted_draws(request.point, request.seed, replicates, request.pulse)
    found = draws != NONE_ACCEPTED
    with np.errstate(divide="ignore", invalid="ignore"):
        observed = _observe(request, replicates[found], draws[found])
    values = {name: expand(observed[name], found) for name in request.metrics}
    for value in values.values():
        value[np.isinf(value)] = np.nan
    return Measurements(values, {NO_COMMUNITY: ~found})


def _observe(request: Request, replicates: np.ndarray, draws: np.ndarray) -> dict[str, np.ndarray]:
    point, wanted = request.point, request.metrics
    ensemble, environment = ensemble_at(point, request.seed), _environment(point, request.seed)
    values = {"acceptance": np.column_stack([np.ones(len(draws)), draws + 1])}

    if wanted & SIMULATED:
        detail = PAIRS if wanted & OF_PAIRS else SPECIES if wanted & OF_SPECIES else TOTAL
        moments, correlations = simulate(ensemble, environment, replicates, draws, detail)
        if point["sigma"] == 0:  # Only rounding errors would be measured.
            moments[1:], correlations[:] = 0, np.nan
        values |= _variability(*moments) | _pair_shares(correlations)
    if "inv_sd_theory" in wanted:
        variances = linear_variances(ensemble, environment, replicates, draws)
        values["inv_sd_theory"] = 1 / np.sqrt(variances)
    if "eigenvalue_distribution" in wanted:
        parts = real_parts(ensemble, replicates, draws)
        values["eigenvalue_distribution"] = distribution(
            parts, _bins("eigenvalue_distribution", point)
        )
    if wanted & _OF_TRAITS:
        r, b = traits(ensemble, replicates, draws)
        values["p_stable_alone"] = (steepness(r, b, ensemble.mss) < 2).mean(1)
        for name, trait in (
            ("r_distribution", r),
            ("b_distribution", b if ensemble.mss else b * np.nan),
        ):
            if name in wanted:
                values[name] = distribution(trait, _bins(name, point))
        if "pair_correlation" in wanted:
            trait = r if varying_trait(point) == "r" else b
            bins = _bins("pair_correlation", point)
            values["pair_correlation"] = mean_by_pair(trait, correlations, bins)
    return values


def _variability(
    mean: np.ndarray, variance: np.ndarray, sum_variance: np.ndarray, sum_deviation: np.ndarray
) -> dict[str, np.ndarray]:
    deviation = np.sqrt(variance)
    return {
        "inv_sd": 1 / deviation,
        "inv_cv": mean / deviation,
        "cv": deviation / mean,
        "mean_biomass": mean,
        "sum_variance": sum_variance,
        "sum_covariance": variance - sum_variance,
        "synchrony": variance / sum_deviation**2,
    }


def _pair_shares(correlations: np.ndarray) -> dict[str, np.ndarray]:
    """A pair with an extinct species has no correlation, and is left out."""
    defined = np.isfinite(correlations)
    return {
        "p_pairs_negative": (defined & (correlations < 0)).sum(1) / defined.sum(1),
        "p_pairs_synchronous": (defined & (correlations > SYNCHRONOUS)).sum(1) / defined.sum(1),
    }


def _bins(metric: str, point: Point) -> Bins:
    axes = MODEL.metric(metric).bins
    assert axes is not None
    return axes(point)[0]


def _environment(point: Point, seed: int) -> Environment:
    return Environment(
        seed=int(seed),
        sigma=float(point["sigma"]),
        scaled=bool(point["scaled"]),
        rho=float(point["rho"]),
        kappa=float(point["kappa"]),
        steps=int(point["steps"]),
        burn_in=int(point["burn_in"]),
    )


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    ensemble, replicates = ensemble_at(point, seed), np.array([replicate])
    draws = accepted_draws(point, seed, replicates, pulse)
    if draws[0] == NONE_ACCEPTED:
        raise ReplicateError(NO_COMMUNITY)
    (r,), (b,) = traits(ensemble, replicates, draws)
    (alpha,), (inverse_capacity,), (density,) = rebuild(ensemble, replicates, draws)
    capacity = 1 / inverse_capacity

    def rule(densities: np.ndarray) -> np.ndarray:
        crowding = alpha @ densities / capacity
        if ensemble.mss:
            return densities * r / (1 + (r - 1) * crowding**b)
        return densities * np.exp(r * (1 - crowding))

    feedback = steepness(r, b, ensemble.mss) * density / capacity
    noise = noise_series(_environment(point, seed), int(replicate), density)
    return Community(
        matrix=alpha,
        matrix_meaning="competition coefficients α (positive harms)",
        time="discrete",
        equilibrium=density,
        jacobian=np.eye(len(r)) - feedback[:, None] * alpha,
        rule=rule,
        noise=noise if point["sigma"] > 0 else None,
        burn_in=int(point["burn_in"]) if point["sigma"] > 0 else 0,
        traits={"r": r, "b": b, "K": capacity} if ensemble.mss else {"r": r, "K": capacity},
        notes=(f"Accepted at draw {draws[0] + 1:,}.",),
    )
