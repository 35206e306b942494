"""Helpers for the tests of `competition`, `ricker`, `two-species` and `biomass`."""

from ecostab.contract.community import Request, kernels_of
from ecostab.models import get_model

SEED = 1


def point_of(model, **changes):
    defaults = {parameter.name: parameter.default for parameter in get_model(model).parameters}
    assert changes.keys() <= defaults.keys()
    return defaults | changes


def measured(model, metrics, count, **changes):
    """Each replicate's values: an array for one metric, or a list of them for several."""
    names = metrics.split()
    request = Request(point_of(model, **changes), SEED, 0, count, frozenset(names))
    values = kernels_of(get_model(model)).measure(request).values
    return [values[name] for name in names] if len(names) > 1 else values[metrics]


def communities(model, count, **changes):
    kernels, point = kernels_of(get_model(model)), point_of(model, **changes)
    return [kernels.community(point, SEED, replicate) for replicate in range(count)]
