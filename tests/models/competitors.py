"""Helpers for the tests of `competition`, `ricker`, `two-species` and `biomass`."""

import importlib

import numpy as np

from ecostab.contract.community import Request, kernels_of
from ecostab.models import get_model

SEED = 1


def point_of(model, **changes):
    defaults = {parameter.name: parameter.default for parameter in get_model(model).parameters}
    assert changes.keys() <= defaults.keys()
    return defaults | changes


def measure_as_in_a_run(model, request):
    declaration = get_model(model)
    return importlib.import_module(declaration.fast or declaration.kernels).measure(request)


def measured(model, metrics, count, **changes):
    """Each replicate's values: an array for one metric, or a list of them for several."""
    names = metrics.split()
    request = Request(point_of(model, **changes), SEED, 0, count, frozenset(names))
    values = measure_as_in_a_run(model, request).values
    return [values[name] for name in names] if len(names) > 1 else values[metrics]


def communities(model, count, **changes):
    kernels, point = kernels_of(get_model(model)), point_of(model, **changes)
    return [kernels.community(point, SEED, replicate) for replicate in range(count)]


def assert_fast_is_plain(model, count, tolerance, **changes):
    """Each metric of each replicate, whether it is asked for alone or with all the others."""
    names = [metric.name for metric in get_model(model).metrics if not metric.shared]
    point = point_of(model, **changes)
    plain = kernels_of(get_model(model)).measure(Request(point, SEED, 0, count, frozenset(names)))
    for wanted in names, names[:4] + names[5:], *([name] for name in names):
        fast = measure_as_in_a_run(model, Request(point, SEED, 0, count, frozenset(wanted)))
        for name in wanted:
            found, expected = fast.values[name], plain.values[name]
            np.testing.assert_allclose(found, expected, tolerance, tolerance**2, err_msg=name)
        for reason, mask in fast.failures.items():
            np.testing.assert_array_equal(mask, plain.failures[reason])
