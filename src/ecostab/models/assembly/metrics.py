"""The metrics of `assembly`. `summary.py` computes them."""

from ecostab.contract.declaration import Bins, Metric

TWO_SIDED = ("competition", "mutualism", "exploitation")
ONE_SIDED = ("commensalism", "amensalism")
INTERACTIONS = TWO_SIDED + ONE_SIDED

PERSISTENCE_BINS = Bins("relative persistence", 0.0, 1.0, 25)

ENDINGS = {
    "steady": "p_steady",
    "max_failed_invasions": "p_invasion_limit",
    "max_species": "p_species_limit",
    "max_equilibria": "p_equilibria_limit",
}
"""The share metric for each way in which an assembly can end."""


def _by_phase(name: str, label: str, help: str, proportion: bool) -> list[Metric]:
    """A metric over the whole history, over each phase, and its change between them."""
    before, after = "before richness is steady", "once richness is steady"
    return [
        Metric(name, "mean", label, help, proportion),
        Metric(f"{name}_transient", "mean", f"{label}, transient", f"{help}, {before}", proportion),
        Metric(f"{name}_steady", "mean", f"{label}, steady", f"{help}, {after}", proportion),
        Metric(
            f"{name}_change",
            "mean",
            f"change in {label}",
            f"{name}_steady minus {name}_transient",
            signed=True,
        ),
    ]


def _by_interaction(
    prefix: str, label: str, help: str, signed: bool = False, kinds: tuple[str, ...] = TWO_SIDED
) -> list[Metric]:
    """A metric for each type of interaction, whose name fills the braces."""
    return [
        Metric(
            f"{prefix}_{kind}",
            "mean",
            label.format(kind),
            help.format(kind),
            proportion=not signed,
            signed=signed,
        )
        for kind in kinds
    ]


# fmt: off
DEFAULT_METRICS = (
    Metric("richness", "mean", "species richness",
           "Surviving species, averaged over the last steady_equilibria equilibria"),
    Metric("mean_population", "mean", "mean population",
           "Mean density of the survivors, averaged over the same equilibria"),
    *_by_phase("p_invasion", "P(invasion)", "Successful invasions over attempts", True),
    *_by_phase("p_extinction", "P(extinction)", "Extinctions over all species that lived", True),
    *_by_phase("extinctions_per_invasion", "extinctions/invasion",
               "Extinctions over successful invasions", False),
    Metric("p_oscillation", "mean", "P(oscillation)",
           "Share of equilibria that reach time_limit with no stable equilibrium close by",
           proportion=True),
    Metric("p_time_limit", "mean", "P(time limit)",
           "Share of equilibria that reach time_limit: the paper's test for an oscillation",
           proportion=True),
    Metric("mean_persistence", "mean", "mean persistence",
           "Share of all equilibria that a species survives: the mean over species",
           proportion=True),
    Metric("median_persistence", "mean", "median persistence",
           "Share of all equilibria that a species survives: the median over species",
           proportion=True),
    *_by_interaction("realised", "realised {}",
                     "Share of {} in the residents' links, pooled over the steady phase"),
    *_by_interaction("selection", "selection on {}",
                     "realised_{0} minus the share of {0} among all would-be invaders", True),
    *_by_interaction("invader", "{} of invaders",
                     "Share of {} in the links of successful invaders in the steady phase"),
    *_by_interaction("extinct", "{} of the extinct",
                     "Share of {} in the links of species that die out in the steady phase"),
    *_by_interaction("turnover", "{}, extinct − invaders", "extinct_{0} minus invader_{0}", True),
    Metric("steady_at", "mean", "equilibria until steady",
           "Equilibria before richness passes the Dickey–Fuller test"),
    Metric("richness_drift", "mean", "drift in richness",
           "Change between the two halves of the equilibria behind richness, over richness",
           signed=True),
    Metric("p_steady", "share", "P(ends steady)", "The assembly completes its steady phase"),
    *(Metric(name, "share", f"P(ends at {limit})", f"The assembly ends at {limit}")
      for limit, name in ENDINGS.items() if limit != "steady"),
)

METRICS = (
    *DEFAULT_METRICS,
    Metric("oscillation_rate", "ratio", "oscillations/equilibrium",
           "p_oscillation as a pooled count, which has a narrow interval near 0"),
    Metric("rise_equilibria", "mean", "equilibria in the rise",
           "Length of the rise: equilibria until richness first reaches its steady mean"),
    Metric("p_invasion_rise", "ratio", "P(invasion), rise", "p_invasion during the rise",
           proportion=True),
    Metric("p_extinction_rise", "ratio", "P(extinction), rise", "p_extinction during the rise",
           proportion=True),
    Metric("events_rise", "ratio", "events/attempt, rise",
           "Invasions plus extinctions, over attempts, during the rise"),
    Metric("events_steady", "ratio", "events/attempt, steady", "The same once richness is steady"),
    *_by_interaction("realised", "realised {}", "Share of {} in the residents' links",
                     kinds=ONE_SIDED),
    *_by_interaction("selection", "selection on {}", "realised_{} minus its share on offer", True,
                     ONE_SIDED),
    Metric("persistence", "histogram", "share of species",
           "Distribution of the share of all equilibria that a species survives",
           bins=lambda point: (PERSISTENCE_BINS,)),
)
# fmt: on
