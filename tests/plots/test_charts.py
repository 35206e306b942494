import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from rich.cells import cell_len
from rich.console import Console

from ecostab.plots.description import Axis, Chart, Series
from ecostab.plots.text.terminal import render
from ecostab.plots.thinning import thin
from tests.plots import gallery
from tests.plots.screen import Screen, place_by

SIZES = [(48, 12), (50, 14), (81, 23), (120, 40), (160, 44)]


def chart(*series, x=None, y=None, **options):
    return Chart("Title", x or Axis("across"), y or Axis("up"), series, **options)


def series(x, y, *details, **options):
    return Series(np.array(x, dtype=float), np.array(y, dtype=float), *details, **options)


@pytest.mark.parametrize("seed", range(60))
def test_ticks_agree_with_markers_and_lines(seed, look):
    random = np.random.default_rng(seed)
    log = seed % 3 == 0
    x = np.linspace(*np.sort(random.normal(size=2)), 4) + random.choice([0, 50])
    y = random.normal(size=4) + random.choice([0, 50])
    x, y = (10 ** (v * random.uniform(0.3, 3)) if log else v * 7.0 ** (seed - 30) for v in (x, y))
    axes = {"x": Axis("x", log), "y": Axis("y", log)}
    size = SIZES[seed % len(SIZES)]

    screen = Screen(chart(series(x, y, "", "points"), **axes), *size, look)
    rows, columns = np.array(sorted(screen.find("●"), key=lambda cell: cell[1])).T
    # Ticks between the decades cannot be in the very middle of their cells.
    slack = 1.6 if log else 0.511
    assert abs(columns - place_by(screen.x_ticks(), x, log)).max() <= slack
    assert abs(rows - place_by(screen.y_ticks(), y, log)).max() <= slack

    if not log:
        screen = Screen(chart(series(x, y, "", "line"), **axes), *size, look)
        rows, columns = screen.dots()
        corners = zip(place_by(screen.y_ticks(), y), place_by(screen.x_ticks(), x), strict=True)
        for row, column in corners:
            assert ((abs(rows - row) < 0.14) & (abs(columns - column) < 0.27)).any()


@pytest.mark.parametrize("size", SIZES)
def test_a_point_at_a_tick_is_in_the_cell_of_that_tick(size, look):
    screen = Screen(chart(series([2, 12], [0, 1])), *size, look)
    (top, right), (bottom, left) = screen.find("●")
    assert (screen.y_ticks()[bottom], screen.y_ticks()[top]) == ("0", "1")
    assert (screen.x_ticks()[left], screen.x_ticks()[right]) == ("2", "12")


@pytest.mark.parametrize("size", SIZES)
def test_whole_numbers_get_whole_evenly_spaced_ticks(size, look):
    screen = Screen(chart(series([1, 2, 3], [3, 9, 5])), *size, look)
    for ticks in (screen.x_ticks(), screen.y_ticks()):
        assert all(label.isdigit() for label in ticks.values())
        assert len(set(np.diff(list(ticks)))) == 1


def test_a_log_axis_has_decades_and_says_what_it_leaves_out(look):
    points = series([0, 1e-3, 1, 1e3, 5], [1, 1, 2, 3, np.inf])
    screen = Screen(chart(points, x=Axis("m", log=True)), 80, 20, look)
    assert " ".join(screen.x_ticks().values()) == "0.001 0.01 0.1 1 10 100 1000"
    assert "(1 value ≤ 0, 1 infinite left out)" in screen


