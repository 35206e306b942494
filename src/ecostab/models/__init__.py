"""The models: ecostab's own, and those that other packages add through an entry point."""

import functools
import importlib
from typing import TYPE_CHECKING

from ecostab.analysis.registry import with_shared_science
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable
from ecostab.contract.declaration import Model
from ecostab.models.plugins import with_own_points

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

TYPED = (
    "disordered",
    "food-web",
    "glv",
    "consumer-resource",
    "rosenzweig-macarthur",
    "hastings-powell",
    "trophic-biomass",
)
"""The models that ship as typed equations."""

BUILT_IN = (
    "random-matrix",
    "competition",
    "two-species",
    "ricker",
    "biomass",
    "metacommunity",
    "assembly",
    "community",
    *TYPED,
)


def model_names() -> list[str]:
    """The names of all models."""
    return list(dict.fromkeys([*BUILT_IN, *_plugins()]))


@functools.cache
def get_model(name: str) -> Model:
    """The declaration of a model: its parameters, metrics, equations and citation."""
    if name in TYPED:
        from ecostab.models.typed.shipped import shipped_model

        return shipped_model(name)
    if name in BUILT_IN:
        package = importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
        return with_shared_science(package.MODEL)
    if name not in _plugins():
        raise unknown("model", name, model_names())
    try:
        model = _plugins()[name].load()
    except Exception as error:
        raise InputError(printable(f"the model '{name}' does not load: {error!r}")) from error
    if not isinstance(model, Model) or model.name != name:
        raise InputError(f"the entry point '{name}' must be an ecostab.Model of that name")
    return with_shared_science(with_own_points(model))


@functools.cache
def _plugins() -> "dict[str, EntryPoint]":
    from importlib.metadata import entry_points  # Slow to import, and seldom needed.

    return {entry.name: entry for entry in entry_points(group="ecostab.models")}
