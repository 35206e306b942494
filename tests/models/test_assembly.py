"""Whole assemblies: their phases, endings, metrics and limits."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import ecostab
from benchmarks.plain import assembly as plain
from ecostab.base.errors import InputError, ReplicateError
from ecostab.contract.community import Request, no_pulse
from ecostab.ecology.tracing import as_batches
from ecostab.models.assembly import MODEL, driver, kernels
from ecostab.models.assembly.driver import TOO_STIFF, Assembly
from ecostab.models.assembly.metrics import ENDINGS, INTERACTIONS, METRICS
from tests.models.assembly import SHORT, arrivals, let_the_next_species_in, point_at

ALL = frozenset(metric.name for metric in METRICS)

each_mode = pytest.mark.parametrize("uniqueness", [1, 0, 0.3])


def assembled(replicate=0, pulse=no_pulse, **values):
    return Assembly(point_at(**values), 1, replicate, pulse).run()


def measured(**values):
    """The metrics of the first replicate."""
    found = kernels.measure(Request(point_at(**values), 1, 0, 1, ALL))
    assert not found.failures
    return {name: column[0] for name, column in found.values.items()}


def test_the_steady_phase_starts_where_statsmodels_first_rejects_a_unit_root():
    point, starts = point_at(), []
    for replicate in range(3):
        found = assembled(replicate)
        richness = list(found.equilibria["richness"])
        steady = (now for now in range(400) if plain.is_steady(point, richness[:now]))
        assert found.steady_at == next(steady)
        assert (found.ending, len(richness)) == ("steady", found.steady_at + 40)
        starts.append(found.steady_at)
    assert max(starts) > 60


def test_the_steady_phase_can_grow_with_richness():
    found = assembled(steady_per_species=7, max_equilibria=1000)
    richness = found.equilibria["richness"]
    assert len(richness) == found.steady_at + 7 * richness[found.steady_at - 1]


def links_by_species(assembly):
    """For each species, named by its arrival: its links of each type."""
    a = assembly.interactions()
    harms, helps = a.competitors < 0, a.mutualists > 0
    kinds = harms & harms.T, helps & helps.T, a.prey + a.predators, helps ^ helps.T, harms ^ harms.T
    counts = np.count_nonzero(kinds, axis=2)
    return dict(zip(arrivals(assembly), counts.T, strict=True))


def census(point, split, end):
    """The metrics, from watching one founder's assembly an invasion at a time."""
    assembly = Assembly(point, 1, 0, no_pulse)
    drawn, richness, populations, lifetimes = [], [], [], Counter()
    links = dict.fromkeys(("realised", "invader", "extinct"), 0)
    for now in range(end):
        let_the_next_species_in(assembly)
        before = links_by_species(assembly)
        assembly.advance_to(now + 1)
        after = links_by_species(assembly)
        drawn.append(assembly.progress["drawn"])
        richness.append(len(after))
        populations.append(assembly.densities.mean())
        lifetimes.update({name: int(name in after) for name in before})
        if now >= split:
            links["realised"] += sum(after.values())
            links["invader"] += before[now]
            links["extinct"] += sum(before[name] for name in before.keys() - after.keys())
    persistence, residents = np.array(list(lifetimes.values())) / end, richness[split - 1]
    late_extinctions = residents + end - split - richness[-1]
    rise = next(now + 1 for now in range(end) if richness[now] >= np.mean(richness[-40:]))
    early_extinctions = rise - richness[rise - 1]
    return {
        "rise_equilibria": rise,
        "p_invasion_rise": (rise - 1, drawn[rise - 1] - 1),
        "p_extinction_rise": (early_extinctions, rise),
        "events_rise": (rise - 1 + early_extinctions, drawn[rise - 1] - 1),
        "events_steady": (end - split + late_extinctions, drawn[-1] - drawn[split - 1]),
        "richness": np.mean(richness[-40:]),
        "richness_drift": np.diff(np.reshape(richness[-40:], (2, 20)).mean(axis=1))[0]
        / np.mean(richness[-40:]),
        "mean_population": np.mean(populations[-40:]),
        "p_invasion": (end - 1) / (drawn[-1] - 1),
        "p_invasion_transient": (split - 1) / (drawn[split - 1] - 1),
        "p_invasion_steady": (end - split) / (drawn[-1] - drawn[split - 1]),
        "p_extinction": 1 - richness[-1] / end,
        "p_extinction_transient": 1 - residents / split,
        "p_extinction_steady": late_extinctions / (residents + end - split),
        "extinctions_per_invasion_transient": (split - residents) / (split - 1),
        "extinctions_per_invasion_steady": late_extinctions / (end - split),
        "mean_persistence": persistence.mean(),
        "median_persistence": np.median(persistence),
        "persistence": [np.histogram(persistence, 25, (0, 1))[0], np.full(25, end)],
    } | {
        f"{group}_{kind}": count / counts.sum()
        for group, counts in links.items()
        for kind, count in zip(INTERACTIONS, counts, strict=True)
    }


