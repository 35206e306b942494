"""The models that ship as typed equations. Each is a run file in this folder, and an entry here."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ecostab.base import toml
from ecostab.contract.declaration import Metric, Point
from ecostab.models.typed.declaration import TypedModel, declare, with_simulation
from ecostab.models.typed.kernels import TypedKernels
from ecostab.models.typed.program import SIMULATION, Program
from ecostab.models.typed.shipped import cavity
from ecostab.models.typed.shipped.levels import MEASURED, MOST_LEADING, LevelKernels
from ecostab.models.typed.shipped.structure import structure_parameter, with_network
from ecostab.models.typed.source import Source


@dataclass(frozen=True)
class _Shipped:
    """What a model has beyond its file."""

    declared: Mapping[str, Any]
    """Fields of its `Model`."""
    kernels: Callable[..., TypedKernels] = TypedKernels
    measured: frozenset[str] = frozenset()
    """The shared metrics from which its kernels compute its own."""
    structure: str = ""
    """The parameter that chooses among `networks`, each an expression for W."""
    networks: Mapping[str, str] = field(default_factory=dict)
    shortcut: Callable[[Point], str | None] = lambda point: None
    """A simpler last line, at the points where it means the same."""


def _linear_glv(point: Point) -> str | None:
    """Plain Lotka–Volterra rates are quicker, and have a feasibility domain."""
    if point["handling"] != 0 or point["theta"] != 1:
        return None
    links = "a*(helped - competes + efficiency*eats) - (a*eats).T"
    return f"dN/dt = N*(r + ({links} - self_regulation*eye(S)) @ N)"


_PAIRS = "species, connectance*(species - 1)/(2*species)"

_MODELS = {
    "disordered": _Shipped(
        {
            "question": "How many species survive random interactions?",
            "citation": "Bunin 2017",
            "metrics": (
                Metric(
                    "persistence_theory", "theory", "Cavity theory",
                    "The share of survivors for many species; undefined past σ = √2/(1 + γ)",
                    proportion=True, predicts="persistence",
                ),
                Metric(
                    "biomass_theory", "theory", "Cavity theory",
                    "The total density that the same theory predicts", predicts="biomass",
                ),
            ),
            "default_metrics": (
                "persistence", "persistence_theory", "biomass", "biomass_theory", "p_unbounded"
            ),
            "suggested": {"sigma": "0.2:1.6:0.2"},
            "replicates": 100,
        },
        functools.partial(
            TypedKernels,
            theories={"persistence_theory": cavity.persistence, "biomass_theory": cavity.biomass},
        ),
    ),
    "food-web": _Shipped(
        {
            "question": "Do large consumers keep a food web together?",
            "citation": "Yodzis & Innes 1992; Brose et al. 2006",
            "suggested": {"mass_ratio": "0.1:1000:log5"},
            "replicates": 100,
        },
        structure="web",
        networks={
            "niche": "niche(species, connectance)",
            "cascade": "cascade(species, connectance)",
            "random": "random_web(species, connectance)",
        },
    ),
    "glv": _Shipped(
        {
            "question": "How do the network and the mix of interactions shape a community?",
            "citation": "Generalised Lotka–Volterra",
            "suggested": {"strength": "0:1:0.1"},
            "simplex": ("competition", "mutualism", "exploitation"),
        },
        functools.partial(TypedKernels, is_food_web=False),
        structure="structure",
        networks={
            "random": "bernoulli(1 - sqrt(1 - connectance), species, species)",
            **{name: f"{name}({_PAIRS})" for name in ("cascade", "niche", "modular", "nested")},
        },
        shortcut=_linear_glv,
    ),
    "consumer-resource": _Shipped(
        {
            "question": "How many consumers can a few resources support?",
            "citation": "MacArthur 1970",
            "default_metrics": ("richness", "persistence", "resource_level", "p_unbounded"),
            "suggested": {"resources": "2:20:2"},
            "replicates": 100,
        }
    ),
    "rosenzweig-macarthur": _Shipped(
        {
            "question": "Does enriching a resource make it and its consumer cycle?",
            "citation": "Rosenzweig & MacArthur 1963",
            "default_metrics": ("cv", "biomass", "richness", "leading"),
            "suggested": {"K": "1.2:6:0.1"},
        }
    ),
    "hastings-powell": _Shipped(
        {
            "question": "Can a food chain of three species be chaotic?",
            "citation": "Hastings & Powell 1991",
            "default_metrics": ("lyapunov", "cv", "biomass", "richness"),
            "suggested": {"b1": "2:3.2:0.05"},
        }
    ),
    "trophic-biomass": _Shipped(
        {
            "question": "Does diversity unsettle the basal level while it steadies consumers?",
            "citation": "Our extension of Fowler et al. 2012",
            "metrics": (
                *(
                    Metric(
                        f"{level}_inv_cv", "median", f"{level.capitalize()} stability 1/CV",
                        f"The mean of {level} biomass over its sd, in the communities kept",
                    )
                    for level in ("basal", "consumer")
                ),
                Metric(
                    "p_kept", "share", "Kept",
                    f"Share of communities with a leading modulus below {MOST_LEADING}",
                ),
            ),
            "default_metrics": ("basal_inv_cv", "consumer_inv_cv", "p_kept"),
            "suggested": {"species": "2:12:2"},
        },
        LevelKernels,
        MEASURED,
    ),
}  # fmt: skip


def shipped_model(name: str) -> TypedModel:
    """The declaration of a shipped model."""
    shipped = _MODELS[name]
    table = toml.parse((Path(__file__).parent / f"{name}.toml").read_text("utf-8"))
    source, values = Source.from_table(table), table["parameters"]

    def source_with(network: Any) -> Source:
        return with_network(source, shipped.networks, network) if network else source

    @functools.lru_cache(maxsize=16)
    def program_with(network: Any, last_line: str | None) -> Program:
        chosen = source_with(network)
        if last_line:
            kept = chosen.equations.splitlines()[:-1]
            chosen = replace(chosen, equations="\n".join([*kept, last_line]))
        return Program(chosen)

    def program_at(point: Point) -> Program:
        return program_with(point.get(shipped.structure), shipped.shortcut(point))

    model = declare(
        program_with(None, None),
        {key: value for key, value in values.items() if key not in SIMULATION},
        program_at,
        name=name,
        kernels=functools.partial(shipped.kernels, program_at),
        source_at=lambda point: source_with(point.get(shipped.structure)),
        **shipped.declared,
    )
    if shipped.structure:
        choice = structure_parameter(shipped.structure, shipped.networks)
        model = replace(model, parameters=(choice, *model.parameters))
    whole = with_simulation(model, {key: values[key] for key in SIMULATION if key in values})
    return replace(
        whole, seconds=lambda point, metrics: whole.seconds(point, metrics | shipped.measured)
    )
