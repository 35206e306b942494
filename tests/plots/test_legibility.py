"""What keeps a plot readable when it is small, crowded or without colour."""

from dataclasses import replace

import numpy as np
import pytest

from ecostab.analysis.web import web_chart
from ecostab.plots.description import Axis, Chart, HeatMap, Panels, Scale, Series
from ecostab.plots.printed.page import draw_page
from ecostab.plots.text import marks
from tests.plots import gallery
from tests.plots.screen import Screen, place_by


def chart(*series, title="Title"):
    return Chart(title, Axis("x"), Axis("y"), series)


def binned():
    """Twelve bins from 0.5 to 3.5, named by their rounded centres."""
    axis = Axis("r", categories=tuple(f"{0.625 + k / 4:.3g}" for k in range(12)))
    values = np.zeros((12, 12))
    values[:, 6:] = 1
    return HeatMap("Bins", axis, axis, values, Scale("value"))


def test_curves_that_coincide_take_turns_with_their_markers(look):
    x = np.arange(6.0)
    screen = Screen(chart(*(Series(x, 0 * x, str(k), colour=k) for k in range(3))), 50, 13, look)
    assert [len(screen.find(marker)) for marker in "●▲■"] == [2, 2, 2]


def test_many_points_in_a_few_places_get_markers_and_a_true_cloud_does_not(look):
    def markers(spread):
        x = np.repeat([-3.6, -1.0], 50) + np.random.default_rng(1).normal(0, spread, 100)
        return Screen(chart(Series(x, 0 * x, style="points")), 50, 13, look).find("●")

    assert len(markers(1e-7)) == 2
    assert not markers(0.3)


def test_a_cloud_is_crowded_by_how_its_axes_show_it(look):
    def markers(x, /, **layout):
        plot = replace(chart(Series(x, 0 * x, style="points")), **layout)
        return Screen(plot, 50, 13, look).find("●")

    tight = np.linspace(1000, 1000.001, 500)
    assert not markers(tight)
    assert len(markers(tight, vertical=0.0)) == 1
    assert not markers(np.append(np.geomspace(1e-20, 1e-6, 500), 1), x=Axis("x", log=True))


def test_in_plain_ascii_each_of_several_lines_is_drawn_in_its_own_letter(look):
    x = np.linspace(0, 1, 500)
    lines = (Series(x, k + np.sin(40 * x) / 4, "", "line", k) for k in range(2))
    screen = Screen(chart(*lines), 50, 13, replace(look, glyphs="ascii", colour=False))
    low, high = ([cell for cell in screen.find(letter, 1) if cell[0] < 11] for letter in "ox")
    assert min(low)[0] > max(high)[0]
    assert min(len({column for _, column in cells}) for cells in (low, high)) >= 35


