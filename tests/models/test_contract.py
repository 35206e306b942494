"""What must hold for every registered model."""

import functools
import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import ecostab
from ecostab.analysis.inspecting import Replicate, inspect_community
from ecostab.analysis.long_run import long_run
from ecostab.compute.chunks import measure
from ecostab.ecology.simulation.starts import uneven_direction
from ecostab.ecology.stability import classify, species_indices
from ecostab.runs.chunk import Task
from tests.models.contract import (
    MODELS,
    all_metrics,
    assert_metrics_describe_the_communities,
    rebuilt,
    small,
    small_spec,
    variants,
)

each_model = pytest.mark.parametrize("model", MODELS)
each_variant = pytest.mark.parametrize(
    ("model", "changes"), [(m, changes) for m in MODELS for changes in variants(m)], ids=str
)


def replicates_for(model):
    """Enough to fill several groups of SIMD lanes, unless the model is slow."""
    return 70 if small_spec(model).costs[0] < 1e-3 else 4


@functools.cache
def has_dynamics(model):
    return rebuilt(small_spec(model), 0).rule is not None


def at_equilibrium(model, changes):
    """Communities with a unique equilibrium, feasible or not."""
    spec = small_spec(model, changes)
    drawn = [rebuilt(spec, replicate) for replicate in range(min(replicates_for(model), 8))]
    found = [each for each in drawn if each is not None and each.jacobian is not None]
    assert found
    assert all((each.rule is not None) == has_dynamics(model) for each in found)
    return [each for each in found if each.rule is not None]


def swept(model):
    """A parameter with three valid values, from the model's suggested sweep or its first one."""
    declaration = ecostab.get_model(model)
    name = next(iter(declaration.suggested), declaration.parameters[0].name)
    value = small_spec(model).point(0)[name]
    step = 1 if isinstance(value, int) else 0.125
    return name, [value, value + step, value + 2 * step]


def small_run(model, changes=None, **settings):
    settings = {"replicates": replicates_for(model), "workers": 1, "samples": False} | settings
    return ecostab.run(model, small(model, changes), metrics=all_metrics(model), **settings)


@each_variant
def test_the_equilibrium_does_not_move(model, changes):
    for community in at_equilibrium(model, changes):
        state = community.equilibrium
        expected = state if community.time == "discrete" else 0
        scale = np.abs(state).max() * (1 + np.abs(community.jacobian).max())
        assert_allclose(community.rule(state), expected, rtol=0, atol=1e-9 * scale)


@each_variant
def test_the_jacobian_matches_finite_differences(model, changes):
    for community in at_equilibrium(model, changes):
        state, rule = community.equilibrium, community.rule
        steps = 1e-6 * np.diag(np.maximum(np.abs(state), 1e-2))
        slopes = [(rule(state + step) - rule(state - step)) / (2 * step.sum()) for step in steps]
        scale = np.abs(community.jacobian).max()
        assert_allclose(community.jacobian, np.transpose(slopes), rtol=0, atol=1e-6 * scale)


@each_variant
def test_an_absent_species_stays_absent(model, changes):
    for community in at_equilibrium(model, changes):
        absent = species_indices(community) == 0
        assert not community.rule(np.where(absent, 0, np.abs(community.equilibrium)))[absent].any()


@each_variant
def test_the_metrics_are_those_of_the_inspected_communities(model, changes):
    spec = small_spec(model, changes)
    measured, _ = assert_metrics_describe_the_communities(spec, min(replicates_for(model), 20))
    assert not measured.failures


