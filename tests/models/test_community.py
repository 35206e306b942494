"""The `community` model, against plain NumPy and SciPy."""

import itertools
from collections import Counter

import numpy as np
import pytest
import tomli
from scipy.integrate import solve_ivp
from scipy.linalg import solve_discrete_lyapunov

import ecostab
from ecostab.analysis.inspecting import Replicate, inspect_replicate
from ecostab.cli.main import run_command
from ecostab.contract.community import Request
from ecostab.models.community import MODEL, kernels
from ecostab.runs.spec import make_spec

METRICS = frozenset(metric.name for metric in MODEL.metrics)
LINEAR = frozenset({"p_feasible", "p_stable", "leading"})
TRIO = {"form": "competition", "matrix": [[1, 0.1, 0.2], [0.3, 2, 0.4], [0.5, 0.6, 3]]}


def point_of(**parameters):
    return make_spec("community", parameters=parameters).point(0)


def measure(point, count, metrics=METRICS, start=0):
    return kernels.measure(Request(point, 1, start, start + count, metrics)).values


def matrices(point, count):
    return np.array([kernels.community(point, 1, k).matrix for k in range(count)])


@pytest.mark.parametrize("dynamics", ["continuous", "ricker"])
def test_verdicts_agree_with_plain_numpy(dynamics):
    point = point_of(
        shuffle="entries", strength=0.8, uncertainty=0.5, growth_scale=1.8, dynamics=dynamics
    )
    growth, capacity = 1.8 * point["data"].growth, point["data"].capacity
    values = measure(point, 150, LINEAR)
    assert 0 < values["p_stable"].mean() < 1
    for replicate, alpha in enumerate(matrices(point, 150)):
        equilibrium = np.linalg.solve(alpha, capacity)
        eigenvalues = np.linalg.eigvals(-(growth * equilibrium / capacity)[:, None] * alpha)
        leading = abs(1 + eigenvalues).max() if dynamics == "ricker" else eigenvalues.real.max()
        feasible = (equilibrium > 0).all()
        assert values["p_feasible"][replicate] == feasible
        assert values["p_stable"][replicate] == (feasible and leading < (dynamics == "ricker"))
        assert values["leading"][replicate] == pytest.approx(
            leading if feasible else np.nan, nan_ok=True
        )


@pytest.mark.parametrize("dynamics", ["continuous", "ricker"])
def test_a_noisy_simulation_agrees_with_a_plain_loop_and_with_the_inspector(dynamics):
    point = point_of(
        data="food-chain", sigma=0.05, rho=0.3, steps=40, burn_in=10, dynamics=dynamics
    )
    data, community = point["data"], kernels.community(point, 1, 3)
    state, totals = community.equilibrium, []
    for noise in community.noise:
        if dynamics == "ricker":
            state = state * np.exp(data.growth + data.matrix @ state)
        else:
            flow = solve_ivp(
                lambda _, n: n * (data.growth + data.matrix @ n), (0, 1), state, rtol=1e-9, atol=0
            )
            state = flow.y[:, -1]
        state = state * np.exp(noise)
        totals.append(state.sum())
    late, values = np.array(totals[10:]), measure(point, 4)
    assert values["biomass"][3] == pytest.approx(late.mean(), rel=1e-6)
    assert values["cv"][3] == pytest.approx(late.std(ddof=1) / late.mean(), rel=1e-5)
    assert inspect_replicate(Replicate(community)).trajectory.cv == values["cv"][3]


def test_weak_noise_gives_the_variance_of_linear_theory():
    point = point_of(sigma=0.002, rho=0.4, dynamics="ricker", steps=5000)
    community = kernels.community(point, 1, 0)
    shocks = 0.002**2 * (0.4 + 0.6 * np.eye(6)) * np.outer(*[community.equilibrium] * 2)
    variance = solve_discrete_lyapunov(community.jacobian, shocks).sum()
    expected = np.sqrt(variance) / community.equilibrium.sum()
    assert measure(point, 20)["cv"].mean() == pytest.approx(expected, rel=0.01)


def test_the_noise_has_its_size_and_correlation():
    noise = kernels.community(point_of(sigma=0.2, rho=0.6, steps=20_000), 1, 0).noise
    assert np.cov(noise.T) / 0.04 == pytest.approx(0.6 + 0.4 * np.eye(6), abs=0.04)
    assert abs(np.corrcoef(noise[1:, 0], noise[:-1, 0])[0, 1]) < 0.03


@pytest.mark.slow
def test_the_four_species_of_vano_2006_are_chaotic():
    community = kernels.community(point_of(data="vano2006"), 1, 0)
    assert community.equilibrium == pytest.approx([0.3013, 0.4586, 0.1307, 0.3557], abs=1e-4)
    growth, alpha = community.traits["growth"], community.matrix

    def with_tangent(_, state):
        densities, tangent = state[:4], state[4:]
        change = growth * (1 - alpha @ densities) * tangent - growth * densities * (alpha @ tangent)
        return np.concatenate([community.rule(densities), change])

    end = solve_ivp(with_tangent, (0, 5000), [0.5] * 8, "LSODA", t_eval=[5000], rtol=1e-7).y[:, 0]
    # The paper's largest Lyapunov exponent is 0.0203.
    assert np.log(np.linalg.norm(end[4:])) / 5000 == pytest.approx(0.0203, abs=0.006)
    values = measure(point_of(data="vano2006", steps=2000), 1)
    assert (values["p_feasible"], values["p_stable"], values["richness"]) == (1, 0, 4)


