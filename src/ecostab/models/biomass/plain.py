"""The metrics of `biomass`, and their measurement in plain NumPy."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecostab.contract.community import Measurements, Pulse, Request
from ecostab.contract.declaration import Bins, Point
from ecostab.ecology import fluctuations
from ecostab.ecology.fluctuations import PAIRS, SPECIES, TOTAL, Environment, Moments
from ecostab.ecology.lotka_volterra import Competitors
from ecostab.models.batches import expand, in_batches
from ecostab.models.biomass import MODEL, OF_PAIRS, OF_SPECIES, SIMULATED, equations
from ecostab.models.biomass.equations import NO_COMMUNITY, NONE_ACCEPTED, community, environment_at
from ecostab.models.biomass.histograms import distribution, mean_by_pair
from ecostab.models.biomass.traits import varying_trait
from ecostab.numerics.spectra import spectra

__all__ = ["community", "measure"]

SYNCHRONOUS = 0.5
"""The correlation above which a pair counts as synchronous."""


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    methods = Methods(
        equations.accepted_draws,
        equations.draw,
        fluctuations.moments,
        fluctuations.linear_variances,
    )
    species, steps = request.point["species"], request.point["steps"]
    return in_batches(methods.measure, request, species * max(species, steps))


@dataclass(frozen=True)
class Methods:
    """The slow steps of a measurement, each either plain or compiled."""

    accepted_draws: Callable[[Point, int, np.ndarray, Pulse], np.ndarray]
    draw: Callable[[Point, int, np.ndarray, np.ndarray], Competitors]
    moments: Callable[[Competitors, Environment, np.ndarray, int], Moments]
    linear_variances: Callable[[Competitors, Environment], np.ndarray]

    def measure(self, request: Request) -> Measurements:
        """Measure a range of replicates. Those with no acceptable draw fail."""
        replicates = np.arange(request.start, request.stop)
        draws = self.accepted_draws(request.point, request.seed, replicates, request.pulse)
        found = draws != NONE_ACCEPTED
        with np.errstate(all="ignore"):
            observed = self._observe(request, replicates[found], draws[found])
        values = {name: expand(observed[name], found) for name in request.metrics}
        for value in values.values():
            value[np.isinf(value)] = np.nan
        return Measurements(values, {NO_COMMUNITY: ~found})

    def _observe(
        self, request: Request, replicates: np.ndarray, draws: np.ndarray
    ) -> dict[str, np.ndarray]:
        point, wanted = request.point, request.metrics
        competitors = self.draw(point, request.seed, replicates, draws)
        environment = environment_at(point, request.seed)
        values = {
            "acceptance": np.column_stack([np.ones(len(draws)), draws + 1]),
            "p_stable_alone": (competitors.steepness() < 2).mean(1),
        }
        if wanted & SIMULATED:
            detail = PAIRS if wanted & OF_PAIRS else SPECIES if wanted & OF_SPECIES else TOTAL
            moments = self.moments(competitors, environment, replicates, detail)
            if point["sigma"] == 0:  # Only rounding errors would be measured.
                moments = Moments(moments.mean, *map(np.zeros_like, moments[1:]))
            values |= _variability(moments)
            if detail == PAIRS:
                values |= _of_pairs(request, competitors, moments)
        if "inv_sd_theory" in wanted:
            values["inv_sd_theory"] = 1 / np.sqrt(self.linear_variances(competitors, environment))
        if "mean_eigenvalue" in wanted:
            values["mean_eigenvalue"] = competitors.jacobian().diagonal(0, 1, 2).mean(1)
        distributed = {
            "r_distribution": lambda: competitors.r,
            "b_distribution": lambda: np.where(competitors.mss, competitors.b, np.nan),
            "eigenvalue_distribution": lambda: spectra(competitors.jacobian()).real,
            "inv_sd_distribution": lambda: values["inv_sd"][:, None],
        }
        for name in wanted & distributed.keys():
            values[name] = distribution(distributed[name](), _bins(name, point))
        return values


def _variability(moments: Moments) -> dict[str, np.ndarray]:
    deviation, sum_variance = np.sqrt(moments.variance), moments.species_variances.sum(1)
    return {
        "inv_sd": 1 / deviation,
        "inv_cv": moments.mean / deviation,  # Eq. 4.
        "cv": deviation / moments.mean,
        "mean_biomass": moments.mean,
        "sum_variance": sum_variance,
        "sum_covariance": moments.variance - sum_variance,
        "synchrony": moments.variance / np.sqrt(moments.species_variances).sum(1) ** 2,
    }


def _of_pairs(
    request: Request, competitors: Competitors, moments: Moments
) -> dict[str, np.ndarray]:
    """The metrics of pairs. A pair with an extinct species has no correlation, and is left out."""
    deviations = np.sqrt(moments.species_variances)
    i, j = np.tril_indices(deviations.shape[1], -1)
    correlations = moments.pair_covariances / (deviations[:, i] * deviations[:, j])
    defined = np.isfinite(correlations)
    values = {
        "p_pairs_negative": (defined & (correlations < 0)).sum(1) / defined.sum(1),
        "p_pairs_synchronous": (defined & (correlations > SYNCHRONOUS)).sum(1) / defined.sum(1),
    }
    if "pair_correlation" in request.metrics:
        trait = competitors.r if varying_trait(request.point) == "r" else competitors.b
        bins = _bins("pair_correlation", request.point)
        values["pair_correlation"] = mean_by_pair(trait, correlations, bins)
    return values


def _bins(metric: str, point: Point) -> Bins:
    axes = MODEL.metric(metric).bins
    assert axes is not None
    return axes(point)[0]
