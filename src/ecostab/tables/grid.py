"""Any file of rows and columns as text cells, each of which knows where it stands."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.base.text import printable, quoted
from ecostab.tables import binary
from ecostab.tables.cells import DecimalMark, decimal_mark, is_missing, is_number, tidy, to_number

MOST_BYTES = 50_000_000

SPACES = " "
_DELIMITERS = ("\t", ";", ",", "|")
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|[0-9,;\t])|%\s|%%|//)")
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?=\s|$)|\'([^\']*)\'(?=\s|$)|([^ \t]+)')
_UNSPLIT = re.compile(r"[0-9][\t;,|]|[\t;,|] ?[-−]?[0-9]|(?:^| )[-−]?[0-9.]+ (?:.* )?[-−]?[0-9.]+$")
_R_INDICES = re.compile(r"^\s*\[[0-9]+,\](?=\s)|^(?:\s*\[,[0-9]+\])+\s*$")
_BRACKETS = re.compile(r"^(?:(?:np\.)?array\()?[\s\[]*\[(?=\s*[-+0-9.][^\]]*\][\],;)\s]*$)")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        """A cell, which is empty beyond the row's ends."""
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    def __iter__(self) -> Iterator[str]:
        return iter(self.cells)

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


Cell = tuple[Row, int]
"""A row and the index of a column."""


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are neither blank nor comments."""

    name: str
    rows: list[Row]
    mark: DecimalMark = "."
    delimiter: str | None = None
    """None for a file that is not text."""
    commented: Row | None = None
    """The comment just above the first row, where NumPy puts a header."""
    notes: tuple[str, ...] = ()

    def error(self, message: str, row: Row | None = None, column: int | None = None) -> InputError:
        """An error that names the file, and the line and column if they are given."""
        place = [self.name]
        if row is not None:
            place.append(f"{'line' if self.delimiter else 'row'} {row.line}")
        if column is not None:
            place.append(f"column {column + 1}")
        return InputError(f"{', '.join(place)}: {message}")

    def number(self, row: Row, column: int, what: str, advice: str = "") -> float:
        """The number in a cell. An error says `what` it stands for, with `advice` if missing."""
        cell = row[column]
        value = to_number(cell, self.mark)
        if value is not None:
            return value
        if is_missing(cell):
            problem = f"is {quoted(cell) if cell else 'empty'}{advice}"
        elif is_number(cell):
            problem = f"is {quoted(cell)}, with either decimals or thousands; write it plainly"
        else:
            problem = f"is {quoted(cell)}, which is not a finite number"
        raise self.error(f"{what} {problem}", row, column)


def read_grid(path: str | Path, sheet: str | None = None) -> Grid:
    """Read delimited text in any common encoding, a sheet of an .xlsx file, or a .npy array."""
    contents = _contents(path)
    name = printable(Path(path).name)
    try:
        grid = _parse(name, contents, sheet)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__
    if not grid.rows:
        raise grid.error("the file holds no data")
    return grid


def _contents(path: str | Path) -> bytes:
    shown = printable(str(path))
    try:
        file = Path(path).expanduser()
        if file.exists() and not file.is_file():
            raise OSError(0, "it is a folder" if file.is_dir() else "it is not a regular file")
        with file.open("rb") as stream:
            contents = stream.read(MOST_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {shown}: {getattr(error, 'strerror', error)}") from error
    if len(contents) > MOST_BYTES:
        raise InputError(f"cannot read {shown}: it is over {MOST_BYTES // 10**6} MB")
    return contents


def _parse(name: str, contents: bytes, sheet: str | None) -> Grid:
    notes: tuple[str, ...] = ()
    if contents.startswith(binary.ZIP):
        table, notes = binary.read_sheet(contents, sheet)
    elif sheet is not None:
        raise InputError("only an .xlsx file has sheets")
    elif contents.startswith(binary.NPY):
        table = binary.read_array(contents)
    else:
        return _parse_text(name, _decode(contents))
    rows = [Row(line, [tidy(cell) for cell in cells]) for line, cells in enumerate(table, start=1)]
    rows = [row for row in rows if row.width and not _COMMENT.match(row[0])]
    return Grid(name, rows, _mark_of(rows, semicolons=False), notes=notes)


def _decode(contents: bytes) -> str:
    binary.refuse_other_formats(contents)
    encodings = ["utf-8-sig", "cp1252", "latin-1"]
    if contents.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif contents.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif contents.count(0) > len(contents) / 3:
        encodings = [
            "utf-16-le" if contents[1::2].count(0) > contents[::2].count(0) else "utf-16-be"
        ]
    for encoding in encodings:
        try:
            text = contents.decode(encoding).rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError("this is not a text, .xlsx or .npy file")


def _parse_text(name: str, text: str) -> Grid:
    lines: list[tuple[int, str]] = []
    comment, delimiter = None, None
    for number, line in _lines(text):
        if declared := re.fullmatch(r'"?sep=(.)"?', line):
            delimiter = declared[1]
        elif marker := _COMMENT.match(line.removeprefix('"')):
            comment = comment if lines else (number, line[marker.end() :].lstrip())
        elif line.strip():
            lines.append((number, _bare(line)))
    delimiter = delimiter or _delimiter([line for _, line in lines[:60] + lines[60:][-20:]])
    rows = [Row(number, _split(line, delimiter)) for number, line in lines]
    rows = [row for row in rows if row.width]
    commented = Row(comment[0], _split(comment[1], delimiter)) if comment else None
    return Grid(name, rows, _mark_of(rows, delimiter == ";"), delimiter, commented)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where a quoted cell runs over a few of them."""
    lines = re.split(r"\r*\n|\r", text)
    index = 0
    while index < len(lines):
        first = index
        if lines[first].count('"') % 2 and re.search(r'(?:^|[\t;,])"[^"]*$', lines[first]):
            ahead = range(first + 1, min(first + 6, len(lines)))
            index = next((later for later in ahead if '"' in lines[later]), first)
            if not re.match(r'[^"]*"(?:$|[\t;,])', lines[index]):
                index = first
        yield first + 1, " ".join(lines[first : index + 1])
        index += 1


