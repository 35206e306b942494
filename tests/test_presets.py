"""The shipped runs that redraw the papers' figures."""

import functools
import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecostab
from ecostab.plots.description import Chart
from ecostab.plots.text.terminal import Look, render
from ecostab.plots.themes import available_themes
from ecostab.runs.file import FORMAT, read_heading
from ecostab.views.choice import fit
from tests.harness import figure_plots

FIGURES = {
    "may1972": "transition",
    "allesina2012": "spectra",
    "rozdilsky2001": "fig1a fig1a-deep fig1b fig2",
    # fig4c holds panels c and d.
    "fowler2009": "fig1a fig1b fig2a fig2b fig2c fig2d fig3a fig3b fig4a fig4b fig4c fig5",
    "fowler2012": "fig2 fig3a fig3b fig4 fig5 fig6",
    "mougi2016": "fig1a fig1b fig2 fig3",
    "qian2020": "fig1a fig1c fig1d fig2 fig3 fig4 fig5 fig6",
}
PLOT_SIZES = ((52, 16), (120, 36))
"""In terminals of 80×24 and of 160×48."""
SECONDS = 0.3
"""For recomputing one point, unless every point takes longer."""

each_preset = pytest.mark.parametrize("name", [entry.name for entry in ecostab.list_presets()])
load = functools.cache(ecostab.load)


@functools.cache
def recomputed(model, point, metrics, replicates, seed):
    settings = {"metrics": metrics, "replicates": replicates, "seed": seed}
    return ecostab.run(model, dict(point), workers=1, samples=False, **settings)


def telling_point(run):
    """Of the quick points the least certain, since a share of 0 or 1 would hide a change."""
    seconds = run.spec.costs * run.spec.replicates
    quick = np.flatnonzero(seconds <= max(SECONDS, seconds.min()))
    errors = [np.nan_to_num(run.estimate(run.spec.metrics[0], point).se).max() for point in quick]
    return int(quick[np.argmax(errors)])


def test_every_figure_has_a_preset():
    wanted = {f"{paper}-{figure}" for paper in FIGURES for figure in FIGURES[paper].split()}
    assert wanted <= {entry.name for entry in ecostab.list_presets()}


@each_preset
def test_a_preset_is_finished_current_and_small(name):
    run = load(name)
    assert (run.status, run.mismatches(), run.job) == ("done", [], "")
    assert run.path.stat().st_size < 1_000_000
    assert run.seconds > 0
    assert 0 < len(run.title) <= 26
    assert run.note


@each_preset
def test_a_preset_is_in_the_current_format_and_nothing_random_in_it_looks_exact(name):
    run = load(name)
    assert read_heading(run.path)["format"] == FORMAT
    for point, metric in itertools.product(range(run.spec.size), run.spec.metrics):
        if np.any(run.estimate(metric, point).se == 0):
            assert run.spec.model.is_exact(metric, run.spec.point(point)), (metric, point)


@each_preset
def test_a_preset_draws_the_plots_that_it_names(name):
    run = load(name)
    for view in run.views:
        fitted = fit(run.spec, view)
        assert (fitted.kind, fitted.metrics[: len(view.metrics)]) == (view.kind, view.metrics)
        assert {view.x, view.by, *view.at} <= {"", *run.spec.swept}
    plots = figure_plots(run)
    assert len(plots) == len(run.views) > 0
    look = Look(available_themes()[0]["dark"], "braille", True)
    for plot in plots:
        shown = [series.y for series in plot.series] if isinstance(plot, Chart) else [plot.values]
        assert any(np.isfinite(values).any() for values in shown)
        for width, height in PLOT_SIZES:
            text = render(plot, width, height, look).plain
            assert "too small" not in text
            assert "no values" not in text


@pytest.mark.slow
@each_preset
def test_a_point_of_a_preset_recomputes(name):
    run = load(name)
    spec, point = run.spec, telling_point(run)
    values = tuple(sorted(spec.point(point).items()))
    again = recomputed(spec.model.name, values, spec.metrics, spec.replicates, spec.seed)
    assert again.summary(0).failures == run.summary(point).failures
    for metric in spec.metrics:
        found, stored = again.estimate(metric), run.estimate(metric, point)
        assert_allclose(found.value, stored.value, rtol=1e-6, atol=1e-12, err_msg=metric)
