"""Richness and total biomass through time, for each replicate of an ensemble."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecostab.analysis.ensemble import Ensemble
from ecostab.contract.community import Community


class TimeCourse(NamedTuple):
    times: np.ndarray
    richness: np.ndarray
    biomass: np.ndarray
    rarest: np.ndarray = np.empty(0)
    """The density of the rarest living species."""
    margin: float = np.inf
    """The least ratio of a living species' density to its extinction limit."""


def time_courses(ensemble: Ensemble) -> tuple[Ensemble, list[TimeCourse]]:
    """The ensemble with its simulations done, and each at whole times, as far as it got."""
    found, start = ensemble.from_start(replace(ensemble.plan, trace="whole times"))
    courses = []
    for row, (times, states) in enumerate(found.traces):
        species = ensemble.communities.system.per_species(states)
        alive = species >= start.threshold[row]
        richness, living = alive.sum(axis=1, dtype=float), np.where(alive, species, np.inf)
        rarest = living.min(axis=1, initial=np.inf)
        margin = (living.min(axis=0) / start.threshold[row]).min(initial=np.inf)
        courses.append(TimeCourse(times, richness, species.sum(axis=1), rarest, margin))
    return ensemble.with_simulations(found, start), courses


def history_course(community: Community) -> TimeCourse:
    """The course of an assembly, whose time counts its equilibria."""
    richness = np.asarray(community.history, float)
    biomass = community.details.get("biomass_history", np.full(len(richness), np.nan))
    return TimeCourse(np.arange(1.0, len(richness) + 1), richness, biomass)