def test_long_lines_drawn_dot_by_dot_lie_where_plotext_puts_them(look, monkeypatch):
    plot = chart(*(replace(series, label="") for series in gallery.populations().series))
    traced = Screen(plot, 60, 20, look).dots().T
    monkeypatch.setattr(marks, "_MOST_TRACED", 0)
    dotted = Screen(plot, 60, 20, look).dots().T
    distances = np.abs((traced[:, None] - dotted) * (4, 2)).max(axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= 1


def test_a_wild_cycle_does_not_hide_a_calm_line(look):
    time = np.arange(400.0)
    calm, wild = Series(time, 0 * time, "", "line"), Series(time, (-1) ** time, "", "line", 1)
    screen = Screen(chart(calm, wild), 50, 13, look)
    (row,) = (row for row, label in screen.y_ticks().items() if label == "0")
    assert {screen.style(row, column).color.name for column in range(15, 40)} == {
        look.theme.series[0]
    }


def test_nothing_is_drawn_between_categories(look):
    plot = gallery.categories()
    assert not Screen(plot, 100, 20, look).dots().size
    theory = replace(plot.series[0], style="theory", low=None, high=None)
    screen = Screen(replace(plot, series=(theory,)), 100, 20, look)
    ticks = np.array(list(screen.x_ticks()))
    assert np.abs(screen.dots()[1][:, None] - ticks).min(axis=1).max() < 0.3 * np.diff(ticks)[0]


@pytest.mark.parametrize(
    ("title", "end"),
    [
        ("Eigenvalues of 3 communities (interactions predator-prey)", " predator-prey)"),
        ("P(stable) (habitat_connectance 0.6, shared_web false)", " 0.6, shared_web false)"),
    ],
)
def test_a_long_title_keeps_the_values_that_tell_plots_apart(title, end, look):
    first = Screen(replace(gallery.curves(), title=title), 50, 13, look).lines[0].rstrip()
    assert first.startswith(title[:9]) and first.endswith(end)


def test_a_small_ternary_map_names_its_corners_and_its_colours_in_full(look):
    names = ("p_competition", "p_mutualism", "exploitation")
    plot = replace(gallery.ternary(), corners=names, scale=Scale("mean_population"))
    screen = Screen(plot, 50, 13, look)
    assert all(name in screen for name in (*names, "mean_population"))


def test_bins_get_round_ticks_at_their_edges(look):
    screen = Screen(binned(), 80, 24, replace(look, colour=False))
    assert {"1", "2", "3"} <= set(screen.x_ticks().values()) & set(screen.y_ticks().values())
    edge = min(column for _, column in screen.find("█"))
    assert place_by(screen.x_ticks(), 2) == pytest.approx(edge, abs=1)
    axes = draw_page([binned()]).axes[0]
    ticks = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    assert ticks["2"] == pytest.approx(5.5, abs=0.02)


def test_without_colour_small_values_keep_their_sign(look):
    values = np.array([[-0.15, 0, 0.15, 1]])
    plot = replace(binned(), values=values, scale=Scale("", centred=True))
    screen = Screen(plot, 28, 13, replace(look, colour=False))
    (row,) = screen.y_ticks()
    assert "".join(dict.fromkeys(screen.lines[row].partition("┤")[2].split()[0])) == "-.+#"


def test_a_figure_has_plain_numbers_on_a_short_log_axis_and_a_heading_in_its_legend():
    x = np.arange(2.0, 21)
    lines = (Series(x, x, f"species {k}", colour=k) for k in (1, 2))
    figure = draw_page([replace(chart(*lines), y=Axis("y", log=True))])
    (axes,) = figure.axes
    assert {"2", "5", "10", "20"} <= {label.get_text() for label in axes.get_yticklabels()}
    (legend,) = axes.artists
    assert [text.get_text() for text in (legend.get_title(), *legend.texts)] == [
        "species",
        "1",
        "2",
    ]


def test_without_colour_no_shade_passes_for_a_minus_sign(look):
    plot = replace(binned(), values=np.full((2, 6), 0.29), scale=Scale("", (0, 1)))
    screen = Screen(plot, 52, 13, replace(look, glyphs="ascii", colour=False))
    assert screen.text.plain.count(" 0.29 ") == 12 and "------" in screen


def test_a_value_too_long_for_its_cell_loses_its_zero_and_then_a_digit(look):
    plot = replace(binned(), values=np.tile([0.29, -0.35, 0.014, 0.0031, 1, 1], (2, 1)))
    assert "0.29 -.35 .014 .003" in " ".join(Screen(plot, 52, 13, look).text.plain.split())


def test_markers_put_no_steps_into_a_gentle_curve(look):
    x = np.arange(20.0)
    screen = Screen(chart(Series(x, x / 19)), 100, 14, look)
    rows, columns = np.array(screen.find("●")).T
    across = np.interp(columns, list(screen.x_ticks()), [*map(float, screen.x_ticks().values())])
    assert 2 < rows.size < 15
    inside = across < across.max()
    assert abs(rows - place_by(screen.y_ticks(), across.round() / 19))[inside].max() < 0.21


@pytest.mark.parametrize("count", [3, 5, 6, 9])
def test_each_point_of_a_short_curve_is_marked_where_it_is(count, look):
    x = np.arange(float(count))
    screen = Screen(chart(Series(x, np.sqrt(x))), 100, 14, look)
    rows, columns = screen.dots()
    places = place_by(screen.y_ticks(), np.sqrt(x)), place_by(screen.x_ticks(), x)
    for row, column in zip(*places, strict=True):
        if (round(row), round(column)) in screen.find("●"):
            assert abs(row - round(row)) < 0.21
        else:
            assert np.count_nonzero((abs(rows - row) < 0.26) & (abs(columns - column) < 0.51)) > 3


@pytest.mark.parametrize(
    ("values", "ticks"),
    [
        (np.arange(1, 38) / 40, ["0.2", "0.4", "0.6", "0.8"]),
        (np.geomspace(0.01, 10, 14), ["0.01", "0.1", "1", "10"]),
    ],
)
def test_a_maps_many_cells_get_round_ticks(values, ticks, look):
    names = tuple(f"{value:.4g}" for value in values)
    heat = replace(binned(), x=Axis("x", categories=names), values=np.ones((12, len(names))))
    assert set(ticks) <= {text.get_text() for text in draw_page([heat]).axes[0].get_xticklabels()}
    assert set(ticks) <= set(Screen(heat, 60, 24, look).x_ticks().values())


@pytest.mark.parametrize(
    ("size", "drawn"), [((47, 20), "ACD"), ((78, 18), "ACD"), ((158, 42), "ABCDE")]
)
def test_panels_fit_a_small_pane_and_fill_a_large_one(size, drawn, look):
    plots = tuple(chart(Series(np.arange(3.0), np.arange(3.0)), title=f"Plot {c}") for c in "ABCDE")
    screen = Screen(Panels("A verdict", plots, optional=(1, 4)), *size, look)
    assert screen.lines[0].strip() == "A verdict"
    assert "".join(letter for letter in "ABCDE" if f"Plot {letter}" in screen) == drawn


def test_a_band_is_shaded_between_its_ends(look):
    x, level = np.arange(10.0), np.ones(10)
    band = Series(x, 5 * level, style="line", low=4 * level, high=8 * level)
    screen = Screen(replace(chart(band), y=Axis("y", include=(0, 10))), 60, 26, look)
    lines = screen.text.plain.split("\n")
    shaded = [row for row in range(26) if len(lines[row]) > 30 and screen.style(row, 30).bgcolor]
    assert [min(shaded), max(shaded)] == pytest.approx(place_by(screen.y_ticks(), [8, 4]), abs=0.5)


def test_a_food_web_keeps_its_links_without_colour_and_fills_the_width(look):
    web = np.zeros((9, 9))
    web[8, :8] = 1
    screen = Screen(web_chart(web), 80, 20, replace(look, colour=False))
    columns = [column for _, column in screen.find("●")]
    assert max(columns) - min(columns) > 60
    assert screen.dots().size > 100
