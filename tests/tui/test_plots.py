"""Reading plots, and comparing runs."""

import queue

import pytest

import ecostab
from ecostab import views
from ecostab.runs import report
from ecostab.runs.view import DIAGRAM_KINDS
from ecostab.tui.backend.client import Backend
from ecostab.tui.state.viewer import Viewer
from tests.harness import figure_plots


async def test_the_cursor_reads_value_interval_and_replicates(explore):
    run = ecostab.load("fowler2009-fig2a")
    async with explore(run) as user:
        await user.press("3", "right", "down", "m")
        point = run.spec.nearest({"species": 10, "r_max": 2.5})
        await user.until(
            lambda: user.words_in("#caption") == report.readout(run, "p_feasible", point)
        )
        await user.sees(r"95%: .* 10,000 replicates", "#caption")


def test_up_goes_to_the_line_that_is_higher_on_the_screen():
    run = ecostab.load("fowler2009-fig2a")
    viewer, heights = Viewer(run), []
    for step in (-1, -1, -1, 1, 1, 1):
        viewer.move(0, step)
        heights.append(run.estimate("p_stable", viewer.cursor).value)
    assert heights[2] < heights[3] < heights[4] < heights[5]


async def test_keys_swap_axes_and_switch_scale_and_kind(explore):
    async with explore("fowler2009-fig2a") as user:
        await user.press("w", "g")
        plot = user.plot
        assert (plot.x.label, plot.y.log) == ("r_max", True)
        await user.press("g", "v")
        assert user.plot.values.shape == (15, 4)


async def test_a_key_steps_through_a_third_sweep(explore):
    async with explore("fowler2012-fig3a") as user:
        await user.sees(r"\(dynamics ricker\)")
        await user.press(".")
        await user.sees(r"\(dynamics mss\)")


async def test_zoom_gives_the_plot_the_screen(explore):
    async with explore("fowler2012-fig3a") as user:
        await user.press("z")
        await user.until(lambda: user.main.plots.region.size == (80, 22))
        await user.press("escape")
        await user.sees("2 Parameters")
        assert user.app.focused is user.main.models


async def test_the_table_scrolls_to_every_point_and_column(explore):
    async with explore("fowler2009-fig2a") as user:
        await user.press("3", "[", "end", "right", "right", "right")
        await user.sees(r"species +r_max +replicates")
        await user.sees(r"›16 +3\.5 +10,000")


async def test_a_large_window_shows_plots_side_by_side(explore):
    async with explore("fowler2009-fig2a", size=(160, 48)) as user:
        await user.sees("Feasible and stable .*Eigenvalues.*ichness")


async def test_compare_offers_the_original_and_lists_what_differs(explore):
    async with explore("fowler2009-fig2a") as user:
        await user.set("connectance", "0.5")
        await user.sees("preview of")
        await user.press("c")
        await user.sees("›fowler2009-fig2a .*original")
        await user.press("enter")
        await user.sees(r"vs fowler2009-fig2a: connectance 1 \(here 0.5\)", "#caption")
        await user.sees(r"connectance 0\.5.*connectance 1", "#front")
        ours, theirs = (
            r.estimate("p_stable", user.session.viewer.cursor).value
            for r in (user.session.run, *user.session.compared)
        )
        await user.sees(f"difference {ours - theirs:.3g}", "#caption")
        await user.press("C")
        assert user.session.compared == ()


async def test_another_model_is_compared_on_a_metric_that_both_have(explore):
    other = ecostab.load("rozdilsky2001-fig1a")
    async with explore("fowler2009-fig2a") as user:
        await user.press("c", "/", *other.name, "enter")
        await user.sees("ricker.*competition", "#front")
        await user.sees(r"model competition \(here ricker\)", "#caption")
        assert [run.name for run in user.session.compared] == [other.name]


async def test_the_command_line_repeats_the_run(explore, command):
    async with explore("rozdilsky2001-fig1a") as user:
        await user.press("y")
        words = (await user.sees("ecostab (run .*)", "Panel"))[1].replace("\\ ", "")
    assert command(f"{words} --format csv").out == report.csv_text(user.session.run.columns())


@pytest.mark.slow
@pytest.mark.parametrize("size", [(80, 24), (160, 48)])
async def test_every_page_of_every_preset_draws(explore, monkeypatch, size):
    """The small window is the hard case, so the large one gets a preset of each model."""
    monkeypatch.setattr(Backend, "start", lambda _: queue.SimpleQueue())  # Nothing is computed.
    presets = ecostab.list_presets()
    async with explore("fowler2012-fig3a", size=size) as user:
        for preset in presets if size == (80, 24) else {p.model: p for p in presets}.values():
            user.session.workspace.viewer = viewer = Viewer(ecostab.load(preset.path))
            for _ in viewer.pages:
                if viewer.kind not in DIAGRAM_KINDS:  # Those are not stored.
                    user.main.plots.redraw()
                    assert len(user.words_in("#front")) > 30, (preset.name, viewer.page)
                    assert "Press r" not in user.words_in("#front"), (preset.name, viewer.page)
                viewer.turn_page(1)


@pytest.mark.parametrize("preset", ecostab.list_presets(), ids=lambda preset: preset.name)
def test_each_plot_of_a_figure_keeps_its_own_slice(preset):
    run = ecostab.load(preset.path)
    viewer, printed = Viewer(run), [plot.title for plot in figure_plots(run)]
    for _ in range(2 * len(viewer.pages)):
        pages = list(viewer.views)[: len(printed)]
        titles = [views.draw(run, viewer.views[p], viewer.cursor_on(p)).title for p in pages]
        assert len(set(titles)) >= len(set(printed))
        viewer.turn_page(1)
