"""Printing: results on standard output, and everything else on standard error."""

import contextlib
import json
import os
import select
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ecostab.base import terminal
from ecostab.base.text import printable

if TYPE_CHECKING:
    from ecostab.plots.description import Plot

_WIDEST = 110
_BAR_WIDTH = 24


class Output:
    """A command's printer. Text stays text: no markup is read, and no escape code gets through."""

    def __init__(self, seven_bit: bool = False) -> None:
        self._seven_bit = seven_bit or terminal.is_seven_bit()
        self._width = min(shutil.get_terminal_size((100, 30)).columns, _WIDEST)
        self._bar_shown = False

    def line(self, text: str = "") -> None:
        self.clear_bar()
        print(self._fit(text))

    def paragraph(self, text: str, indent: str = "", first: str | None = None) -> None:
        """Print wrapped text. `first` takes the place of the indent on the first line."""
        start = indent if first is None else self._fit(first)
        for line in textwrap.wrap(
            self._fit(text), self._width, initial_indent=start, subsequent_indent=indent
        ):
            self.line(line)

    def notice(self, text: str) -> None:
        self.clear_bar()
        print(self._fit(text), file=sys.stderr)

    def bar(self, fraction: float, text: str) -> None:
        """Draw a progress bar, but not on a stalled terminal, which would hold up the work."""
        can_redraw = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        if can_redraw and select.select([], [sys.stderr], [], 0)[1]:
            full, empty = "#-" if self._seven_bit else "█░"
            filled = int(fraction * _BAR_WIDTH)
            bar = f"{full * filled}{empty * (_BAR_WIDTH - filled)} {self._fit(text)}"
            self._to_terminal(f"\r{bar[: self._width - 1]}\x1b[K")
            self._bar_shown = True

    def clear_bar(self) -> None:
        if self._bar_shown:
            self._to_terminal("\r\x1b[K")
            self._bar_shown = False

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        """Print a table. A narrow terminal gets it in parts, which repeat the first column."""
        from rich.cells import cell_len, set_cell_size

        cells = [[self._fit(cell) for cell in row] for row in (header, *rows)]
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
        parts = [[0]]
        for column in range(1, len(widths)):
            if len(parts[-1]) > 1 and sum(widths[c] + 2 for c in parts[-1]) + widths[column] > room:
                parts.append([0])
            parts[-1].append(column)
        for index, part in enumerate(parts):
            if index:
                self.line()
            for row in cells:
                self.line("  ".join(set_cell_size(row[c], widths[c]) for c in part).rstrip())

    def plot(self, plot: "Plot") -> None:
        from rich.console import Console

        from ecostab.plots.text.terminal import Look, render
        from ecostab.plots.themes import available_themes

        # The 16-colour theme suits whatever background the terminal has.
        theme = next(theme for theme in available_themes()[0].values() if theme.ansi)
        colour = sys.stdout.isatty() and terminal.has_colour()
        look = Look(theme, "ascii" if self._seven_bit else "braille", colour)
        text = render(plot, self._width, max(self._width // 5, 18), look)
        self.clear_bar()
        if colour:
            Console().print(text, soft_wrap=True)
        else:
            print("\n".join(line.rstrip() for line in text.plain.splitlines()))

    def json(self, document: Any) -> None:
        from ecostab.base.json_values import json_ready

        self.clear_bar()
        print(json.dumps(json_ready(document), indent=2, allow_nan=False))

    def csv(self, columns: Mapping[str, Any], notices: Iterable[str] = ()) -> None:
        """Print CSV, with its notices on standard error so that the data stay readable."""
        from ecostab.runs.report import csv_text

        for text in notices:
            self.notice(text)
        self.clear_bar()
        sys.stdout.write(csv_text(columns))

    def _fit(self, text: str) -> str:
        text = printable(text)
        if self._seven_bit and not text.isascii():
            from ecostab.plots.text.seven_bit import spell_out

            return spell_out(text)
        return text

    @staticmethod
    def _to_terminal(text: str) -> None:
        with contextlib.suppress(OSError):  # The terminal hung up, and the work must be saved.
            print(text, end="", file=sys.stderr, flush=True)
