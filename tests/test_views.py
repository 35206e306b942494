"""From a run to its plots."""

import re
from dataclasses import replace

import numpy as np
import pytest

import ecostab
from ecostab import views
from ecostab.api.sources import define
from ecostab.plots.description import Panels
from ecostab.plots.text.terminal import Look, render
from ecostab.plots.themes import available_themes
from ecostab.runs import report
from ecostab.runs.diagrams import Scatter
from ecostab.runs.run import Run
from ecostab.runs.sample import Sample, pooled, readable_start
from ecostab.runs.spec import Spec, make_spec
from ecostab.runs.threshold import Crossing
from ecostab.runs.view import View
from ecostab.views import choice, comparison, diagrams, samples, slices, words
from ecostab.views.figure import chosen_views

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


def curves_of(chart):
    return [series for series in chart.series if series.style == "curve"]


def test_print_has_every_curve_in_order_and_a_terminal_counts_those_it_has():
    run = toy_run(centre="1:10", cost="0.001,0.002")
    view = View(metrics=("mean",), x="cost", by="centre")
    printed = curves_of(views.draw(run, view, 0, most_curves=None, medium="print"))
    assert [series.shade for series in printed] == pytest.approx(np.linspace(0, 1, 10))
    for centre in range(1, 11):
        chart = views.draw(run, view, run.spec.nearest({"centre": centre}))
        assert chart.note == "7 of 10"
        assert f"centre {centre}" in [series.label for series in curves_of(chart)]


def test_close_values_have_distinct_labels_in_tables_legends_and_maps():
    run = toy_run(centre="0.9999,0.99999,1,1.0001", cost="0.001,0.002")
    expected = ["0.9999", "0.99999", "1", "1.0001"]
    assert [row[0] for row in report.table(run)[1][::2]] == expected
    chart = views.draw(run, View(metrics=("mean",), x="cost", by="centre"), 0)
    assert [series.label.split()[1] for series in curves_of(chart)] == expected
    heat = views.draw(run, View("heat", ("mean",), "centre", "cost"), 0)
    assert list(heat.x.categories) == expected


def test_compared_curves_of_one_value_share_a_colour_and_the_legend_says_what_differs():
    run, other = (toy_run(centre=centre, cost="0.001,0.002") for centre in ("2:5", "1:4"))
    view = View(metrics=("mean",), x="cost", by="centre")
    chart = views.draw(run, view, 0, [other])
    ours, theirs = (
        {each.label: each.colour for each in curves_of(chart) if each.variant == variant}
        for variant in (0, 1)
    )
    assert len(ours) == len(theirs) == 4
    assert len({*ours.items(), *theirs.items()}) == len({*ours.values(), *theirs.values()}) == 5
    assert chart.variants == ("centre 2 to 5", "centre 1 to 4")
    assert comparison.readout(run, view, 0, other).endswith("difference 0")


def test_two_models_are_compared_on_a_metric_and_a_parameter_that_mean_the_same():
    run, other = ecostab.load("fowler2009-fig2a"), ecostab.load("may1972-transition")
    (view,) = chosen_views(run, None, {}, [other])
    assert views.draw(run, view, 0, [other]).variants == ("ricker", "random-matrix")
    assert comparison.name_in(other.spec, run.spec, "sigma") == ""
    assert comparison.name_in(make_spec("competition"), run.spec, "sigma") == "env_sd"


def test_a_formula_is_the_x_of_each_point_and_the_cursor_follows_its_sweep():
    run = toy_run(centre="1:3", cost="0.001,0.004")
    (view,) = chosen_views(run, "mean", {"x": "centre/sqrt(1000*cost)"})
    first, second = curves_of(views.draw(run, view, 0))
    assert (first.x.tolist(), second.x.tolist()) == ([1, 2, 3], [0.5, 1, 1.5])
    assert run.spec.point(slices.step_along(run.spec, 0, view.x, 1, view.by))["centre"] == 2


def test_an_at_that_the_sweep_has_lost_is_dropped():
    kept = define("mougi2016-fig2", {"habitats": "4,10"}).views[0]
    lost = define("mougi2016-fig2", {"habitats": "2:6"}).views[0]
    assert (kept.at, lost.at) == ({"habitats": 10}, {})


def test_a_key_visits_few_points_of_a_large_sweep(monkeypatch):
    run = Run(make_spec("toy", parameters={"centre": "1:50", "cost": "0.001:0.05:0.001"}))
    visits, point = [], Spec.point
    monkeypatch.setattr(Spec, "point", lambda spec, k: visits.append(k) or point(spec, k))
    for kind in ("curve", "heat"):
        cursor = slices.step_along(run.spec, 0, "centre", 1)
        views.draw(run, View(kind, ("mean",), "centre", "cost"), cursor, [run])
    assert len(visits) < 20


