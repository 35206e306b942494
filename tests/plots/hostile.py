"""Draws plots of hostile data. It runs as a process of its own, since plotext can abort one.

Usage: python -m tests.plots.hostile terminal|figure FIRST_SEED COUNT
"""

import faulthandler
import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
import psutil
from rich.cells import cell_len

from ecostab.plots.description import Axis, Chart, HeatMap, Panels, Scale, Series, Style, TernaryMap
from ecostab.plots.figure import save_figure
from ecostab.plots.text.terminal import Look, render
from ecostab.plots.themes import available_themes

SPECIAL = [np.nan, np.inf, -np.inf, 0.0, -0.0, 1.0, -1.0, 5e-324, 1e-300, 1e300, 1e18, 1e-17]
SPECIAL += [np.finfo(float).max, -np.finfo(float).max]
LABELS = ["", "x", "species = 3", "species = 12", "[bold]x[/]", "\x1b[31mred\x07", "a\nb\tc"]
LABELS += ["生物量" * 9, "e\u0301\u0301", "\u0301", "👩‍🔬 ❤️ 👍🏽", r"$\frac{$", "_x", "σ² ± 1"]
LABELS += ["long label " * 90, "\ud800", " ", "0.5", "1e-9"]
STYLES = list(get_args(Style))


def pick(random, choices):
    return choices[random.integers(len(choices))]


def numbers(random, count):
    with np.errstate(all="ignore"):
        size = 10.0 ** pick(random, [0, 0, 0, 3, -5, random.integers(-323, 309)])
        noise = random.normal(size=count)
        values = size * pick(
            random,
            [
                noise,
                np.arange(count),
                np.linspace(0, 1, count),
                np.full(count, pick(random, [1.0, *SPECIAL])),
                1 + noise * 10.0 ** -random.integers(5, 18),
                np.exp(noise * 300),
                (-1.0) ** np.arange(count),
                random.choice(SPECIAL, count),
            ],
        )
    spoiled = random.random(count) < pick(random, [0, 0, 0.02, 0.5])
    return np.where(spoiled, random.choice(SPECIAL, count), values)


def maybe(random, value):
    return value if random.random() < 0.3 else None


def axis(random):
    names = maybe(random, [pick(random, LABELS) for _ in range(pick(random, [1, 2, 5, 200]))])
    include = maybe(random, numbers(random, 2).tolist())
    label, log = pick(random, LABELS), random.random() < 0.3
    limits = tuple(numbers(random, 2).tolist()) if random.random() < 0.2 else ()
    return Axis(label, log, (*(include or ()),), (*(names or ()),), limits)


def chart(random):
    series = []
    many = pick(random, [0, 1, 1, 1, 2, 2, 3, 5, 20])
    for _ in range(many):
        count = pick(random, [0, 1, 2, 3, 11, 11, 50, 300, 6000 // many])
        x, y, low, high = (numbers(random, count) for _ in range(4))
        bounds = maybe(random, (low, high)) or ()
        label, style = pick(random, LABELS), pick(random, STYLES)
        variant, shade = pick(random, [0, 0, 1, 5]), maybe(random, random.random())
        line = Series(x, y, label, style, int(random.integers(30)), *bounds)
        series.append(replace(line, variant=variant, shade=shade))
    vertical, horizontal, *cursor = numbers(random, 4).tolist()
    marks = (maybe(random, mark) for mark in (vertical, horizontal, tuple(cursor)))
    title, is_round = pick(random, LABELS), random.random() < 0.3
    note, remark, caption = (maybe(random, pick(random, LABELS)) or "" for _ in range(3))
    variants = tuple(pick(random, LABELS) for _ in range(pick(random, [0, 0, 2, 9])))
    plain = Chart(title, axis(random), axis(random), tuple(series), is_round, *marks)
    return replace(plain, note=note, remark=remark, caption=caption, variants=variants)


def panels(random):
    charts = tuple(chart(random) for _ in range(pick(random, [1, 2, 3])))
    return Panels(pick(random, LABELS), charts, pick(random, [(), (1,)]))


def scale(random):
    limits = maybe(random, tuple(numbers(random, 2).tolist()))
    return Scale(pick(random, LABELS), limits, random.random() < 0.3, random.random() < 0.3)


def heat_map(random):
    rows, columns = (pick(random, [0, 1, 2, 3, 10, 12, 41, 200]) for _ in range(2))
    values = numbers(random, rows * columns).reshape(rows, columns)
    cursor = maybe(random, tuple(random.integers(-1, 12, 2).tolist()))
    return HeatMap(pick(random, LABELS), axis(random), axis(random), values, scale(random), cursor)


def ternary_map(random):
    count = pick(random, [0, 1, 3, 60, 1000])
    grid = pick(random, [1, 2, 3, 7, 10, 10, 20, 100, 10**9])
    shares = [random.integers(grid + 1, size=count) / grid for _ in range(2)]
    top, right = (numbers(random, count) if random.random() < 0.2 else share for share in shares)
    corners = tuple(pick(random, LABELS) for _ in range(3))
    values, cursor = numbers(random, count), maybe(random, int(random.integers(-1, 70)))
    return TernaryMap(pick(random, LABELS), corners, top, right, values, scale(random), cursor)


def check_terminal(plot, random, themes):
    width = pick(random, [random.integers(-1, 40), random.integers(24, 170), 48, 600])
    height = pick(random, [random.integers(-1, 12), random.integers(7, 50), 12])
    glyphs = pick(random, ["braille", "blocks", "ascii"])
    look = Look(pick(random, themes), glyphs, random.random() < 0.6)
    text = render(plot, int(width), int(height), look)
    lines = text.plain.split("\n")
    assert len(lines) == max(height, 1)
    assert max(map(cell_len, lines)) <= max(width, 0)
    assert "".join(lines).isprintable()
    assert glyphs != "ascii" or text.plain.isascii()
    assert look.colour or not any(span.style.color or span.style.bgcolor for span in text.spans)


def check_figure(plot, random):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, pick(random, ["figure.png", "figure.svg", "figure.pdf"]))
        save_figure([plot], path)
        assert 500 < path.stat().st_size < 10_000_000


def main(renderer, first, count):
    warnings.simplefilter("error")
    themes = list(available_themes()[0].values())
    for seed in range(first, first + count):
        print("seed", seed, flush=True)
        faulthandler.dump_traceback_later(120, exit=True)
        random = np.random.default_rng(seed)
        plot = pick(
            random, [chart, chart, chart, heat_map, heat_map, ternary_map, ternary_map, panels]
        )(random)
        if renderer == "terminal":
            check_terminal(plot, random, themes)
        else:
            check_figure(plot, random)
        assert psutil.Process().memory_info().rss < 700e6
    print("survived")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
