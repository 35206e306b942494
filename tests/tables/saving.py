"""Saves a table in one of the many ways that people and their programs do, chosen at random."""

import csv
import io
from dataclasses import dataclass

from ecostab.tables.vector import read_vector, vector_roles

NAMES = ["Ea", "Pch", "Poa annua", "Bromus sp. 2", "Éphémère", "sp_7", "C. difficile", "oat-grass"]
NAMES += ["[bold]x", "=SUM(A1)", "d'Urville", "Carex, tall", "X9", "K", "r", "NA1", "50% cover"]
TITLES = ["Competition coefficients", "Table 2. Fitted in 2019, 3 plots", "alpha", "Exported 2021"]
COMMENTS = ["# fitted by hand", "# 3 plots, 12 years; see notes", "% from MATLAB", "// rev 2"]


def read_growth(path, species):
    return read_vector(*vector_roles(path, {}), "growth", species)


def pick(random, choices):
    return choices[random.integers(len(choices))]


def some_names(random, count):
    return [NAMES[index] for index in random.permutation(len(NAMES))[:count]]


def some_numbers(random, shape):
    """Of one kind to a table, and never with exactly three decimals, which may mean thousands."""
    values = pick(
        random,
        [
            random.normal(size=shape).round(2),
            random.random(shape).round(1),
            random.integers(0, 4, shape) / 2,
            random.normal(size=shape) * 1e-7,
            random.random(shape),
        ],
    )
    return values + 0.0


@dataclass
class Habits:
    delimiter: str
    decimal: str
    minus: str
    quoting: int
    line_end: str
    encoding: str
    title: str
    comment: str
    blank_rows: bool
    padding: str

    @classmethod
    def draw(cls, random):
        def sometimes(choices):
            return pick(random, choices) if random.random() < 0.25 else ""

        delimiter, decimal = pick(random, [",.", ";,", ";.", "\t.", "\t,", " ."])
        encoding = pick(random, ["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
        return cls(
            delimiter,
            decimal,
            "−" if encoding != "cp1252" and random.random() < 0.2 else "-",
            pick(random, [csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            pick(random, ["\n", "\r\n", "\r"]),
            encoding,
            sometimes(TITLES),
            sometimes(COMMENTS),
            random.random() < 0.2,
            sometimes([delimiter]),
        )

    def cell(self, value):
        if isinstance(value, str):
            return value
        text = repr(float(value)).removesuffix(".0")
        return text.replace(".", self.decimal).replace("-", self.minus)

    def line(self, row):
        stream = io.StringIO()
        writer = csv.writer(
            stream, delimiter=self.delimiter, quoting=self.quoting, lineterminator=""
        )
        cells = [self.cell(value) for value in row]
        writer.writerow(cells[1:] if self.delimiter == " " and not cells[0] else cells)
        return stream.getvalue() + self.padding

    def save(self, path, rows):
        lines = [*filter(None, [self.comment, self.title]), *map(self.line, rows)]
        line_end = self.line_end * (1 + self.blank_rows)
        path.write_bytes((line_end.join(lines) + line_end).encode(self.encoding))
        return path
