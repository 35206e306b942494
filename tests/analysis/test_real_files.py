"""Published data, in the files that their authors saved."""

import pytest


@pytest.fixture
def bacteria(published_data, command):
    matrix, r, k = (published_data / f"friedman2017_{name}.txt" for name in ("matrix", "r", "k"))
    return lambda *options: command("analyze", matrix, "--growth", r, "--capacity", k, *options)


def test_the_bacteria_of_friedman_2017(bacteria):
    document = bacteria("--subsets", "--format", "json")
    subsets = document["subsets"]
    assert (document["feasible"], subsets["feasible"], subsets["uninvadable"]) == (False, 52, 1)
    assert subsets["list"][0]["species"] == document["simulation"]["survivors"] == ["Pch", "Pv"]
    assert subsets["list"][0]["equilibrium"] == pytest.approx([0.11285, 0.05696], abs=5e-6)
    assert subsets["list"][0]["leading"] == pytest.approx(-0.197818, abs=5e-7)


def test_the_trios_of_medeiros_2021_depend_on_the_orientation(bacteria):
    printed = bacteria("--size", 3)
    assert "row = affected species: Pa harms Ea by 0.69" in printed
    assert "Of 56 subsets of 3 species: 17 feasible, 17 also stable" in printed
    assert " 5 also stable" in bacteria("--size", 3, "--transpose")


def test_the_gut_microbes_of_stein_2013(published_data, command):
    document = command(
        "analyze", published_data / "stein_parameters.csv", "--subsets", "--format", "json"
    )
    subsets = document["subsets"]
    assert (document["form"], document["feasible"]) == ("glv", False)
    counts = [subsets[name] for name in ("total", "feasible", "stable", "uninvadable")]
    assert counts == [2047, 552, 485, 2]
    states = {len(subset["species"]): subset["leading"] for subset in subsets["list"][:2]}
    assert states == pytest.approx({3: -0.314356, 7: -0.023625}, abs=5e-7)


def test_the_prairie_of_collins_2000(published_data, command):
    document = command("series", published_data / "knz_001d.csv", "--format", "json")
    groups = {group["group"]: group for group in document["groups"]}
    assert groups["A_1"]["stability"] == pytest.approx(4.1233, abs=5e-5)
    assert groups["A_1"]["synchrony"] == pytest.approx(0.114323, abs=5e-7)
    assert groups["A_1"]["variance_ratio"] == pytest.approx(0.969481, abs=5e-7)
    assert document["mean"]["variance_ratio"] == pytest.approx(1.01443, abs=5e-6)
    assert 0 < groups["D_5"]["synchrony"] < 1
