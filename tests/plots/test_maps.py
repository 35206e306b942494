import re
from dataclasses import replace

import numpy as np
import pytest
from rich.color import Color, ColorType

from ecostab.plots.description import Scale
from tests.plots import gallery
from tests.plots.screen import NUMBER, Screen

SIZES = [(48, 12), (50, 13), (50, 14), (81, 23), (120, 40), (160, 44)]


def cells_in(screen, colour):
    """The cells with this background, and those of the colour bar, which is furthest right."""
    wanted = Color.parse(colour).get_truecolor()
    cells = [
        (row, column)
        for row, line in enumerate(screen.text.plain.split("\n"))
        for column in range(len(line))
        if (found := screen.style(row, column).bgcolor) and found.get_truecolor() == wanted
    ]
    bar_left = max(column for _, column in cells) - 1
    return [c for c in cells if c[1] < bar_left], [c for c in cells if c[1] >= bar_left]


def label_over(line, columns):
    (label,) = (m[0] for m in re.finditer(NUMBER, line) if set(range(*m.span())) & set(columns))
    return label


def one_hot(plot, index, cursor):
    values = np.zeros_like(plot.values)
    values[index] = 1
    return replace(plot, values=values, scale=Scale("value", (0, 1)), cursor=cursor)


@pytest.mark.parametrize("size", SIZES[:4])
def test_a_heat_cell_lies_at_its_row_and_column(size, look):
    screen = Screen(one_hot(gallery.heat(), (3, 4), None), *size, look)
    cell, bar = cells_in(screen, look.theme.sequential[-1])
    rows, columns = zip(*cell, strict=True)
    assert [label for row, label in screen.y_ticks().items() if row in rows] == ["0.4"]
    assert label_over(next(line for line in screen.lines if "12 " in line[8:]), columns) == "6"
    assert screen.lines[min(bar)[0]][min(bar)[1] + 2 :].strip() == "1"


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("plot", [gallery.ternary(), gallery.partial_ternary()])
def test_a_ternary_cell_lies_at_its_shares_under_the_cursor(plot, size, look):
    plain = replace(look, colour=False)
    (index,) = np.flatnonzero((plot.top == 0.4) & (plot.right == 0.2))
    screen = Screen(one_hot(plot, index, index), *size, plain)
    ((row, left),), ((_, right),) = screen.find("["), screen.find("]")
    assert set(screen.lines[row][left + 1 : right]) <= set("█ 1")
    ticks = (
        re.findall(NUMBER, screen.lines[row][:left]),
        re.findall(r"0\.\d", screen.lines[row][right:]),
    )
    assert (ticks[0][0], ticks[1][0]) == ("0.6", "0.4")
    # Two tiles lie to its left and four to its right.
    assert screen.lines[row][:left].count(":") < screen.lines[row][right:].count(":")


def test_each_corner_is_named_for_the_share_that_is_1_there(look):
    plot = gallery.ternary()
    for name, share in zip(
        plot.corners, (plot.top, plot.right, 1 - plot.top - plot.right), strict=True
    ):
        screen = Screen(one_hot(plot, share.argmax(), None), 50, 14, look)
        (row, column), *_ = cells_in(screen, look.theme.sequential[-1])[0]
        (name_row,) = (k for k, line in enumerate(screen.lines) if name in line)
        assert abs(name_row - row) <= 2
        assert abs(screen.lines[name_row].index(name) - column) <= 8


@pytest.mark.parametrize("glyphs", ["braille", "ascii"])
def test_without_colour_the_bar_explains_the_shades(glyphs, look):
    look = replace(look, glyphs=glyphs, colour=False)
    screen = Screen(gallery.heat(), 50, 14, look)
    shades = look.symbols.shades
    assert f"{shades[-1] * 2} 1\n" in screen
    assert f"{shades[0] * 2} 0\n" in screen
    assert screen.lines[11][4] == shades[-1]
    assert len(screen.find(look.symbols.missing)) == 4 + 1


def test_large_cells_show_their_values(look):
    screen = Screen(gallery.heat(), 120, 40, look)
    (row,) = (row for row, label in screen.y_ticks().items() if label == "0.5")
    shown = [float(text) for text in re.findall(NUMBER, screen.lines[row])[1:13]]
    assert shown == pytest.approx(gallery.heat().values[4], abs=0.005)


def test_zero_takes_the_middle_of_a_centred_scale(look):
    plot = replace(gallery.heat(), values=np.array([[0, 5.0]]), scale=Scale("", centred=True))
    screen = Screen(plot, 50, 14, look)
    zero, five = (cells_in(screen, look.theme.diverging[step])[0] for step in (5, -1))
    assert max(column for _, column in zero) < min(column for _, column in five)
    assert not cells_in(screen, look.theme.diverging[0])[0]


def test_a_log_scale_has_decades_and_says_what_it_leaves_out(look):
    values = np.array([[1e-3, 0.1], [0, 10]])
    screen = Screen(replace(gallery.heat(), values=values, scale=Scale("", log=True)), 60, 14, look)
    assert {"0.001", "0.01", "0.1", "1", "10"} <= {
        line.split()[-1] for line in screen.lines if line.strip()
    }
    assert "(1 value ≤ 0 left out)" in screen


def test_a_fine_map_has_round_ticks_and_standard_colours(look):
    screen = Screen(gallery.fine_heat(), 50, 14, look)
    assert screen.lines[-1].split() == ["0", "0.5", "1", "1.5", "2", "rᵢ"]
    backgrounds = {span.style.bgcolor for span in screen.text.spans} - {None}
    assert {colour.type for colour in backgrounds} == {ColorType.EIGHT_BIT}
