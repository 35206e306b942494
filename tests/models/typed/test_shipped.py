"""The shipped typed models, against closed forms and independent implementations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecostab
from ecostab.ecology.networks import trophic_level
from ecostab.models.typed.shipped.cavity import cavity
from ecostab.runs.editing import accept_text, editor_text
from ecostab.runs.spec import make_spec


def assert_agrees(estimate, expected, error=0.0, slack=0.0):
    assert abs(estimate.value - expected) < 4 * np.hypot(estimate.se, error) + slack


def rates(drawn, state):
    return drawn.value(drawn.system.rule, state)


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ((4, 1, 0), (0.681057, 0.213014)),
        ((4, 0.5, 0), (0.958681, 0.200383)),
        ((4, 0.5, 1), (0.843784, 0.215266)),
        ((4, 0, -1), (1, 0.2)),
        ((4, 1.42, 0), (np.nan, np.nan)),
        ((4, 0.71, 1), (np.nan, np.nan)),
        ((-2, 0.1, 0), (np.nan, np.nan)),
    ],
)
def test_the_cavity_theory(parameters, expected):
    assert_allclose(cavity(*parameters), expected, atol=1e-6)


def test_disordered_communities_keep_the_share_of_an_independent_simulation():
    run = ecostab.run("disordered", {"steps": 2000}, replicates=16, samples=False)
    assert_agrees(run.estimate("persistence"), 0.678, 0.002, 0.007)
    assert run.estimate("persistence_theory").value == pytest.approx(0.681057, abs=1e-6)


@pytest.mark.parametrize(
    ("ratio", "equilibrium"),
    [
        (1, [0.22065848, 0.18898224, 0.04884880]),
        (10, [0.41652434, 0.18898224, 0.65053825]),
        (100, [0.68182620, 0.18898224, 2.13467931]),
    ],
)
def test_a_bioenergetic_chain_has_its_equilibrium(draw, ratio, equilibrium):
    spec = make_spec("food-web", parameters={"web": np.eye(3, k=-1).tolist(), "mass_ratio": ratio})
    assert_allclose(rates(draw(spec), np.array([equilibrium])), 0, atol=1e-7)


@pytest.mark.parametrize("web", ["niche", "cascade", "random"])
def test_food_web_rates_are_those_of_the_formula(draw, web):
    drawn = draw(make_spec("food-web", parameters={"web": web, "hill": 1.2}))
    eats, biomass = drawn.web[0], drawn.start[0]
    basal = eats.sum(axis=1) == 0
    x = 0.314 * (10 ** (trophic_level(eats) - 1)) ** -0.25
    weighted = eats / np.maximum(eats.sum(axis=1, keepdims=True), 1) * biomass**1.2
    response = weighted / (0.5**1.2 + weighted.sum(axis=1, keepdims=True))
    loss = (x * 8 * biomass) @ response / np.where(basal, 0.45, 0.85)
    gain = biomass * np.where(basal, 1 - biomass, x * (8 * response.sum(axis=1) - 1))
    assert_allclose(rates(drawn, drawn.start)[0], gain - loss, atol=1e-12)


def test_food_webs_persist_as_in_an_independent_simulation():
    run = ecostab.run("food-web", {"mass_ratio": "1,100"}, replicates=24, samples=False)
    assert_agrees(run.estimate("persistence", 0), 0.595, 0.007, 0.008)
    assert_agrees(run.estimate("persistence", 1), 0.955, 0.002, 0.031)


def test_kinds_of_web_are_swept_and_saved(tmp_path):
    small = {"web": "niche,cascade", "species": 10, "steps": 50, "burn_in": 10}
    ecostab.save(ecostab.run("food-web", small, replicates=4), tmp_path / "run.toml")
    assert list(ecostab.load(tmp_path / "run.toml").columns()["web"]) == ["niche", "cascade"]
    with pytest.raises(ecostab.InputError, match="did you mean 'niche'"):
        make_spec("food-web", parameters={"web": "cascade,nich"})


@pytest.mark.parametrize("structure", ["random", "cascade", "niche", "modular", "nested"])
def test_glv_has_its_links_and_its_shortcut_is_its_text(draw, structure):
    spec = make_spec("glv", parameters={"structure": structure, "competition": 0.5})
    drawn, copied = draw(spec, range(60)), draw(accept_text(editor_text(spec), spec), range(60))
    assert drawn.system.is_lotka_volterra and not copied.system.is_lotka_volterra
    assert_allclose(rates(drawn, drawn.start), rates(copied, copied.start), atol=1e-12)
    signs = np.sign(drawn.jacobians(drawn.system.growth, drawn.start))
    i, j = np.triu_indices(20, 1)
    linked = signs[:, i, j] != 0
    assert np.array_equal(linked, signs[:, j, i] != 0)
    assert linked.mean() == pytest.approx(0.3, abs=0.03)
    kinds = (signs[:, i, j] + signs[:, j, i])[linked]
    assert_allclose([np.mean(kinds == total) for total in (-2, 2, 0)], [0.5, 0.2, 0.3], atol=0.03)


def test_the_hopf_points_of_the_classics():
    for model, name, point in (
        ("rosenzweig-macarthur", "K", 3),
        ("hastings-powell", "b1", 2.1137865),
    ):
        around = {name: [point - 1e-4, point + 1e-4]}
        run = ecostab.run(model, around, metrics="leading", replicates=1, samples=False)
        assert list(np.sign(run.columns()["leading"])) == [-1, 1]


def test_few_resources_support_few_consumers():
    values = {"resources": 3, "steps": 20_000}
    run = ecostab.run("consumer-resource", values, replicates=8, samples=False)
    assert not run.summary(0).failed and 1 <= run.estimate("richness").value <= 3.5


@pytest.mark.filterwarnings("ignore:Recomputing")
def test_trophic_biomass_starts_at_its_equilibrium_and_keeps_only_stable_communities(draw):
    drawn = draw(make_spec("trophic-biomass"), range(5))
    assert_allclose(rates(drawn, drawn.start), 1 / 6)
    metrics = "leading,basal_cv,basal_inv_cv,p_kept"
    found = ecostab.replicate_values(ecostab.run("trophic-biomass", metrics=metrics, replicates=40))
    kept = found["leading"] < 0.95
    assert 0 < kept.sum() < 40 and np.array_equal(found["p_kept"], kept)
    assert_allclose(found["basal_inv_cv"], np.where(kept, 1 / found["basal_cv"], np.nan))


def test_an_observed_number_has_its_mean_sd_or_cv_in_time():
    model = {
        "equations": "N' = 4 - N",
        "start": {"N": 1},
        "observe": {"biomass": "2*N", "spread": "sd(2*N)", "relative": "cv(2*N)"},
    }
    columns = ecostab.run(model, {"steps": 2000}, samples=False).columns()
    found = [columns[name][0] for name in ("biomass", "spread", "relative")]
    assert found == pytest.approx([4, 2, 0.5], rel=1e-3)
