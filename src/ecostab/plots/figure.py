"""Plots as a figure for a paper. matplotlib is loaded only when one is made."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ecostab.base.errors import InputError
from ecostab.base.files import check_writable, write_atomically
from ecostab.base.text import printable, quoted
from ecostab.plots.description import USUAL_PAGE, Page, Plot, panels_of

if TYPE_CHECKING:
    from ecostab.plots.printed.page import StyledFigure

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
MOST_PANELS = 36


def make_figure(plots: Sequence[Plot], page: Page = USUAL_PAGE) -> "StyledFigure":
    """A matplotlib figure with a panel for each plot."""
    _check(plots)
    from ecostab.plots.printed.page import draw_page

    return draw_page(plots, page)


def save_figure(plots: Sequence[Plot], path: Path, page: Page = USUAL_PAGE) -> str:
    """Write a figure as PNG, SVG or PDF by the path's suffix. Returns any warning."""
    suffix = path.suffix.lower()
    if suffix not in FIGURE_SUFFIXES:
        raise InputError(f"a figure's name must end in .png, .svg or .pdf, not {quoted(path.name)}")
    _check(plots)
    check_writable(path)
    from ecostab.plots.printed.page import contents_of, draw_page, missing_letters, overflows

    figure = draw_page(plots, page)
    _write(path, contents_of(figure, suffix.removeprefix(".")))
    warnings = []
    if suffix != ".svg" and (letters := missing_letters(figure)):
        warnings.append(
            f"The font lacks {letters[:20]}, which show as boxes. An .svg file keeps them."
        )
    if overflows(figure):
        warnings.append(
            "Some text runs off the page: use a larger width or height, or a smaller font."
        )
    return " ".join(warnings)


def save_script(plots: Sequence[Plot], path: Path, page: Page = USUAL_PAGE) -> Path:
    """Write a matplotlib script that draws the figure, and beside it the CSV that it returns."""
    _check(plots)
    from ecostab.plots.printed.script import HEADER, script_and_table

    table_path = path.with_suffix(".csv")
    while _holds_other_data(table_path, HEADER):
        table_path = table_path.with_stem(f"{table_path.stem}-data")
    check_writable(path)
    check_writable(table_path)
    script, table = script_and_table(plots, page, table_path.name)
    _write(table_path, table)
    _write(path, script)
    return table_path


def _holds_other_data(path: Path, header: Sequence[str]) -> bool:
    """Whether a file is there that is not a script's table, and so must not be replaced."""
    if not path.is_file():
        return path.exists()
    with path.open("rb") as stream:
        return stream.readline(200).strip() != ",".join(header).encode()


def _check(plots: Sequence[Plot]) -> None:
    if not 1 <= (count := len(panels_of(plots))) <= MOST_PANELS:
        raise InputError(f"a figure holds 1 to {MOST_PANELS} plots, not {count}")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("figures need matplotlib: pip install 'ecostab[figures]'")


def _write(path: Path, contents: str | bytes) -> None:
    try:
        write_atomically(path, contents)
    except OSError as error:
        raise InputError(f"cannot write {printable(str(path))}: {error.strerror}") from error