@pytest.mark.parametrize(
    ("model", "name", "title"),
    [
        ("random-matrix", "species", "Number of species, $S$"),
        ("random-matrix", "sigma*sqrt(species*connectance)", r"${σ}\,\sqrt{{S}\,{C}}$"),
        ("rosenzweig-macarthur", "K", "Resource's carrying capacity, $K$"),
        ("random-matrix", "self_regulation", "Self-regulation, $d$"),
        ("two-species", "alpha_ij", "Harm that j does to i, $α_{ij}$"),
        ("ricker", "alpha_mean", r"Mean strength of a link, $\bar{α}$"),
        ("metacommunity", "habitat_connectance", "Habitat connectance, $H_{P}$"),
    ],
)
def test_print_names_a_parameter_in_words_and_symbols(model, name, title):
    assert words.parameter_title(ecostab.get_model(model), name) == title


def test_a_boundary_has_a_line_for_each_crossing_and_lies_in_the_cells_of_its_map():
    question = {"along": "centre", "metric": "mean", "level": 1}
    spec = make_spec("toy", parameters={"centre": "0:4:2", "cost": "0.1:0.3:0.1"})
    spec = spec.changed(threshold=question)
    first, second, third = (spec.nearest({"centre": 0, "cost": c}) for c in (0.1, 0.2, 0.3))
    crossings = (
        Crossing(first, 1, 0.5, 1.5, "rises"),
        Crossing(first, 4, 3, 5, "falls"),
        Crossing(second, 3, 2, 4, "rises"),
        Crossing(third, note="never"),
    )
    run = Run(spec, "done", crossings=crossings)
    chart, heat = (views.draw(run, view, 0) for view in choice.figure_views(run))
    rises, falls = chart.series
    np.testing.assert_equal([rises.y, rises.high], [[1, 3, np.nan], [1.5, 4, np.nan]])
    np.testing.assert_equal(falls.y, [4, np.nan, np.nan])
    assert chart.note == "no crossing at 1"
    np.testing.assert_allclose(
        [heat.overlay[0].x, heat.overlay[0].y], [[0, 1, 2], [0.5, 1.5, np.nan]]
    )


def sampled(model="competition", **fields):
    spec = make_spec(model, parameters={"species": "3,4"})
    return Run(spec, "done", samples=(Sample(0, 0, "feasible, stable", **fields),))


def test_a_squashed_spectrum_shows_its_edge_first():
    real = np.concatenate([-np.linspace(0.01, 0.1, 20), -np.linspace(5, 100, 60)])
    counts = {"communities": 2, "ensemble": 4, "feasible": 4, "stable": 3}
    run = sampled(eigenvalues=np.array([real, 0 * real]), **counts)
    edge, whole = views.draw(run, View("eigenvalues"), 0).plots
    assert edge.title.startswith("Eigenvalues: 3 of 4 stable")
    assert -0.1 <= edge.series[0].x.min() < edge.vertical == 0
    assert whole.series[0].x.size == 80
    even = sampled(eigenvalues=np.array([np.linspace(-2, -0.1, 80), 0 * real]))
    assert not isinstance(views.draw(even, View("eigenvalues"), 0), Panels)


def test_a_plot_in_which_nothing_varies_says_why():
    flat = np.array([[0, 200], [3, 3]])
    run = sampled(richness=flat, biomass=flat, cv=1e-9, ensemble=1)
    run = replace(run, spec=run.spec.changed({"env_sd": 0}))
    richness, biomass = (views.draw(run, View(kind), 0) for kind in ("richness", "biomass"))
    assert richness.remark == "No species is lost without noise. N adds noise."
    assert biomass.remark == "Without noise, biomass settles. N adds noise."
    assert "CV" not in biomass.title + samples.describe(run, 0)
    assert "no dynamics" in views.draw(sampled("random-matrix"), View("biomass"), 0).remark
    assert "nearest: species 3" in views.draw(run, View("richness"), 1).title


def test_a_replicate_that_settles_among_others_that_cycle_is_not_magnified():
    rounding = np.array([[0, 100, 200], [27, 27 + 1e-9, 27]])
    run = sampled(biomass=rounding, cv=1e-11, cvs=np.array([1e-11, 0, 0.3]), ensemble=3)
    chart = views.draw(replace(run, spec=run.spec.changed({"env_sd": 0})), View("biomass"), 0)
    assert (chart.y.include, chart.remark) == ((0,), "2 of 3 settle. N adds noise.")


def test_a_long_series_keeps_its_last_cycles_unless_they_hide_its_range():
    time = np.arange(5000.0)
    cycle = np.sin(2 * np.pi * time / 40)
    assert 11 * 40 <= time.size - readable_start(cycle) <= 12 * 40
    assert readable_start(cycle + time / 100) < 0.3 * time.size
    assert readable_start(np.exp(-time / 1000)) == 0


def test_single_assemblies_pool_into_a_mean_and_a_band():
    def assembly(replicate, end, richness):
        history = np.array([[1, end], [1, richness]])
        return Sample(0, replicate, "", richness=history, ensemble=1, stable=1, cvs=np.ones(1))

    whole = pooled([assembly(0, 11, 11), assembly(1, 21, 21)])
    assert (whole.ensemble, whole.stable, whole.cvs.size) == (2, 2, 2)
    assert whole.richness_band[:, -1].tolist() == pytest.approx([21, 16, 12, 20])
    assert np.isnan(whole.richness_lines[1, -1])
    np.testing.assert_equal(Sample.from_table(whole.as_table()).as_table(), whole.as_table())