@pytest.mark.parametrize("y", [[1, 1 + 2e-8], [-1.7e308, 1.7e308], [1e-310, 4e-310]])
def test_extreme_ranges_keep_their_shape_and_their_ticks(y, look):
    screen = Screen(chart(series([0, 1], y)), 60, 20, look)
    (top, _), (bottom, _) = screen.find("●")
    assert bottom - top >= 10
    ticks = [float(label) for label in screen.y_ticks().values()]
    assert ticks == sorted(set(ticks), reverse=True)
    assert y[0] <= ticks[len(ticks) // 2] <= y[1]


def test_categories_stand_under_their_points(look):
    screen = Screen(gallery.categories(), 100, 20, look)
    assert (
        " ".join(screen.x_ticks().values()) == "random predator-prey mixture competition mutualism"
    )
    assert sorted(column for _, column in screen.find("●")) == list(screen.x_ticks())


@pytest.mark.parametrize("size", [*SIZES, (40, 40)])
def test_a_circle_is_round_and_its_ticks_are_true(size, look):
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 400)) - 0.5
    plot = chart(series(circle.real, circle.imag, "", "boundary"), round=True)
    screen = Screen(plot, *size, look)
    rows, columns = screen.dots()
    assert np.ptp(columns) == pytest.approx(2 * np.ptp(rows), abs=0.51)
    assert [columns.min(), columns.max()] == pytest.approx(
        place_by(screen.x_ticks(), [-1.5, 0.5]), abs=0.8
    )
    assert [rows.min(), rows.max()] == pytest.approx(place_by(screen.y_ticks(), [1, -1]), abs=0.3)


def test_guides_stand_at_their_values(look):
    screen = Screen(chart(series([-3, -1], [2, 4]), vertical=0, horizontal=0), 60, 20, look)
    ((row, column),) = screen.find("┼")
    assert screen.x_ticks()[column] == screen.y_ticks()[row] == "0"


def test_the_cursor_brackets_its_point(look):
    screen = Screen(gallery.curves(), 50, 14, replace(look, colour=False))
    ((_, column),) = screen.find("[")
    assert "[■]" in screen
    assert screen.x_ticks()[column + 1] == "6"


def test_intervals_show_only_where_they_are_wide_enough(look):
    points = series([0, 1], [0.5, 0.5], low=np.array([0.499, 0.2]), high=np.array([0.501, 0.8]))
    screen = Screen(chart(points, y=Axis("y", include=(0, 1))), 60, 26, look)
    (_, narrow), (_, wide) = screen.find("●")
    bar = [cell for glyph in "╷│╵" for cell in screen.find(glyph) if cell[1] >= narrow]
    assert {column for _, column in bar} == {wide}
    assert [min(bar)[0], max(bar)[0]] == pytest.approx(
        place_by(screen.y_ticks(), [0.8, 0.2]), abs=0.5
    )


def test_a_fast_oscillation_keeps_its_envelope_and_is_no_solid_band(look):
    time = np.arange(1000)
    screen = Screen(chart(series(time, 1 + (-1) ** time / 2, "", "line")), 80, 24, look)
    rows, columns = screen.dots()
    for extreme in place_by(screen.y_ticks(), [0.5, 1.5]):
        assert np.diff(np.unique(columns[abs(rows - extreme) < 0.2])).max() <= 4
    assert rows.size < 0.5 * (4 * np.ptp(rows)) * (2 * np.ptp(columns))
    assert "(cycles widened)" in screen
    slow = series(time, np.sin(time / 20), "", "line")
    assert "widened" not in Screen(chart(slow), 80, 24, look)


def test_thinning_keeps_spikes_and_gaps():
    x, y = np.linspace(0, 99.9, 100_000), np.random.default_rng(0).normal(10, 1, 100_000)
    y[12_345], y[77_777], y[50_000:51_000] = 30, 0.5, np.nan
    thin_x, thin_y, _ = thin(x, y)
    assert thin_x.size < 220
    assert (thin_x[np.nanargmax(thin_y)], thin_x[np.nanargmin(thin_y)]) == (x[12_345], x[77_777])
    assert np.isnan(thin_y).sum() == 1


