"""The metrics of one finished assembly."""

import math
from typing import Any

import numpy as np

from ecostab.contract.declaration import Point
from ecostab.models.assembly.driver import History
from ecostab.models.assembly.fast.invasions import EXTINCT, INVADER, RESIDENTS
from ecostab.models.assembly.metrics import ENDINGS, INTERACTIONS, PERSISTENCE_BINS


def summarise(history: History, point: Point) -> dict[str, Any]:
    """Every metric, with NaN where it is undefined."""
    count, oscillations = len(history.equilibria), history.oscillations
    return {
        **_diversity(history.equilibria[-point["steady_equilibria"] :]),
        **_turnover_by_phase(history, point),
        **_rise(history, point),
        **_persistence(history.lifetimes / count),
        **_interactions(history, point),
        **{name: history.ending == ending for ending, name in ENDINGS.items()},
        "p_time_limit": history.equilibria["time_limit"].mean(),
        "p_oscillation": math.nan if oscillations is None else oscillations / count,
        "oscillation_rate": (math.nan if oscillations is None else oscillations, count),
        "steady_at": math.nan if history.steady_at is None else history.steady_at,
    }


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan


def _mean(values: np.ndarray) -> float:
    return _ratio(values.sum(), len(values))


def _diversity(equilibria: np.ndarray) -> dict[str, float]:
    richness, half = equilibria["richness"], len(equilibria) // 2
    inhabited = equilibria[richness > 0]
    return {
        "richness": richness.mean(),
        "richness_drift": _ratio(_mean(richness[half:]) - _mean(richness[:half]), richness.mean()),
        "mean_population": _mean(inhabited["biomass"] / inhabited["richness"]),
    }


def _turnover(equilibria: np.ndarray, species_at_start: int, failures: int) -> dict[str, float]:
    """Invasion and extinction over some equilibria, followed by some failed invasions."""
    invaded = equilibria[equilibria["attempts"] > 0]  # All but the founders' equilibrium.
    return {
        "p_invasion": _ratio(len(invaded), invaded["attempts"].sum() + failures),
        "p_extinction": _ratio(equilibria["extinctions"].sum(), species_at_start + len(invaded)),
        "extinctions_per_invasion": _ratio(invaded["extinctions"].sum(), len(invaded)),
    }


def _turnover_by_phase(history: History, point: Point) -> dict[str, float]:
    equilibria, split = history.equilibria, history.steady_at
    whole = _turnover(equilibria, point["founders"], history.last_attempts)
    if split is None:
        transient, steady = whole, dict.fromkeys(whole, math.nan)
    else:
        transient = _turnover(equilibria[:split], point["founders"], 0)
        residents = equilibria["richness"][split - 1] if split < len(equilibria) else 0
        steady = _turnover(equilibria[split:], residents, history.last_attempts)
    values = dict(whole)
    for name in whole:
        values[f"{name}_transient"] = transient[name]
        values[f"{name}_steady"] = steady[name]
        values[f"{name}_change"] = steady[name] - transient[name]
    return values


def _rise(history: History, point: Point) -> dict[str, Any]:
    """Turnover while richness is still rising, which ends long before the test for a steady state.

    A rise may hold only a few invasions, so each metric is a ratio to be pooled over replicates.
    """
    if history.steady_at is None:
        ratios = ("p_invasion_rise", "p_extinction_rise", "events_rise", "events_steady")
        return dict.fromkeys(("rise_equilibria", *ratios), math.nan)
    equilibria, steady = history.equilibria, history.equilibria[history.steady_at :]
    level = equilibria["richness"][-point["steady_equilibria"] :].mean()
    rise = equilibria[: np.argmax(equilibria["richness"] >= level) + 1]
    invaded = rise[1:]  # The first equilibrium is the founders'.
    invasions, attempts = len(invaded), invaded["attempts"].sum()
    return {
        "rise_equilibria": len(rise),
        "p_invasion_rise": (invasions, attempts),
        "p_extinction_rise": (rise["extinctions"].sum(), point["founders"] + invasions),
        "events_rise": (invasions + invaded["extinctions"].sum(), attempts),
        "events_steady": (
            len(steady) + steady["extinctions"].sum(),
            steady["attempts"].sum() + history.last_attempts,
        ),
    }


def _persistence(relative: np.ndarray) -> dict[str, Any]:
    bins = PERSISTENCE_BINS
    counts, _ = np.histogram(relative, bins.count, (bins.low, bins.high))
    return {
        "mean_persistence": relative.mean(),
        "median_persistence": np.median(relative),
        "persistence": [counts, np.full(bins.count, len(relative))],
    }


def _interactions(history: History, point: Point) -> dict[str, float]:
    """The shares of each type among the links of the steady phase."""
    links = history.links[history.steady_at or len(history.links) :].sum(axis=0)
    Pc, Pm = point["p_competition"], point["p_mutualism"]
    offered = {
        "competition": Pc * (1 - point["amensalism"]),
        "mutualism": Pm * (1 - point["commensalism"]),
        "exploitation": max(0.0, round(1 - Pc - Pm, 12)),
        "commensalism": Pm * point["commensalism"],
        "amensalism": Pc * point["amensalism"],
    }
    values = {}
    for index, kind in enumerate(INTERACTIONS):
        realised, invader, extinct = (
            _ratio(links[group, index], links[group].sum())
            for group in (RESIDENTS, INVADER, EXTINCT)
        )
        values[f"realised_{kind}"] = realised
        values[f"selection_{kind}"] = realised - offered[kind]
        values[f"invader_{kind}"] = invader
        values[f"extinct_{kind}"] = extinct
        values[f"turnover_{kind}"] = extinct - invader
    return values