@each_mode
def test_the_metrics_are_those_of_a_census(uniqueness):
    changes = {"founders": 1, "p_competition": 0.5, "p_mutualism": 0.2, "uniqueness": uniqueness}
    changes |= {"commensalism": 0.25, "amensalism": 0.1}
    values = measured(**changes)
    split = int(values["steady_at"])
    expected = census(point_at(**changes), split, split + 40)
    for name in ("p_invasion", "p_extinction", "extinctions_per_invasion"):
        expected[f"{name}_change"] = expected[f"{name}_steady"] - expected[f"{name}_transient"]
    for kind, offered in zip(INTERACTIONS, (0.45, 0.15, 0.3, 0.05, 0.05), strict=True):
        expected[f"selection_{kind}"] = expected[f"realised_{kind}"] - offered
        expected[f"turnover_{kind}"] = expected[f"extinct_{kind}"] - expected[f"invader_{kind}"]
    for name in expected.keys() & ALL:
        assert_allclose(values[name], expected[name], atol=1e-12, err_msg=name)


def test_species_without_links_all_stay_at_their_carrying_capacity():
    values = measured(connectance=0, max_species=30)
    assert (values["richness"], values["p_invasion"], values["p_extinction"]) == (20, 1, 0)
    assert values["mean_population"] == pytest.approx(100, rel=1e-4)
    assert np.isnan([values["steady_at"], values["realised_mutualism"]]).all()


@pytest.mark.parametrize(
    ("ending", "changes"),
    [
        ("steady", {}),
        ("max_failed_invasions", {"max_failed_invasions": 3}),
        ("max_species", {"max_species": 12}),
        ("max_equilibria", {"max_equilibria": 7}),
    ],
)
def test_the_result_says_what_ended_the_assembly(ending, changes):
    values, found = measured(**changes), assembled(**changes)
    assert [name for name in ENDINGS.values() if values[name]] == [ENDINGS[ending]]
    assert ending in kernels.community(point_at(**changes), 1, 0).notes[1]
    count, attempts = len(found.equilibria), found.equilibria["attempts"].sum()
    reached = {
        "max_failed_invasions": found.last_attempts,
        "max_species": len(found.densities),
        "max_equilibria": count,
    }
    assert changes.items() <= reached.items()
    assert values["p_invasion"] == (count - 1) / (attempts + found.last_attempts)
    assert values["p_extinction"] == pytest.approx(1 - len(found.densities) / (10 + count - 1))


def test_slow_convergence_reaches_the_time_limit_but_is_no_oscillation():
    values = measured(time_limit=100)
    assert values["p_time_limit"] > 0.2
    assert values["p_oscillation"] < values["p_time_limit"] / 5


def test_strong_predators_that_saturate_early_oscillate():
    values = measured(p_competition=0.5, p_mutualism=0, half_saturation=10, window=150)
    assert 0.02 < values["p_oscillation"] <= values["p_time_limit"]
    assert np.divide(*values["oscillation_rate"]) == values["p_oscillation"]


def test_failed_replicates_are_counted_and_left_out():
    lenient = ecostab.run("assembly", SHORT, replicates=8, workers=1, samples=False)
    strict = SHORT | {"max_steps": 3000}
    failures = kernels.measure(Request(point_at(**strict), 1, 0, 8, ALL)).failures[TOO_STIFF]
    columns = ecostab.run("assembly", strict, replicates=8, workers=1, samples=False).columns()
    assert lenient.columns()["failed"] == 0 < failures.sum() == columns["failed"] < 8
    others = kernels.measure(Request(point_at(), 1, 0, 8, ALL)).values["richness"][~failures]
    assert columns["richness"] == pytest.approx([others.mean()])
    with pytest.raises(ReplicateError, match="max_steps"):
        kernels.community(point_at(**strict), 1, failures.argmax())