def test_strength_scales_only_the_interactions_between_species():
    (matrix,) = matrices(point_of(data=TRIO, strength=2), 1)
    assert matrix.tolist() == [[1, 0.2, 0.4], [0.6, 2, 0.8], [1, 1.2, 3]]
    assert measure(point_of(strength=0), 1)["biomass"] == pytest.approx(665)  # The sum of K.


def test_shuffled_entries_go_anywhere_off_the_diagonal_alike():
    drawn = matrices(point_of(data=TRIO, shuffle="entries"), 1200)
    assert (np.diagonal(drawn, axis1=1, axis2=2) == [1, 2, 3]).all()
    entries = drawn[:, ~np.eye(3, dtype=bool)]
    assert (np.sort(entries) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]).all()
    counts = np.array([np.unique(place, return_counts=True)[1] for place in entries.T])
    assert counts == pytest.approx(np.full((6, 6), 200), abs=4 * np.sqrt(200))


def test_shuffled_pairs_stay_together_in_every_arrangement():
    drawn = matrices(point_of(data=TRIO, shuffle="pairs"), 1200)
    pairs = [[(a[i, j], a[j, i]) for i, j in itertools.combinations(range(3), 2)] for a in drawn]
    assert {tuple(sorted(pair)) for each in pairs for pair in each} == {
        (0.1, 0.3),
        (0.2, 0.5),
        (0.4, 0.6),
    }
    counts = Counter(map(tuple, pairs))
    assert len(counts) == 6 * 2**3 and max(counts.values()) < 50


def test_uncertainty_is_a_relative_error_off_the_diagonal():
    errors = matrices(point_of(data=TRIO, uncertainty=0.2), 600) / TRIO["matrix"] - 1
    assert errors.std(axis=0) == pytest.approx(0.2 * (1 - np.eye(3)), abs=0.025)
    assert errors.mean() == pytest.approx(0, abs=0.01)


def test_an_explosion_is_counted_and_has_no_biomass():
    data = {"form": "glv", "matrix": [[-1, 2], [2, -1]], "growth": 1}
    values = measure(point_of(data=data), 1)
    assert values["p_unbounded"] == 1 and np.isnan(values["biomass"])


def test_a_jacobian_has_only_stability():
    data = {"form": "jacobian", "matrix": [[-1, 0.5], [0.5, -1]]}
    values = measure(point_of(data=data, strength=3), 1)
    assert (values["p_stable"], values["leading"]) == (0, pytest.approx(0.5))
    assert np.isnan([values["p_feasible"], values["richness"]]).all()
    with pytest.raises(ecostab.InputError, match="sigma does not apply"):
        point_of(data=data, sigma=0.1)


def test_values_do_not_depend_on_chunks_or_slices(monkeypatch):
    point = point_of(shuffle="pairs", sigma=0.1, steps=60)
    whole = measure(point, 9)
    monkeypatch.setattr(kernels, "_ENTRIES_PER_STACK", 80)
    monkeypatch.setattr("ecostab.ecology.simulation.compiled._OPERATIONS_PER_CALL", 1e4)
    for name, values in measure(point, 5, start=4).items():
        assert np.array_equal(values, whole[name][4:], equal_nan=True)


def test_a_run_file_embeds_the_data_and_needs_no_other_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = tmp_path / "own.csv"
    table.write_text(";[b]x;=A1;rate 2\n[b]x;1;0,1;2\n=A1;0,30000000000000004;1;3\n")
    options = ["data=own.csv", "data.transpose=true", "data.growth=rate 2", "uncertainty=0.5"]
    assert run_command(["run", "community", *options, "-n", "50", "-w", "1", "-o", "a.toml"]) == 0
    assert "In the file, column = affected species." in capsys.readouterr().out
    table.unlink()

    stored = tomli.loads((tmp_path / "a.toml").read_text())["parameters"]["data"]
    assert stored["matrix"] == [[1, 0.1 + 0.2], [0.1, 1]]
    assert (stored["species"], stored["growth"]) == (["[b]x", "=A1"], [2, 3])
    saved = ecostab.load("a.toml")
    assert not saved.stale
    assert ecostab.run("a.toml", workers=1).columns()["leading"] == saved.columns()["leading"]
    assert "row = affected species: =A1 harms [b]x by 0.3." in ecostab.inspect("a.toml").summary()

    edited = (tmp_path / "a.toml").read_text().replace("[0.1, 1.0]", "[0.2, 1.0]", 1)
    (tmp_path / "a.toml").write_text(edited)
    assert ecostab.load("a.toml").stale


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"matrix": [[1, "NA"], [0, 1]]}, "matrix, row 1, entry 2: 'NA' is not a finite number"),
        ({"matrix": [[1, np.nan], [0, 1]]}, "row 1, entry 2"),
        ({"matrix": [[1, 0], [1]]}, "row 2 has length 1"),
        ({"species": ["a", "b", "a"]}, "two species are named 'a'"),
        ({"species": ["a"]}, "species must list 3 names"),
        ({"growth": [1, 2]}, "growth must have 3 values"),
        ({"form": "competiton"}, "did you mean 'competition'"),
        ({"grwth": 1}, "did you mean 'growth'"),
    ],
)
def test_a_table_edited_by_hand_is_checked(changes, message):
    with pytest.raises(ecostab.InputError, match=f"^data: .*{message}"):
        point_of(data=TRIO | changes)


def test_only_what_is_random_has_an_error():
    run = ecostab.run("community", {"shuffle": "none,entries"}, replicates=20, metrics="p_stable")
    exact, shuffled = (run.estimate("p_stable", point) for point in (0, 1))
    assert tuple(exact) == (1, 0, 20, 1, 1)
    assert shuffled.se > 0
