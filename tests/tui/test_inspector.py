"""The inspector, and the user's own data."""

import json

import numpy as np
import pytest

import ecostab

pytestmark = pytest.mark.slow


async def test_it_finds_the_first_unstable_replicate_and_shows_it_oscillate(explore, tmp_path):
    point = {"species": 9, "r_max": 3}
    kinds = [
        ecostab.inspect("fowler2009-fig2a", point, replicate=k).stability.kind for k in range(20)
    ]
    unstable = kinds.index("unstable", 1)
    async with explore("fowler2009-fig2a") as user:
        await user.press("3", "down", "down", "i", "u")
        await user.sees(f"species 9, r_max 3 · no noise +replicate {unstable} ")
        await user.sees("unstable through a flip at −1.* oscillates", "#summary")
        await user.sees("species +equilibrium +simulated")
        for title in ("Eigenvalues", "Richness", "Total biomass, CV", "effect|α"):
            await user.press("]")
            await user.sees(title, "#front")
        await user.press("e", *"json", "enter", "x", "enter")
        await user.sees("Exported", "Footer")
    expected = ecostab.inspect("fowler2009-fig2a", point, replicate=unstable).matrix
    assert np.array_equal(json.loads((tmp_path / "x.json").read_text())["matrix"], expected)


async def test_a_species_is_removed_and_put_back(explore):
    async with explore("community") as user:
        await user.press("i")
        await user.sees("Feasible, stable", "#summary")
        await user.press("down", "x")
        await user.sees("Simulation without clover", "#summary")
        await user.sees("clover .* removed")
        await user.press("x", "o")
        await user.sees("Population of species clover")
        await user.until(lambda: "removed" not in user.text)
        await user.press("R")
        await user.sees("Each removal")
        await user.enter("without moss")
        await user.sees("moss .* removed")


async def test_it_goes_to_a_failed_replicate_and_says_when_there_is_none(explore, toy):
    async with explore(ecostab.run("toy", {"failing": "0.2,0"}, replicates=40)) as user:
        await user.press("3", "home", "i", "F")
        await user.sees("This replicate failed: bad luck")
        await user.press("escape", "end", "i", "F")
        await user.sees("None of the 40 replicates is failed", "Footer")
        await user.press("#", *"40", "enter")
        await user.sees(r"40 is out of range \(0 to 39\)", "Panel")


async def test_a_matrix_is_previewed_loaded_and_embedded(explore, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "m.csv").write_text(",[b]ee,=ant\n[b]ee,1,0.25\n=ant,0.5,1\n")
    async with explore("may1972-transition") as user:
        await user.press("d", *"dat", "enter")
        await user.sees(r"=ant harms \[b\]ee by 0.25", "#details")
        await user.press("enter")
        await user.sees("row = affected species", "Footer")
        await user.sees("preview of")
        await user.press("s", *"own", "enter")
        await user.sees("Saved to", "Footer")
    (tmp_path / "data" / "m.csv").unlink()
    assert ecostab.inspect(tmp_path / "saved" / "own.toml").names == ("[b]ee", "=ant")


async def test_subsets_are_listed_and_inspected(explore):
    counts = ecostab.analyze("meadow", subsets=True).subsets.counts()
    async with explore("community") as user:
        await user.press("S")
        await user.sees(f"{counts['feasible']} feasible, {counts['stable']} stable")
        await user.enter("2 species moss clover")
        await user.sees("Feasible, stable")
        # Two competitors with α = 0.45 and 0.3, and K = 60 and 90.
        expected = np.linalg.solve([[1, 0.45], [0.3, 1]], [60, 90])
        assert np.allclose(user.app.screen.inspection.equilibrium, expected)


async def test_a_time_series_shows_its_stability(explore, tmp_path):
    rows = ["year,a,b", "2001,1,1", "2002,2,2", "2003,3,3"]
    (tmp_path / "plot.csv").write_text("\n".join(rows))
    async with explore("may1972-transition") as user:
        await user.press("D", *"plot", "enter")
        await user.sees(r"times +stability +cv +synchrony")
        await user.sees(r" 3 +2 +0\.5 +1 ")
        await user.sees("Total biomass")
