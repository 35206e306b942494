"""Models from other packages, which see only the parameters that they declare themselves."""

import functools
from collections.abc import Callable
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from ecostab.contract.community import kernels_of
from ecostab.contract.declaration import Model, Point


def with_own_points(model: Model) -> Model:
    """The model, with the shared parameters taken out of each point before its functions get it."""
    names = [parameter.name for parameter in model.parameters]

    def own(point: Point) -> Point:
        return {name: point[name] for name in names}

    def on_own(function: Callable[..., Any] | None) -> Any:
        return function and (lambda point, *rest, **named: function(own(point), *rest, **named))

    @functools.cache
    def kernels() -> SimpleNamespace:
        given = kernels_of(model)
        return SimpleNamespace(
            measure=lambda request: given.measure(replace(request, point=own(request.point))),
            community=on_own(given.community),
        )

    kernels.__module__ = str(model.kernels)  # Its claims are looked for beside that module.
    functions = {
        name: on_own(getattr(model, name)) for name in ("seconds", "memory", "check", "exact")
    }
    metrics = tuple(replace(metric, bins=on_own(metric.bins)) for metric in model.metrics)
    return replace(model, kernels=kernels, metrics=metrics, **functions)
