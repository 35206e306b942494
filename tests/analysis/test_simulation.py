"""Trajectories against closed forms and solve_ivp, and their outcomes in words."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ecostab import InputError, analyze
from ecostab.analysis.inspecting import Replicate, inspect_community, inspect_replicate
from ecostab.contract.community import Community


def test_logistic_growth_follows_its_closed_form():
    trajectory = analyze([[1]], growth=0.7, capacity=50, start=2, duration=12).trajectory
    expected = 50 / (1 + 24 * np.exp(-0.7 * trajectory.times))
    assert trajectory.times[-1] == 12
    assert trajectory.biomass == pytest.approx(expected, rel=1e-5)


def test_a_food_chain_follows_solve_ivp():
    result = analyze("food-chain", start=[1, 2, 3], duration=40)
    data, times = result.data, result.trajectory.times
    plain = solve_ivp(
        lambda _, n: n * (data.growth + data.matrix @ n),
        (0, 40), [1, 2, 3], t_eval=times, rtol=1e-10, atol=1e-12,
    )  # fmt: skip
    assert result.trajectory.populations == pytest.approx(plain.y.T, rel=1e-4)


def test_the_ricker_map_and_the_cv_of_its_cycle():
    trajectory = analyze([[1]], growth=2.2, dynamics="ricker", start=0.5, duration=200).trajectory
    densities = [0.5]
    for _ in range(200):
        densities.append(densities[-1] * math.exp(2.2 * (1 - densities[-1])))
    late = np.array(densities[101:])
    assert trajectory.biomass == pytest.approx(densities)
    assert trajectory.cv == pytest.approx(late.std(ddof=1) / late.mean())


def test_neutral_cycles_keep_their_constant_of_motion():
    result = analyze([[0, -1], [1, 0]], form="glv", growth=[1, -1], start=[3, 1], duration=100)
    populations = result.trajectory.populations
    constant = (populations - np.log(populations)).sum(axis=1)
    assert constant == pytest.approx(constant[0], rel=1e-4)


@pytest.mark.parametrize(
    ("matrix", "options", "outcome"),
    [
        ("meadow", {}, "returns to the equilibrium; no species dies out"),
        ("vano2006", {}, "oscillates; no species dies out"),
        ([[1]], {"growth": 2.2, "dynamics": "ricker"}, "oscillates with period 2"),
        ([[1]], {"growth": 2.6, "dynamics": "ricker"}, "oscillates with period 4"),
        ([[1, 0.5], [1.5, 1]], {}, "settles; species 2 dies out, leaving 1 of 2"),
        ([[1, 2], [2, 1]], {"start": [0.1, 0.2]}, "settles at another equilibrium; species 1 dies"),
        (
            [[1, 0.5], [1.5, 1]],
            {"duration": 8},
            "has not settled by t = 8, with species 2 in decline",
        ),
        ([[1, 0.5], [0.5, 1]], {"growth": [1e-9, 1]}, "has not settled by"),
        ([[1, 0.5], [0.5, 1]], {"growth": [1e-7, 1], "duration": 100}, "is still returning"),
        ([[-1]], {"growth": -1}, "every species is extinct"),
    ],
)
def test_the_outcome_in_words(matrix, options, outcome):
    assert analyze(matrix, **options).trajectory.outcome.startswith(outcome)


def test_the_example_of_annual_plants_brings_its_own_fecundities():
    result = analyze("annuals", dynamics="beverton-holt")
    assert result.data.matrix @ result.equilibrium == pytest.approx([11, 8, 9])
    assert result.stable


def test_a_community_that_settles_has_no_variation():
    assert analyze("meadow").trajectory.cv == 0


def test_without_its_predator_the_grazer_crops_the_plant():
    result = analyze("food-chain", remove="predator")
    populations = result.trajectory.populations
    pair = np.linalg.solve(result.data.matrix[:2, :2], -result.data.growth[:2])
    assert populations[0, :2] == pytest.approx(result.equilibrium[:2], rel=0.06)
    assert populations[-1] == pytest.approx([*pair, 0], rel=1e-3)
    assert not populations[:, 2].any()
    assert result.inspection.species_table()[1][2][-1] == "removed"
    assert "Simulation without predator: settles; no other species dies out." in repr(result)


def test_without_the_grazer_the_predator_starves():
    result = analyze("food-chain", remove=[2])
    assert result.trajectory.survivors == (0,)
    assert result.trajectory.biomass[-1] == pytest.approx(10, rel=1e-3)
    assert "predator dies out" in result.trajectory.outcome


@pytest.mark.parametrize(
    ("remove", "message"), [("grazr", "did you mean 'grazer'"), ("1,2,3", "leave at least one")]
)
def test_a_removal_that_cannot_be_made(remove, message):
    with pytest.raises(InputError, match=message):
        analyze("food-chain", remove=remove)


def two_habitats():
    """Two logistic species, each of which migrates between two habitats."""
    migration = 0.1 * np.kron(np.eye(2), [[-1, 1], [1, -1]])
    return Community(
        np.eye(4), "effects", "continuous", np.ones(4), migration - np.eye(4),
        rule=lambda n: n * (1 - n) + migration @ n, species_of=np.array([0, 0, 1, 1]),
    )  # fmt: skip


def test_a_species_is_counted_and_removed_in_all_its_habitats():
    assert inspect_community(two_habitats()).trajectory.populations[-1] == pytest.approx(
        [2, 2], rel=1e-3
    )
    inspection = inspect_community(two_habitats(), [0])
    assert inspection.trajectory.richness.max() == 1
    assert inspection.species_table()[1] == [["1", "2", "removed"], ["2", "2", "2"]]
    assert inspection.plots()["matrix"].x.categories == ("1.1", "1.2", "2.1", "2.2")


def test_the_inspector_gives_eigenvalues_richness_and_biomass():
    result = analyze([[1, 0.5], [1.5, 1]])
    plots = result.plots()
    assert list(plots) == ["matrix", "eigenvalues", "populations", "richness", "biomass"]
    assert plots["matrix"].values[-1].tolist() == [1, 0.5]  # The first row is at the top.
    assert plots["eigenvalues"].title == "Eigenvalues at the infeasible equilibrium"
    assert plots["richness"].series[0].y[[0, -1]].tolist() == [2, 1]
    assert plots["biomass"].series[0].y[-1] == pytest.approx(1)


def test_a_long_simulation_can_be_cancelled():
    def pulse(richness):
        raise KeyboardInterrupt

    noisy = replace(two_habitats(), noise=np.full((50_000, 4), 0.1))
    with pytest.raises(KeyboardInterrupt):
        inspect_replicate(Replicate(noisy), pulse=pulse)
    assert inspect_community(two_habitats()).trajectory.ending == "steady"