def test_a_scatters_cursor_visits_each_defined_replicate_in_order():
    data = Scatter(0, np.arange(4), np.array([3, 1, np.nan, 2]), np.array([5, 7, 0, 6.0]))
    view = View("scatter", ("mean", "median"))
    assert diagrams.replicate_at(view, data, None) == 3
    assert [diagrams.step_replicate(view, data, 3, step, 0) for step in (-1, 1, 5)] == [1, 0, 0]
    assert diagrams.step_replicate(view, data, 3, 0, 1) == 1
    chart = views.draw(toy_run(), view, 0, computed=data, replicate=1)
    assert (chart.cursor, chart.note) == ((1, 7), "3 of 4 have both")


def test_where_none_is_lost_the_overview_has_the_rarest_species():
    """Equal competitors stand at 1/(1 + alpha), start within 5% of it, and die at 1e-9 of it."""
    run = ecostab.run("two-species", {"r_i": 1, "r_j": 1, "alpha_ij": 0.25, "env_sd": 0})
    flat, rarest = views.draw(run, View("richness"), 0).plots
    assert flat.remark == "No species is lost without noise. N adds noise."
    assert rarest.title == "Richness stays 2; rarest species"
    assert rarest.series[0].y[-1] == pytest.approx(0.8, rel=1e-3)
    assert rarest.y.label == "density > 9e8 × extinction limit"
    assert views.draw(run, View("overview"), 0).plots[1].title == rarest.title


def test_a_rare_loss_is_drawn_on_the_scale_of_a_whole_species():
    run = ecostab.run("competition", {"connectance": 0.5, "env_sd": 0.05}, replicates=32)
    chart = views.draw(run, View("richness"), 0)
    assert 11.9 < chart.series[-1].y.min() < 12
    assert chart.y.include == (11,)


def test_the_rarest_species_has_a_band_that_is_saved_and_that_older_files_get(tmp_path):
    run = ecostab.run("biomass", {"species": 4}, replicates=20)
    run = ecostab.load(ecostab.save(run, tmp_path / "a.toml").path)
    (line,) = views.draw(run, View("overview"), 0).plots[1].series
    assert (line.low < line.y).all() and (line.y < line.high).all() and samples.is_complete(run, 0)
    older = replace(run.samples[0], margin=0.0, rarest_band=np.empty((2, 0)))
    assert not samples.is_complete(replace(run, samples=(older,)), 0)
    renewed = replace(run, samples=(older, *run.samples))
    assert "rarest" in views.draw(renewed, View("overview"), 0).plots[1].title


def test_a_flat_curve_says_so_and_a_settled_cv_is_not_magnified():
    parameters = {"r_i": 1, "r_j": 1, "alpha_ij": "0.1:0.5:0.1", "env_sd": 0}
    run = ecostab.run("two-species", parameters, metrics="cv,richness", samples=False)
    cv, richness = (views.draw(run, View("curve", (m,), "alpha_ij"), 0) for m in run.spec.metrics)
    assert cv.remark == "Without noise, biomass settles at every point. N adds noise."
    assert cv.y.include == (0, 0.01)
    assert richness.remark == "It is 2 at every point. N adds noise."


@pytest.mark.parametrize(
    ("sweeps", "lines_above"),
    [({"species": "9,10"}, 0), ({"species": "9,10", "self_regulation": "1,1.000001"}, 1)],
)
def test_a_long_verdict_keeps_to_one_line_of_a_small_terminal(sweeps, lines_above):
    run = ecostab.run("glv", sweeps | {"strength": 0.3}, replicates=20, metrics="richness")
    overview = views.draw(run, View("overview"), run.spec.size - 1)
    lines = render(overview, 78, 20, Look(available_themes()[0]["dark"], "braille", True))
    lines = lines.plain.splitlines()
    assert len(overview.title) > 78 and "species 10" in lines[0]
    assert re.search(r"\d+/20 stable, \d+ infeasible.*/10 species left; \w+", lines[lines_above])


def test_compared_runs_are_named_by_what_neither_axis_nor_legend_shows():
    def run(**values):
        return ecostab.run("random-matrix", values, replicates=2, samples=False)

    ours = run(sigma="1,2", species="3,4", connectance=0.5, interactions="mixture")
    other = run(sigma="1,3", species="3:5", connectance=0.2)
    chart = views.draw(ours, View(metrics=("leading",), x="sigma", by="species"), 0, [other])
    assert chart.variants[0] == "connectance 0.5, interactions mixture"
    other = run(sigma="1,3", species="3:5", connectance=0.2, self_regulation=2)
    chart = views.draw(ours, View(metrics=("leading",), x="sigma", by="species"), 0, [other])
    assert chart.variants[1].startswith("connectance 0.2, ")
    assert chart.variants[1].endswith(", +1 more")
