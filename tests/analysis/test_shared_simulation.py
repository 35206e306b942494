"""The simulation that all models share: against SciPy, closed forms and reference values."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import ecostab
from ecostab import Community, InputError
from ecostab.analysis import ensemble as ensemble_module
from ecostab.analysis.ensemble import Conditions
from ecostab.analysis.inspecting import Replicate
from ecostab.analysis.measuring import measure_one
from ecostab.analysis.metrics import SHARED
from ecostab.base.threads import map_in_threads
from ecostab.compute import chunks
from ecostab.compute.chunks import measure
from ecostab.compute.replicate import inspect_without, rebuild
from ecostab.compute.trajectories import trajectory_tables
from ecostab.contract.community import no_pulse
from ecostab.ecology.noise import environmental_noise
from ecostab.ecology.simulation.plain import simulate_plainly
from ecostab.runs.chunk import Task
from ecostab.runs.spec import make_spec
from tests.analysis.typed import ENRICHMENT, RICKER, measured, typed_spec, values
from tests.models.contract import MODELS, small

LONG = {"env_sd": 0, "steps": 2000, "burn_in": 1000}
WITH_DYNAMICS = [name for name in MODELS if ecostab.get_model(name).has_dynamics]


@pytest.mark.parametrize(
    ("model", "point", "count", "expected"),
    [
        (
            "competition",
            {"strength": 0.4, "noise": 0.5, **LONG},
            400,
            {"richness": (9.37, 0.021, 0.07), "biomass": (3.886, 0.006, 0.004)},
        ),
        (
            "competition",
            {"species": 8, "strength": 0.1},
            400,
            {
                "biomass": (5.927, 0.002, 0.006),
                "cv": (0.019074, 1.3e-5, 2e-5),
                "synchrony": (0.11341, 1.5e-4, 1e-4),
            },
        ),
        (
            "competition",
            {"species": 8, "strength": 0.1, "env_rho": 0.5, "env_kappa": 0.5},
            400,
            {"cv": (0.04783, 5e-5, 5e-5)},
        ),
        (
            "metacommunity",
            {"species": 6, "habitats": 4, "self_regulation": 2},
            24,
            {"biomass": (11.985, 0.023, 0.012), "cv": (0.01427, 3e-5, 2e-5)},
        ),
        (
            "ricker",
            {"species": 20, "r_min": 0.5, "r_max": 1.8, **LONG},
            300,
            {"richness": (19.475, 0.013, 0.06), "biomass": (6.902, 0.004, 0.007)},
        ),
        (
            "ricker",
            {"species": 3, "r_min": 0.5, "r_max": 1.8},
            600,
            {"synchrony": (0.345, 5e-4, 4e-4)},
        ),
    ],
)
def test_the_values_of_an_independent_implementation(model, point, count, expected):
    run = ecostab.run(
        model, point, replicates=count, metrics=list(expected), workers=1, samples=False
    )
    for name, (value, se, slack) in expected.items():
        found = run.estimate(name)
        assert abs(found.value - value) < 4 * math.hypot(found.se, se) + slack, name


@pytest.mark.parametrize("rho", [0.4, -0.2])
def test_a_noisy_flow_follows_solve_ivp_with_the_same_noise(rho):
    point = {"species": 5, "env_rho": rho, "env_kappa": 0.6, "steps": 30, "burn_in": 10}
    spec = make_spec("competition", "biomass,cv,synchrony", parameters=point)
    community = rebuild(spec, 2).community
    state, records = community.equilibrium, []
    for noise in environmental_noise(1, [2], 5, 30, 0.05, rho, 0.6)[0]:
        step = solve_ivp(lambda _, n: community.rule(n), (0, 1), state, rtol=1e-10, atol=1e-12)
        records.append(state := step.y[:, -1] * np.exp(noise))
    kept = np.array(records[10:])
    total, found = kept.sum(axis=1), measured(spec, 3).values
    assert found["biomass"][2] == pytest.approx(total.mean(), rel=1e-6)
    assert found["cv"][2] == pytest.approx(total.std(ddof=1) / total.mean(), rel=1e-5)
    synchrony = total.var() / kept.std(axis=0).sum() ** 2
    assert found["synchrony"][2] == pytest.approx(synchrony, rel=1e-4)


@pytest.mark.parametrize("model", ["competition", "ricker", "metacommunity"])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_the_plain_steppers_agree_with_the_compiled_program(model, noise):
    point = small(model) | {"env_sd": noise, "steps": 20, "burn_in": 5}
    ensemble = rebuild(make_spec(model, parameters=point), 1).ensemble()
    found, start = ensemble.simulations
    with np.errstate(all="ignore"):
        plain = simulate_plainly(ensemble.communities, start, ensemble.plan, no_pulse)
    assert_allclose(found.final, plain.final, rtol=1e-4)
    assert_allclose(found.mean, plain.mean, rtol=1e-4)
    assert_allclose(found.variance, plain.variance, rtol=1e-2, atol=1e-10)


def test_a_rule_that_cannot_be_traced_gives_the_same_metrics():
    alpha = np.array([[1, 0.5], [0.2, 1]])
    density = np.linalg.solve(alpha, np.ones(2))
    traceable = Community(
        alpha, "α", "continuous", density, -density[:, None] * alpha, lambda n: n * (1 - alpha @ n)
    )
    opaque = replace(traceable, rule=lambda n: n * (1 - np.einsum("ij,j", alpha, np.asarray(n))))
    ensembles = [
        Replicate(each, Conditions(30, 10, 0.1)).ensemble() for each in (traceable, opaque)
    ]
    assert [each.communities.system.can_compile for each in ensembles] == [True, False]
    for name in ("cv", "lyapunov", "leading_survivors"):
        assert_allclose(*(measure_one(each, name) for each in ensembles), rtol=1e-4, err_msg=name)


@pytest.mark.parametrize("model", WITH_DYNAMICS)
def test_a_run_and_its_inspector_agree(model):
    names = ["biomass", "cv"] if model == "assembly" else ["richness", "biomass", "cv"]
    spec = make_spec(model, names, parameters=small(model) | {"steps": 30, "burn_in": 10})
    found = measured(spec, 2).values
    inspection = inspect_without(rebuild(spec, 1), [])
    for name in names:
        assert_array_equal(np.array(inspection.metrics[name], float), found[name][1], name)
    assert inspection.trajectory.richness[-1] == inspection.metrics["richness"]


def test_the_inspector_labels_what_happens_after_the_run():
    inspection = ecostab.inspect("community", {"shuffle": "entries", "strength": 2})
    assert inspection.as_dict()["simulation"]["richness"] == 4
    assert inspection.long_run.richness[-1] == 3
    assert any(line.startswith("Longer than the run") for line in inspection.summary())


def test_no_shared_metric_depends_on_the_batch_or_on_the_others():
    names = [name for name in SHARED if ecostab.get_model("competition").metric(name).shared]
    spec = make_spec("competition", names, parameters={"species": 5, "strength": 0.5, "noise": 0.5})
    whole, part = (measure(spec, Task(0, *ends)).values for ends in ((0, 21), (9, 12)))
    for name in names:
        assert_array_equal(part[name], whole[name][9:12], name)
        alone = measure(spec.changed(metrics=[name]), Task(0, 10, 11)).values
        assert_array_equal(alone[name], whole[name][10:11], name)


def test_two_threads_simulate_at_the_same_time(monkeypatch):
    both, simulate = threading.Barrier(2, timeout=20), ensemble_module.simulate

    def waiting_for_the_other(*arguments):
        both.wait()
        return simulate(*arguments)

    monkeypatch.setattr(ensemble_module, "simulate", waiting_for_the_other)
    spec = make_spec("competition", "richness")
    first, second = map_in_threads(lambda _: measured(spec).values["richness"], range(2), 2)
    assert first == second


def test_noise_makes_a_fixed_community_inexact():
    run = ecostab.run("two-species", replicates=20, metrics="cv,p_stable", samples=False)
    assert run.estimate("cv").se > 0 == run.estimate("p_stable").se


def test_a_slow_community_with_nothing_random_is_simulated_once(monkeypatch):
    calls, measure_shared = [], chunks.measure_shared

    def counted(kernels, request, *rest):
        calls.append(request.count)
        return measure_shared(kernels, request, *rest)

    monkeypatch.setattr(chunks, "measure_shared", counted)
    point = {"data": "vano2006", "steps": 20_000}
    run = ecostab.run("community", point, metrics="p_chaos", workers=1, samples=False)
    assert (calls, run.estimate("p_chaos")[:3]) == ([1], (1, 0, 1000))


def test_competitors_are_never_unbounded_however_strong_the_noise():
    spec = make_spec("community", "p_unbounded", parameters={"sigma": 7})
    assert measured(spec, 16).values["p_unbounded"].tolist() == [0] * 16


def test_an_explosion_is_a_result_without_the_other_metrics():
    found = values("dN/dt = N*(1 + N)", {"N": 1}, "p_unbounded,richness,cv")
    assert found["p_unbounded"] == 1
    assert math.isnan(found["richness"]) and math.isnan(found["cv"])


@pytest.mark.parametrize("capacity", [1e-12, 1e12])
def test_an_equilibrium_far_from_the_start_is_no_explosion_or_extinction(capacity):
    found = values("dN/dt = N*(1 - N/K)", {"N": 1}, "richness,biomass", K=capacity)
    assert found == {"richness": 1, "biomass": pytest.approx(capacity, rel=1e-5)}


def test_a_species_in_tiny_units_is_feasible_and_survives_beside_another():
    equations = "dA/dt = A*(1 - A)\ndB/dt = B*(1 - B/1e-11)"
    found = values(equations, {"A": 1, "B": 1}, "richness,p_stable")
    assert found == {"richness": 2, "p_stable": 1}


def test_an_equilibrium_that_is_0_but_for_rounding_is_not_feasible():
    equations = "dA/dt = A*(1 - A - B/3)\ndB/dt = B*(0.7 - 0.7*A - 0.9*B)"
    assert values(equations, {"A": 0.3, "B": 0.7}, "p_feasible") == {"p_feasible": 0}


@pytest.mark.parametrize("fate", ["-C", "C", "C*sqrt(5 - t)/100"])
def test_every_metric_copes_when_all_replicates_die_explode_or_fail(fate):
    equations = f"dR/dt = 1 - R\ndC/dt = {fate}"
    found = measured(typed_spec(equations, {"R": 1, "C": 1}, list(SHARED), ["R"]), 2)
    assert not (found.values["richness"] > 0).any()
    assert bool(found.failures) == ("sqrt" in fate)


def test_a_deep_trough_is_survived_and_accurate():
    found = values(ENRICHMENT, {"R": 1, "C": 0.5}, "richness,biomass", K=15)

    def rates(_, logs):
        r, c = np.exp(logs)
        return [1 - r / 15 - c / (1 + r), r / (1 + r) - 0.5]

    plain = solve_ivp(
        rates, (0, 200), np.log([1, 0.5]), "DOP853", np.arange(51, 201), rtol=1e-11, atol=1e-11
    )
    assert 1e-9 < np.exp(plain.y.min()) < 1e-6
    assert found == {"richness": 2, "biomass": pytest.approx(np.exp(plain.y).sum(0).mean(), 1e-4)}


@pytest.mark.parametrize("noise", [0, 1e-6])
def test_stiff_equations_work(noise):
    equations = "dA/dt = 1e6*A*(1 - A/(1 + B))\ndB/dt = B*(1 - B)"
    found = values(equations, {"A": 0.1, "B": 0.1}, env_sd=noise, steps=40, burn_in=30)
    assert found["biomass"] == pytest.approx(3, rel=1e-4)


def test_a_population_that_starts_at_0_grows_only_by_inflow():
    equations = "dA/dt = A*(1 - A)\ndJ/dt = A - J\ndB/dt = B*(1 - B)"
    found = values(equations, {"A": 1, "J": 0, "B": 0}, "richness,biomass,persistence,lyapunov")
    assert found == pytest.approx(
        {"richness": 2, "biomass": 2, "persistence": 1, "lyapunov": -1}, 0.02
    )


def test_a_short_pulse_in_time_is_not_stepped_over():
    found = values("dN/dt = N*(abs(t - 100) < 0.5)", {"N": 1}, burn_in=150)
    assert found["biomass"] == pytest.approx(math.e, rel=1e-4)


@pytest.mark.parametrize("equations", ["N' = N*sqrt(N - 2)", "dN/dt = N*sqrt(20 - t)/100"])
def test_nan_fails_the_replicate_with_the_reason(equations):
    found = measured(typed_spec(equations, {"N": 1}), 2)
    ((reason, mask),) = found.failures.items()
    assert "NaN" in reason and mask.all()


def test_a_density_too_small_to_matter_is_extinct():
    assert values(RICKER, {"N": 0.5}, "richness", r=10) == {"richness": 0}


def test_a_correlation_that_no_noise_can_have_is_refused():
    with pytest.raises(InputError, match="at least −1/11"):
        ecostab.run("competition", {"env_rho": -0.2}, metrics="cv")


def test_where_the_size_is_an_outcome_such_a_correlation_fails_the_replicate():
    spec = make_spec("assembly", "cv", parameters=small("assembly") | {"env_rho": -1})
    ((reason, mask),) = measured(spec).failures.items()
    assert "env_rho is under" in reason and mask.all()


def test_trajectories_end_at_the_metrics():
    point = {"strength": [0.05, 0.3, 0.6], "steps": 500}  # At 0.05 all 12 species always stay.
    run = ecostab.run("competition", point, replicates=20, metrics="richness", samples=False)
    for index, table in enumerate(trajectory_tables(run)):
        assert table["time"][[0, -1]].tolist() == [0, 500] and len(table["time"]) < 250
        assert table["richness"][0] == 12
        last = table["richness"][-1], table["richness_se"][-1]
        assert last == pytest.approx(run.estimate("richness", index)[:2])
