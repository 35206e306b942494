"""Delimited text as cells, in any common encoding and with any common separator."""

import codecs
import csv
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count, islice, repeat
from typing import NamedTuple

import numpy as np

from ecostab.base.errors import InputError
from ecostab.tables.cells import is_number, tidy

SPACES = " "
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|[0-9,;\t])|%\s|%%|//)")
MOST_COLUMNS = 200_000
TEXT = np.dtypes.StringDType()

_BATCH = 200_000
"""Characters, few enough for the processor's cache."""
_WIDEST = 128
"""Bytes in a cell that `_cut` can take."""
_MIXERS = np.cumprod(np.full(_WIDEST // 8, 0x9E3779B97F4A7C15, np.uint64))
_DELIMITERS = ("\t", ";", ",", "|")
_DECLARED = re.compile(r'\s*"?sep=(.)"?\n')
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?=\s|$)|\'([^\']*)\'(?=\s|$)|([^ \t]+)')
_UNSPLIT = re.compile(r"[0-9][\t;,|]|[\t;,|] ?[-−]?[0-9]|(?:^| )[-−]?[0-9.]+ (?:.* )?[-−]?[0-9.]+$")
_R_INDICES = re.compile(r"^\s*\[[0-9]+,\](?=\s)|^(?:\s*\[,[0-9]+\])+\s*$")
_BRACKETS = re.compile(r"^(?:(?:np\.)?array\()?[\s\[]*\[(?=\s*[-+0-9.][^\]]*\][\],;)\s]*$)")


class Batch(NamedTuple):
    """Some rows of a file."""

    lines: np.ndarray
    lengths: np.ndarray
    texts: np.ndarray
    """Of dtype `TEXT`. Cells that are alike mostly share one."""
    codes: np.ndarray
    """The index in `texts` of each cell, row after row."""

    @classmethod
    def of(cls, lines: Sequence[int], rows: Iterable[list[str]]) -> "Batch":
        index: dict[str, int] = defaultdict(count().__next__)
        lengths, codes = [], array("i")
        for row in rows:
            lengths.append(len(row))
            codes.extend(map(index.__getitem__, row))
        texts = np.array(list(map(tidy, index)), TEXT)
        return cls(np.array(lines, int), np.array(lengths, int), texts, np.array(codes, np.int32))


def read_text(contents: bytes) -> tuple[str, Iterator[Batch]]:
    """The delimiter, and the rows."""
    text = _decode(contents)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED.match(text):
        return declared[1], _batches(text.replace(declared[0].strip("\n"), "", 1), declared[1])
    lines = (
        line
        for _, line in _lines(text[: text.find("\n", 500_000) % 2_000_000], 1)
        if not _is_comment(line)
    )
    top = list(islice(lines, 2000))
    delimiter = _delimiter([_bare(line[:8000]) for line in top[:60] + top[60:][-20:]])
    return delimiter, _batches(text, delimiter)


def _decode(contents: bytes) -> str:
    encodings = ["utf-8-sig", "cp1252", "latin-1"]
    if contents.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif contents.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif contents[:3000].count(0) > len(contents[:3000]) / 3:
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
    raise InputError("this is not text, or an .xlsx, .npy, .npz, .mat, .RData or .rds file")


def _batches(text: str, delimiter: str) -> Iterator[Batch]:
    start, line = 0, 1
    while start < len(text):
        end = text.find("\n", start + _BATCH) % (len(text) + 1)
        for _ in range(5):  # A quoted cell may run over a few lines.
            if text.find('"', start, end) < 0 or text.count('"', start, end) % 2 == 0:
                break
            end = text.find("\n", end + 1) % (len(text) + 1)
        if end - start > 50 * MOST_COLUMNS:
            raise InputError(
                f"a line has over {49 * MOST_COLUMNS:,} characters, too many for a row"
            )
        piece = text[start:end]
        if not piece.isspace():
            yield _plain_batch(piece, line, delimiter) or _careful_batch(piece, line, delimiter)
        start, line = end + 1, line + piece.count("\n") + 1