@each_model
def test_a_small_disturbance_fades_if_stable_and_grows_if_not(model):
    if not has_dynamics(model):
        assert inspect_community(rebuilt(small_spec(model), 0)).trajectory is None
        return
    examples = {}
    for index, changes in enumerate(variants(model)):
        for community in at_equilibrium(model, changes):
            stability = classify(community)
            if stability.kind in ("stable", "unstable"):
                rate = stability.leading
                rate = np.log(max(rate, 0.1)) if community.time == "discrete" else rate
                if abs(rate) > 0.005:
                    examples.setdefault((index, stability.kind), (community, rate))
    assert examples
    for (_, kind), (community, rate) in examples.items():
        start = community.equilibrium * (1 + 1e-4 * uneven_direction(len(community.equilibrium)))
        quiet = replace(community, noise=None, extinction=None)
        ensemble, kept = Replicate(quiet).ensemble(), np.zeros(len(start), bool)
        outcome = long_run(ensemble, classify(quiet), kept, start, np.ceil(12 / abs(rate)))
        populations = ensemble.communities.system.per_species(outcome.trace.states)
        equilibrium = np.bincount(species_indices(community), community.equilibrium)
        distance = np.abs(populations / equilibrium - 1).max(axis=1)
        assert distance[-1] < 1e-5 if kind == "stable" else distance.max() > 1e-3


@each_variant
def test_a_replicate_does_not_depend_on_its_chunk(model, changes):
    spec, count = small_spec(model, changes), replicates_for(model)
    whole = measure(spec, Task(0, 0, count)).values
    for start, stop in ((1, 2), (count // 2 + 1, count)):
        for name, values in measure(spec, Task(0, start, stop)).values.items():
            assert_array_equal(values, whole[name][start:stop], name)


@each_model
def test_asking_for_another_metric_changes_no_other(model):
    task = Task(0, 0, replicates_for(model) // 2)
    for changes in (variants(model)[0], variants(model)[-1]):
        together = measure(small_spec(model, changes), task).values
        for name in all_metrics(model):
            alone = measure(small_spec(model, changes, [name]), task).values
            assert_array_equal(alone[name], together[name], name)


@each_model
def test_any_number_of_workers_gives_the_same_numbers(model):
    sweep = dict([swept(model)])
    one, two = (small_run(model, sweep, workers=workers) for workers in (1, 2))
    assert_equal(two.columns(intervals=True), one.columns(intervals=True))


@each_model
def test_a_point_is_the_same_alone_or_in_a_sweep(model):
    name, values = swept(model)
    sweep, alone = small_run(model, {name: values}), small_run(model, {name: values[1]})
    for metric in all_metrics(model):
        assert_equal(alone.estimate(metric), sweep.estimate(metric, 1), metric)


@each_model
def test_a_run_survives_its_file(model, tmp_path):
    run = small_run(model, dict([swept(model)]), samples=True, seed=7)
    loaded = ecostab.load(ecostab.save(run, tmp_path / "run.toml").path)
    assert (loaded.status, loaded.mismatches()) == ("done", [])
    assert not loaded.spec.differences(run.spec)
    assert_equal(loaded.columns(intervals=True), run.columns(intervals=True))
    assert run.samples
    assert_equal([s.as_table() for s in loaded.samples], [s.as_table() for s in run.samples])
    again = ecostab.run(loaded, workers=1, samples=False)
    assert_equal(again.columns(intervals=True), run.columns(intervals=True))


@each_model
def test_the_inspector_shows_eigenvalues_and_any_dynamics(model):
    inspection = ecostab.inspect(model, small(model))
    dynamics = {"populations", "richness", "biomass"} if has_dynamics(model) else set()
    assert inspection.plots().keys() >= {"matrix", "eigenvalues", *dynamics}
    document = json.loads(json.dumps(inspection.as_dict(), allow_nan=False))
    assert_array_equal(document["matrix"], rebuilt(small_spec(model), 0).matrix)


@each_model
def test_the_declaration_is_complete_and_its_suggestion_is_valid(model):
    declaration = ecostab.get_model(model)
    assert all(entry.help for entry in (*declaration.parameters, *declaration.metrics))
    assert max(map(len, declaration.equations.splitlines())) <= 72
    for parameter in declaration.parameters:
        if parameter.type in (int, float):
            assert parameter.minimum < parameter.maximum
    for metric in declaration.metrics:
        assert (metric.bins is not None) == (metric.kind == "histogram")
        assert metric.predicts in (None, *all_metrics(model))
    assert ecostab.load(model).spec.changed(declaration.suggested).seconds > 0