def test_nan_parts_a_line_and_a_lone_point_is_marked(look):
    y = [0, 1, np.nan, 0.5, np.nan, 1, 0]
    for style, mark in (("line", "●"), ("theory", "+")):
        screen = Screen(chart(series(range(7), y, "", style)), 60, 14, look)
        left, middle, right = place_by(screen.x_ticks(), [1, 3, 5])
        columns = screen.dots()[1]
        assert not ((columns > left + 1) & (columns < right - 1)).any()
        assert [column for _, column in screen.find(mark)] == [round(middle)]


def test_theory_lies_over_the_data_in_another_ink(look):
    data, theory = series([0, 1], [0, 1], "", "line"), series([0, 1], [0, 1], "", "theory")
    screen = Screen(chart(theory, data), 60, 14, look)
    styles = [screen.style(*cell) for cell in np.rint(screen.dots().T).astype(int).tolist()]
    assert sum(style.color is None for style in styles) > len(styles) / 2


def test_a_lone_histogram_is_filled_to_the_height_of_each_bin(look):
    screen = Screen(chart(series([0.5, 1.5, 2.5], [1, 0, 3], "", "steps")), 60, 20, look)
    rows, columns = screen.dots()
    first, second, third = (
        abs(columns - at) < 5 for at in place_by(screen.x_ticks(), [0.5, 1.5, 2.5])
    )
    assert not second.any()
    tops = [rows[first].min(), rows[third].min()]
    assert tops == pytest.approx(place_by(screen.y_ticks(), [1, 3]), abs=0.14)


@pytest.mark.parametrize("size", SIZES)
def test_the_legend_is_outside_the_frame_and_series_differ_by_marker(size, look):
    screen = Screen(gallery.populations(), *size, replace(look, colour=False))
    (first_row, _), *_ = sorted(screen.find("│") + screen.find("┤"))
    above, inside = " ".join(screen.lines[:first_row]), " ".join(screen.lines[first_row:])
    for index in range(12):
        assert f"{look.marker(index)} {index + 1} " in above + " "
        assert look.marker(index) in inside or size[1] < 20


def test_a_legend_without_room_counts_what_it_omits(look):
    many = [series([0, 1], [k, k], f"{k} is my name", colour=k) for k in range(40)]
    screen = Screen(chart(*many), 48, 12, look)
    assert f"+{40 - screen.text.plain.count(' is')} more" in screen


def test_labels_stay_text_and_wide_characters_are_measured(look):
    label = "[red]生物量\x1b[2J"
    text = render(Chart(label, Axis("x"), Axis("量"), (series([0], [0], label),)), 48, 12, look)
    title, names, *_ = text.plain.split("\n")
    assert title == r"[red]生物量\x1b[2J"
    assert names.endswith(title)
    assert cell_len(names) == 48


@pytest.mark.parametrize("make", gallery.GALLERY)
def test_every_plot_is_named_and_light_on_the_link(make, look):
    plot = make()
    names = getattr(plot, "corners", None) or (plot.x.label, plot.y.label)
    for size in SIZES:
        screen = Screen(plot, *size, look)
        assert all(words in screen for words in (*plot.title.split(), *names))
    console = Console(file=io.StringIO(), force_terminal=True, color_system="truecolor", width=120)
    console.print(render(plot, 120, 40, look))
    assert len(console.file.getvalue().encode()) < 16_000


def test_a_tiny_pane_says_so(look):
    assert (
        render(gallery.curves(), 20, 3, look).plain == "Share of stable com…\ntoo small to plot\n"
    )


def test_threads_draw_the_same_as_one(look):
    plots = [make() for make in gallery.GALLERY] * 3

    def draw(plot):
        return render(plot, 70, 20, look)

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(draw, plots)) == list(map(draw, plots))


def test_importing_the_renderers_loads_nothing_heavy():
    script = (
        "import sys, ecostab.plots.text.terminal, ecostab.plots.figure;"
        "print({'plotext', 'matplotlib', 'textual', 'scipy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