def _plain_batch(piece: str, first: int, delimiter: str) -> Batch | None:
    """Lines cut all at once, or None if some need `_careful_batch`."""
    marks = ["# ", "[", "\u200b", "\ufeff", *("\t'\\" if delimiter == SPACES else "")]
    if any(mark[0] in piece and mark in piece for mark in marks):
        return None
    if delimiter in _DELIMITERS and (batch := _cut(piece, first, delimiter)):
        return batch
    lines = piece.split("\n")
    numbers = range(first, first + len(lines))
    stripped = map(str.strip, lines, repeat(" "))
    try:
        batch = Batch.of(numbers, csv.reader(stripped, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return None
    return batch if len(batch.lengths) == len(lines) else None


def _cut(piece: str, first: int, delimiter: str) -> Batch | None:
    """Lines cut at every delimiter outside quotes, or None unless quotes enclose whole cells."""
    octets = np.frombuffer(f"\n{piece}\n".encode() + bytes(_WIDEST), np.uint8)
    ends = np.flatnonzero((octets == ord(delimiter)) | (octets == ord("\n")))
    quotes = np.count_nonzero(octets == ord('"'))
    quoted = _are_quoted(octets, ends) if quotes else np.zeros(1, bool)
    if quotes != 2 * quoted.sum():  # Some delimiters may be in quotes.
        is_inside = np.logical_xor.accumulate(octets == ord('"'))[ends]
        ends = ends[~is_inside | (octets[ends] == ord("\n"))]
        quoted = _are_quoted(octets, ends)
    starts, sizes = ends[:-1] + 1 + quoted, np.diff(ends) - 1 - 2 * quoted
    if quotes != 2 * quoted.sum() or sizes.max() > _WIDEST:
        return None
    lengths = np.diff(np.flatnonzero(octets[ends] == ord("\n")))
    return Batch(np.arange(first, first + len(lengths)), lengths, *_share(octets, starts, sizes))


def _are_quoted(octets: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Whether each cell between two ends starts with one quote and stops with another."""
    first, last = ends[:-1] + 1, ends[1:] - 1
    return (octets[first] == ord('"')) & (octets[last] == ord('"')) & (last > first)


def _share(
    octets: np.ndarray, starts: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The texts of cells, and each cell's index among them, with no Python string for any.

    A cell shares the text of the first with its hash, if their bytes are the same.
    """
    width = 8 * (max(sizes.max() - 1, 0) // 8 + 1)
    windows = np.ndarray(len(octets) - width + 1, f"S{width}", octets, strides=(1,))
    cells = windows[starts]
    words = cells.view(np.uint64).reshape(len(cells), -1)
    words &= (255 * np.tri(width + 1, width, -1, np.uint8)).view(np.uint64).take(sizes, axis=0)
    hashes = ((words @ _MIXERS[: width // 8]) >> 48).astype(np.intp)
    own = np.arange(len(cells))
    first = np.empty(2**16, np.intp)
    first[hashes[::-1]] = own[::-1]
    source = first[hashes]
    unlike = np.flatnonzero(words.take(source, axis=0) != words) // (width // 8)
    source[unlike] = unlike
    kept = np.flatnonzero(source == own)
    own[kept] = np.arange(len(kept))
    return np.strings.strip(cells[kept].astype(TEXT)), own[source]


def _careful_batch(piece: str, first: int, delimiter: str) -> Batch:
    lines = dict(_lines(piece, first))
    return Batch.of(list(lines), [_split(_bare(line), delimiter) for line in lines.values()])


def _lines(text: str, first: int) -> Iterator[tuple[int, str]]:
    """The numbered lines that are not blank, joined where a quoted cell runs over a few."""
    lines = text.split("\n")
    end = 0
    while end < len(lines):
        start = end
        if lines[start].count('"') % 2 and re.search(r'(?:^|[\t;,])"[^"]*$', lines[start]):
            ahead = range(start + 1, min(start + 6, len(lines)))
            end = next((later for later in ahead if '"' in lines[later]), start)
            if not re.match(r'[^"]*"(?:$|[\t;,])', lines[end]):
                end = start
        end += 1
        if lines[start].strip():
            yield first + start, " ".join(lines[start:end])


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line.removeprefix('"')))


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

    @cache
    def merit(delimiter: str) -> tuple[int, int]:
        rows = [_split(line, delimiter)[:200] for line in lines]
        clean = [row for row in rows if not any(map(_is_unsplit, row[:60]))]
        lengths = Counter(len(row) for row in clean if any(map(is_number, row[:60])))
        most, length = max(((n, length) for length, n in lengths.items()), default=(0, 1))
        divided = sum(len(row) > 1 and any(map(is_number, row[:60])) for row in rows)
        return (most if length > 1 else 0), len(clean) + divided

    def evenness(delimiter: str) -> int:
        lengths = Counter(len(_split(line, delimiter)) for line in lines)
        return max((n for length, n in lengths.items() if length > 1), default=0)

    # Spaces also part the words of a name or a title, so they must do better than the others.
    best = max(_DELIMITERS, key=merit)
    best = SPACES if merit(SPACES)[0] > merit(best)[0] else best
    # A list of links may have no numbers at all.
    even = max(_DELIMITERS, key=evenness)
    even = even if 2 * evenness(even) > len(lines) else SPACES
    rival = 0 if best == SPACES else evenness(best)
    return even if evenness(even) > max(2 * merit(best)[0] + 1, rival) else best


def _is_unsplit(cell: str) -> bool:
    return bool(_UNSPLIT.search(cell[:400])) and not is_number(cell)
