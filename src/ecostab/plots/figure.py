"""Plots as a figure for a paper. matplotlib is loaded only when one is saved."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.base.files import check_writable, write_atomically
from ecostab.base.text import printable, quoted
from ecostab.plots.description import Plot

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
MOST_PANELS = 36


def save_figure(plots: Sequence[Plot], path: Path) -> None:
    """Write a figure with a panel for each plot, as PNG, SVG or PDF by the path's suffix."""
    suffix = path.suffix.lower()
    if suffix not in FIGURE_SUFFIXES:
        raise InputError(f"a figure's name must end in .png, .svg or .pdf, not {quoted(path.name)}")
    if not 1 <= len(plots) <= MOST_PANELS:
        raise InputError(f"a figure holds 1 to {MOST_PANELS} plots, not {len(plots)}")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("figures need matplotlib: pip install 'ecostab[figures]'")
    check_writable(path)

    from ecostab.plots.printed.page import print_page

    contents = print_page(plots, suffix.removeprefix("."))
    try:
        write_atomically(path, contents)
    except OSError as error:
        raise InputError(f"cannot write {printable(str(path))}: {error.strerror}") from error
