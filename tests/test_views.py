"""From a run to its plots."""

import numpy as np
import pytest

import ecostab
from ecostab import views
from ecostab.api.sources import define
from ecostab.runs.view import View
from ecostab.views import choice, comparison, slices

pytestmark = pytest.mark.usefixtures("toy")


def toy_run(**parameters):
    return ecostab.run("toy", parameters, replicates=40)


def test_a_curve_has_each_points_value_and_interval_and_its_theory():
    run = toy_run(centre="3,1,2", cost="0.001,0.002")
    chart = views.draw(run, View(metrics=("mean",), x="centre", by="cost"), 0)
    data, _, theory, _ = chart.series
    points = [run.spec.nearest({"centre": centre, "cost": 0.001}) for centre in (1, 2, 3)]
    assert data.x.tolist() == [1, 2, 3]
    assert data.y.tolist() == [run.estimate("mean", point).value for point in points]
    assert data.high.tolist() == [run.estimate("mean", point).high for point in points]
    assert (theory.style, theory.y.tolist()) == ("theory", [1.5, 2.5, 3.5])


def test_a_map_has_the_values_in_place_and_against_another_run_their_difference():
    view = View("heat", ("expected",), "centre", "cost")
    run, other = (
        toy_run(centre="0:2", cost="0.002,0.001"),
        toy_run(centre="1:3", cost="0.001,0.002"),
    )
    assert views.draw(run, view, 0).values.tolist() == [[0.5, 1.5, 2.5]] * 2
    assert np.array_equal(views.draw(run, view, 0, [other]).values, [[np.nan, 0, 0]] * 2, True)
    assert comparison.readout(run, view, 0, other) == ""
    assert comparison.readout(run, view, run.spec.size - 1, other) == "2.5, difference 0"


def test_a_ternary_map_has_a_cell_for_each_point():
    run = ecostab.load("qian2020-fig1c")
    view = choice.figure_views(run)[0]
    plot, columns = views.draw(run, view, 0), run.columns()
    assert np.array_equal(plot.values, columns[view.metrics[0]], equal_nan=True)
    assert np.array_equal(plot.top, columns[plot.corners[0]])
    assert np.array_equal(plot.right, columns[plot.corners[1]])


def test_the_lines_of_a_shifted_sweep_pair_in_order():
    run, other = toy_run(centre="1:3"), toy_run(centre="0:2")
    assert [slices.counterpart(run, point, other) for point in range(3)] == [0, 1, 2]
    assert slices.counterpart(run, 0, toy_run(centre="0:9")) == 1


def test_a_figure_turns_round_when_it_would_have_too_many_lines():
    changed = define("fowler2012-fig3a", {"species": "2,12", "rho": "0:1:0.1"})
    assert (changed.views[0].x, changed.views[0].by) == ("rho", "species")


def test_a_guide_belongs_to_its_metric():
    run = ecostab.load("fowler2009-fig1a")
    view = choice.figure_views(run)[0]
    assert views.draw(run, view, 0).horizontal == -1
    assert views.draw(run, choice.with_next_metric(run.spec, view, 2), 0).horizontal is None