def _bare(line: str) -> str:
    """A line without a comment at its end, or the brackets of a matrix that R or NumPy print."""
    line = _R_INDICES.sub("", line)
    if "#" in line and '"' not in line:
        line = re.sub(r"(?<=[0-9])[ \t]+# .*", "", line)
    if opening := _BRACKETS.match(line):
        inner = line[opening.end() :].partition("]")[0]
        if all(map(is_number, inner.replace(",", " ").split())) and not inner.endswith(","):
            return inner
    return line


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        words = ("".join(parts) for parts in _WORD.findall(line))
        return [tidy(word.replace('\\"', '"').replace('""', '"')) for word in words]
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [tidy(cell) for cell in cells]


def _delimiter(lines: list[str]) -> str:
    """The one that cuts most lines into rows of one length, with no numbers stuck together."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [_split(line[:100_000], delimiter) for line in lines]
        clean = [row for row in rows if not any(map(_is_unsplit, row[:60]))]
        lengths = Counter(len(row) for row in clean if any(map(is_number, row[:60])))
        count, length = max(((count, length) for length, count in lengths.items()), default=(0, 1))
        divided = sum(len(row) > 1 and any(map(is_number, row[:60])) for row in rows)
        return count * (length > 1), len(clean) + divided

    # Spaces also part the words of a name or a title, so they must do better than the others.
    best = max(_DELIMITERS, key=merit)
    return SPACES if merit(SPACES)[0] > merit(best)[0] else best


def _is_unsplit(cell: str) -> bool:
    return bool(_UNSPLIT.search(cell[:400])) and not is_number(cell)


def _mark_of(rows: list[Row], semicolons: bool) -> DecimalMark:
    if not any("," in cell for row in rows for cell in row.cells):
        return "."
    return decimal_mark({cell for row in rows for cell in row.cells}, semicolons)
