"""The plots of single communities: removals, attractors, and the spectra of survivors."""

import csv
from pathlib import Path

import numpy as np
import pytest

import ecostab
from ecostab.analysis.charts import removals_chart
from ecostab.compute.sampling import draw_sample
from ecostab.runs.spec import make_spec


def test_removals_are_ranked_and_none_is_dropped_without_a_word():
    chart = removals_chart({"a": ["b"], "b": [], "c": ["a", "b"], "d": None})
    assert (chart.x.categories, chart.series[0].y.tolist()) == (("c", "a"), [2, 1])
    assert chart.note == "1 other removal: none lost; 1 removal: the rest grows without bound"
    assert removals_chart({"a": []}).remark == "No removal costs another species."


def test_a_food_chains_removals_become_a_figure(command):
    assert command("inspect hastings-powell b1=2 steps=3000 --removals --figure a.py").status == 0
    with Path("a.csv").open() as stream:
        heights = [float(row["y"]) for row in csv.DictReader(stream)]
    assert [height for height in heights[::2] if height] == [2, 1]
    assert "['x', 'y']" in Path("a.py").read_text()


@pytest.mark.parametrize("options", ["--plots nothing", "--figure a.doc", "--width 3"])
def test_a_wrong_option_for_an_inspections_plots_is_refused(command, options):
    assert command(f"inspect two-species {options}").status == 2


def test_the_attractor_of_a_chaotic_community_is_titled_with_its_exponent(command):
    assert command("analyze vano2006 --plots attractor --figure a.svg").status == 0
    assert "Lyapunov exponent 0.02" in Path("a.svg").read_text()


def test_an_infeasible_community_shows_the_spectrum_of_its_survivors(command):
    # The third species dies out too slowly to be gone when the simulation ends.
    Path("a.csv").write_text("1,0.5,0.1\n0.5,1,0.1\n0.76,0.76,1\n")
    sample = draw_sample(make_spec("community", parameters={"data": "a.csv"}), 0)
    assert sample.of_survivors
    assert sample.richness[1, -1] == 3
    np.testing.assert_allclose(np.sort(sample.eigenvalues[0]), [-1, -1 / 3], rtol=1e-3)
    assert sample.biomass[0, 0] == 0  # Without noise, the approach is what there is to see.
    figure = ecostab.figure(ecostab.run("community", {"data": "a.csv"}), "eigenvalues")
    assert "Survivors" in figure.subfigs[0].get_suptitle()