def test_slices_change_nothing_and_show_richness_as_it_grows(monkeypatch):
    whole, seen = assembled(), []
    monkeypatch.setattr(driver, "SLICE_NANOSECONDS", 20_000)
    sliced = assembled(pulse=seen.append)
    for name in ("equilibria", "links", "lifetimes", "densities"):
        assert_equal(getattr(sliced, name), getattr(whole, name), name)
    assert_array_equal(seen[-1], whole.equilibria["richness"])
    assert {len(richness) for richness in seen} == set(range(len(whole.equilibria) + 1))


def test_a_cancel_gets_through_before_a_long_integration_ends():
    def cancel(richness):
        if assembly.solver.clock[0]["steps"]:
            raise KeyboardInterrupt

    assembly = Assembly(point_at(founders=700), 1, 0, cancel)
    with pytest.raises(KeyboardInterrupt):
        assembly.run()
    assert assembly.solver.clock[0]["steps"] < 100


@each_mode
def test_the_inspector_shows_the_final_community_at_rest(uniqueness):
    changes = SHORT | {"uniqueness": uniqueness}
    inspection, found = ecostab.inspect("assembly", changes), assembled(uniqueness=uniqueness)
    assert_array_equal(inspection.history, found.equilibria["richness"])
    assert_allclose(inspection.equilibrium, found.densities, rtol=0.01)
    assert inspection.stability.kind == "stable"
    assert inspection.plots().keys() >= {"matrix", "eigenvalues", "richness", "biomass"}


@each_mode
def test_measuring_hands_over_the_last_community_with_a_rule_that_compiles(uniqueness):
    point = point_at(uniqueness=uniqueness)
    first = kernels.measure(Request(point, 1, 2, 3, frozenset())).first
    assert_array_equal(first.matrix, kernels.community(point, 1, 2).matrix)
    [(_, batch)] = as_batches([first])
    assert batch.system.can_compile
    state = first.equilibrium[::-1]
    assert_allclose(batch.value(batch.system.rule, state[None])[0], first.rule(state), atol=1e-9)


def test_a_community_that_dies_out_can_be_measured_and_inspected():
    values = measured(extinction=1000)
    assert (values["richness"], values["p_extinction"], values["steady_at"]) == (0, 1, 60)
    assert np.isnan(values["mean_population"])
    assert ecostab.inspect("assembly", SHORT | {"extinction": 1000}).matrix.shape == (0, 0)


# What else must give way for an extreme to be valid, or to be quick.
ALONG_WITH = {
    ("p_competition", 1): {"p_mutualism": 0},
    ("p_mutualism", 1): {"p_competition": 0},
    ("founders", 1000): {"max_species": 1000, "max_steps": 100, "uniqueness": 1},
    ("half_saturation", 0.1): {"max_steps": 20_000},
    ("carrying_capacity", 1e6): {"max_steps": 20_000},
    ("max_species", 2): {"founders": 1},
    ("settled_rate", 1e-10): {"rtol": 1e-12},
    ("rtol", 1e-4): {"settled_rate": 1e-2},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "value"), [(p.name, end) for p in MODEL.parameters for end in (p.minimum, p.maximum)]
)
def test_each_extreme_gives_numbers_in_range_or_a_counted_failure(name, value):
    brief = {"uniqueness": 0.5, "window": 20, "steady_equilibria": 5, "max_equilibria": 25}
    point = point_at(**brief | {name: value} | ALONG_WITH.get((name, value), {}))
    found = kernels.measure(Request(point, 1, 0, 1, ALL))
    assert 0 < MODEL.seconds(point, ALL) < np.inf
    assert list(found.failures) == [TOO_STIFF] * (point["max_steps"] <= 20_000)
    if not found.failures:
        assert 0 <= found.values["richness"] <= point["max_species"]
        assert sum(found.values[ending] for ending in ENDINGS.values()) == 1
        for metric in METRICS:
            values = found.values[metric.name]
            assert not np.isinf(values).any()
            if metric.proportion:
                part, whole = values[0] if metric.kind == "ratio" else (values[0], 1)
                assert not (part < 0 or part > whole)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"p_competition": 0.8}, "sum above 1"),
        ({"founders": 20, "max_species": 19}, "founders 20 is above max_species 19"),
        ({"extinction": 1e-9, "atol": 1e-11}, "atol 1e-11 must be at most a thousandth"),
        ({"rtol": 1e-6}, "rtol 1e-06 must be at most a hundredth"),
    ],
)
def test_values_that_do_not_go_together_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        point_at(**changes)


def test_the_grid_of_the_paper_has_55_cells():
    grid = {"p_competition": "0.1:1:0.1", "p_mutualism": "0:1:0.1"}
    assert ecostab.load("assembly").spec.changed(grid).size == 55
