"""Every parameter of every model at the ends of its range: a right answer, or a clear refusal."""

import json
import os
import random
import time

import numpy as np
import pytest

import ecostab
from ecostab.analysis.inspecting import Replicate, inspect_replicate
from ecostab.analysis.registry import conditions_at
from ecostab.runs.estimates import estimate, tally
from tests.models.contract import (
    MODELS,
    assert_metrics_describe_the_communities,
    small_spec,
    variants,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FULL = bool(os.environ.get("ECOSTAB_FULL_TESTS"))
SECONDS = 10.0 if FULL else 0.15
BYTES = 3e8
"""A point that the model expects to need more than these is only defined, not computed."""
CORNERS = 150 if FULL else 8


class Cancelled(Exception):
    pass


def ends(model):
    return {
        parameter.name: (parameter.type(parameter.minimum), parameter.type(parameter.maximum))
        for parameter in ecostab.get_model(model).parameters
        if parameter.type in (int, float)
    }


def corners(model):
    """Three parameters at an end each, with any one option."""
    generator, ranges = random.Random(model), ends(model)
    for _ in range(CORNERS):
        names = generator.sample(sorted(ranges), min(3, len(ranges)))
        yield generator.choice(variants(model)) | {n: generator.choice(ranges[n]) for n in names}


def cases():
    for model in MODELS:
        for name, values in ends(model).items():
            yield from ((model, {name: value}) for value in values)
        yield from ((model, changes) for changes in corners(model))


def patience(seconds):
    """A pulse that cancels, as a user would, after this much work since it was first called."""
    times = []

    def pulse(richness):
        times.append(time.thread_time())
        if times[-1] - times[0] > seconds:
            raise Cancelled

    return pulse


def assert_in_range(metric, values):
    assert not np.isinf(values).any(), metric.name
    if metric.kind == "share":
        assert np.isin(values[~np.isnan(values)], (0, 1)).all(), metric.name
    found = estimate(metric, tally(metric, values))
    if metric.kind == "share" or metric.proportion:
        assert not np.any((found.value < 0) | (found.value > 1)), metric.name


@pytest.mark.slow
@pytest.mark.parametrize(("model", "changes"), list(cases()), ids=str)
def test_an_extreme_point_is_computed_rightly_or_refused(model, changes):
    try:
        spec = small_spec(model, changes)
    except ecostab.InputError as refusal:
        assert str(refusal).isprintable()
        assert refusal.field in small_spec(model).values
        return
    seconds, memory = spec.costs[0], spec.model.memory(spec.point(0))
    assert 0 < seconds * memory < np.inf
    if seconds > SECONDS or memory > BYTES:
        pytest.skip("this point is valid, but too large to compute in a test")
    count, pulse = (3 if seconds < 1e-3 else 1), patience(2 * SECONDS)
    try:
        measured, communities = assert_metrics_describe_the_communities(spec, count, pulse=pulse)
        for name, values in measured.values.items():
            assert_in_range(spec.model.metric(name), values)
        if communities[0] is not None:
            inspection = inspect_replicate(
                Replicate(communities[0], conditions_at(spec.model, spec.point(0))), pulse=pulse
            )
            assert inspection.summary() and inspection.plots() and inspection.species_table()
            json.dumps(inspection.as_dict(), allow_nan=False)
    except Cancelled:
        pass  # Slow, but it answers to a cancel.


@pytest.mark.parametrize("model", MODELS)
def test_a_value_beyond_either_end_is_refused_by_name(model):
    for name, (low, high) in ends(model).items():
        for value in (low - 1, 2 * high + 1, float("nan"), float("inf")):
            with pytest.raises(ecostab.InputError, match=name):
                ecostab.run(model, {name: value})
