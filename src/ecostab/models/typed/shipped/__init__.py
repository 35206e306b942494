"""The models that ship as typed equations. Each is a run file in this folder, and an entry here."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ecostab.base import toml
from ecostab.contract.declaration import Metric, Point
from ecostab.models.typed.declaration import TypedModel, typed_model, with_simulation
from ecostab.models.typed.kernels import TypedKernels
from ecostab.models.typed.parsed import SHARED_PARAMETERS, ParsedModel
from ecostab.models.typed.shipped import cavity
from ecostab.models.typed.shipped.levels import MEASURED, MOST_LEADING, LevelKernels
from ecostab.models.typed.shipped.structure import structure_parameter, with_network
from ecostab.models.typed.source import Source


@dataclass(frozen=True)
class _Extras:
    """The parts of a shipped model that its run file cannot give."""

    declared: Mapping[str, Any]
    """Fields of its `Model`."""
    kernels: Callable[..., TypedKernels] = TypedKernels
    measured: frozenset[str] = frozenset()
    """The shared metrics from which its kernels compute its own."""
    structure: str = ""
    """The parameter that chooses among `networks`, each an expression for W."""
    networks: Mapping[str, str] = field(default_factory=dict)
    simpler_rule: Callable[[Point], str | None] = lambda point: None
    """A simpler last line, at the points where it means the same."""


def _linear_glv(point: Point) -> str | None:
    """The rule of `glv` where it is plain Lotka–Volterra, which has a feasibility domain."""
    if point["handling"] != 0 or point["theta"] != 1:
        return None
    links = "a*(helped - competes + efficiency*eats) - (a*eats).T"
    return f"dN/dt = N*(r + ({links} - self_regulation*eye(S)) @ N)"


_WEBS = ("cascade", "niche", "modular", "nested")
_WEB_ARGUMENTS = "species, connectance*(species - 1)/(2*species)"
"""In `glv`, connectance is the share of pairs that interact, and in a web links/S²."""

_MODELS = {
    "disordered": _Extras(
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
    "food-web": _Extras(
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
    "glv": _Extras(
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
            **{name: f"{name}({_WEB_ARGUMENTS})" for name in _WEBS},
        },
        simpler_rule=_linear_glv,
    ),
    "consumer-resource": _Extras(
        {
            "question": "How many consumers can a few resources support?",
            "citation": "MacArthur 1970",
            "default_metrics": ("richness", "persistence", "resource_level", "p_unbounded"),
            "suggested": {"resources": "2:20:2"},
            "replicates": 100,
        }
    ),
    "rosenzweig-macarthur": _Extras(
        {
            "question": "Does enriching a resource make it and its consumer cycle?",
            "citation": "Rosenzweig & MacArthur 1963",
            "default_metrics": ("cv", "biomass", "richness", "leading"),
            "suggested": {"K": "1.2:6:0.1"},
        }
    ),
    "hastings-powell": _Extras(
        {
            "question": "Can a food chain of three species be chaotic?",
            "citation": "Hastings & Powell 1991",
            "default_metrics": ("lyapunov", "cv", "biomass", "richness"),
            "suggested": {"b1": "2:3.2:0.05"},
        }
    ),
    "trophic-biomass": _Extras(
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
    extras = _MODELS[name]
    table = toml.parse((Path(__file__).parent / f"{name}.toml").read_text("utf-8"))
    source, values = Source.from_table(table), table["parameters"]

    def source_with(network: Any) -> Source:
        return with_network(source, extras.networks, network) if network else source

    @functools.lru_cache(maxsize=16)
    def parsed_with(network: Any, last_line: str | None) -> ParsedModel:
        chosen = source_with(network)
        if last_line:
            kept = chosen.equations.splitlines()[:-1]
            chosen = replace(chosen, equations="\n".join([*kept, last_line]))
        return ParsedModel(chosen)

    def parsed_at(point: Point) -> ParsedModel:
        return parsed_with(point.get(extras.structure), extras.simpler_rule(point))

    model = typed_model(
        parsed_with(None, None),
        {key: value for key, value in values.items() if key not in SHARED_PARAMETERS},
        parsed_at,
        name=name,
        kernels=functools.partial(extras.kernels, parsed_at),
        source_at=lambda point: source_with(point.get(extras.structure)),
        **extras.declared,
    )
    if extras.structure:
        choice = structure_parameter(extras.structure, extras.networks)
        model = replace(model, parameters=(choice, *model.parameters))
    whole = with_simulation(model, {key: values[key] for key in SHARED_PARAMETERS if key in values})
    return replace(
        whole, seconds=lambda point, metrics: whole.seconds(point, metrics | extras.measured)
    )
