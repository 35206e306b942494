"""Reads a rendered plot as a person would: by its ticks."""

import re

import numpy as np
from rich.console import Console

from ecostab.plots.text.dots import BRAILLE_START, DOT_BITS
from ecostab.plots.text.terminal import render

NUMBER = r"-?\d[\d.]*(?:e-?\d+)?"


class Screen:
    def __init__(self, plot, width, height, look):
        self.text = render(plot, width, height, look)
        self.lines = [line.ljust(width) for line in self.text.plain.split("\n")]

    def __contains__(self, words):
        return words in self.text.plain

    def find(self, glyph, first_row=2):
        """The (row, column) of each."""
        return [
            (row, column)
            for row, line in enumerate(self.lines)
            for column, letter in enumerate(line)
            if letter == glyph and row >= first_row
        ]

    def style(self, row, column):
        offset = sum(len(line) + 1 for line in self.text.plain.split("\n")[:row]) + column
        return self.text.get_style_at_offset(Console(), offset)

    def y_ticks(self):
        return {row: self.lines[row][:column].strip() for row, column in self.find("┤", 1)}

    def x_ticks(self):
        """Each tick's column, and the label under it."""
        ticks = self.find("┬")
        labels = list(re.finditer(r"\S+", self.lines[ticks[0][0] + 1]))
        return {c: m[0] for _, c in ticks for m in labels if m.start() <= c < m.end()}

    def dots(self):
        """The rows and columns of the braille dots, in cells. A cell's middle is a whole number."""
        return np.array(
            [
                (row + (down - 1.5) / 4, column + (across - 0.5) / 2)
                for row, line in enumerate(self.lines[2:], start=2)
                for column, letter in enumerate(line)
                for (down, across), bit in np.ndenumerate(DOT_BITS)
                if 0 <= ord(letter) - BRAILLE_START < 256 and ord(letter) & bit
            ]
        ).T


def place_by(ticks, values, log=False):
    """Where the outer ticks say that the values are."""
    transform = np.log10 if log else np.asarray
    (start, first), *_, (end, last) = ((at, transform(float(text))) for at, text in ticks.items())
    return start + (transform(values) - first) / (last - first) * (end - start)
