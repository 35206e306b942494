import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from ecostab.base.errors import InputError
from ecostab.plots.description import Axis, Chart, Series
from ecostab.plots.figure import save_figure
from ecostab.plots.printed.page import draw_page
from tests.plots import gallery


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_suffix_chooses_the_format_and_the_bytes_repeat(suffix, start, tmp_path):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        save_figure([gallery.curves(), gallery.ternary()], path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_bad_requests_are_refused_and_write_nothing(tmp_path, monkeypatch):
    plots = [gallery.curves()]
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf, not 'a\.jpg'"):
        save_figure(plots, tmp_path / "a.jpg")
    with pytest.raises(InputError, match="not 0"):
        save_figure([], tmp_path / "a.png")
    with pytest.raises(InputError, match="cannot write"):
        save_figure(plots, tmp_path / "absent" / "a.png")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r"ecostab\[figures\]"):
        save_figure(plots, tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_a_chart_shows_its_data_intervals_and_legend_but_no_cursor():
    chart = gallery.curves()
    figure = draw_page([chart])
    (axes,) = figure.axes
    for series, line, bars in zip(chart.series, axes.lines, axes.collections, strict=True):
        assert np.array_equal(line.get_data(), (series.x, series.y))
        assert np.array_equal(np.array(bars.get_segments())[:, :, 1].T, (series.low, series.high))
    assert len({line.get_marker() for line in axes.lines}) == 5
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("species", "p_stable")


@pytest.mark.parametrize("make", [gallery.populations, gallery.eigenvalues])
def test_the_legend_is_on_the_page_and_off_the_data(make):
    figure = draw_page([make()])
    figure.draw_without_rendering()
    (axes,) = figure.axes
    legend = axes.artists[0].get_window_extent()
    assert not legend.overlaps(axes.get_window_extent())
    assert all(figure.bbox.contains(*corner) for corner in legend.corners())


def test_a_round_chart_has_one_scale():
    figure = draw_page([gallery.spectrum()])
    figure.draw_without_rendering()
    across, up = np.diff(figure.axes[0].transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert across == pytest.approx(up)


def test_huge_values_are_drawn_in_a_unit_that_the_axis_names():
    series = Series(np.arange(2.0), np.array([1e300, 3e300]))
    (axes,) = draw_page([Chart("", Axis("x"), Axis("y"), (series,))]).axes
    assert axes.get_ylabel() == "y (in units of 1e250)"
    assert axes.lines[0].get_ydata() == pytest.approx([1e50, 3e50])


def test_maps_put_each_value_in_its_place():
    heat, ternary = gallery.heat(), gallery.ternary()
    (image,) = draw_page([heat]).axes[0].images
    assert image.origin == "lower"
    assert np.array_equal(image.get_array().filled(np.nan), heat.values, equal_nan=True)

    (tiles,) = draw_page([replace(ternary, values=ternary.right)]).axes[0].collections
    brightest = tiles.get_facecolor()[:, 1].argmax()
    assert tiles.get_paths()[brightest].vertices[:6].mean(axis=0) == pytest.approx([1, 0])


def test_bad_mathematics_stays_text(tmp_path):
    label = r"_$\frac{x$"
    series = Series(np.zeros(1), np.zeros(1), label)
    chart = Chart(label, Axis(label, categories=(label,)), Axis(label), (series,))
    save_figure([chart], tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text().count(f">{label}</text>") == 5


def test_saving_needs_no_pyplot_and_ignores_the_users_settings(tmp_path):
    script = (
        "import sys, pathlib, matplotlib; matplotlib.rcParams['text.usetex'] = True;"
        "from ecostab.plots.figure import save_figure; from ecostab.plots.description import *;"
        "save_figure([Chart('a_b', Axis('x'), Axis('y'), ())], pathlib.Path('a.pdf'));"
        "print('matplotlib.pyplot' in sys.modules, matplotlib.rcParams['text.usetex'])"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed == "False True\n"
