"""Delimited text as cells, in any common encoding and with any common separator."""

import codecs
import csv
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from ecostab.base.errors import InputError
from ecostab.tables.cells import is_number, tidy

SPACES = " "
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|[0-9,;\t])|%\s|%%|//)")
MOST_COLUMNS = 200_000
TEXT = np.dtypes.StringDType()

_BATCH = 500_000
"""Characters, few enough for the processor's cache."""
_WIDEST = 64
"""Bytes in a cell that `_share` can take."""
_MOST_LINES = 20
"""In one quoted cell."""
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
            lengths.append(len(row) or 1)
            codes.extend(map(index.__getitem__, row or [""]))
        texts = np.array(list(map(tidy, index)), TEXT)
        return cls(np.array(lines, int), np.array(lengths, int), texts, np.array(codes, np.int32))


def read_text(contents: bytes) -> tuple[str, Iterator[Batch]]:
    """The delimiter, and the rows."""
    text = _decode(contents)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED.match(text):
        return declared[1], _batches(text.replace(declared[0].strip("\n"), "", 1), declared[1])
    lines = text[: text.find("\n", 500_000) % 2_000_000].split("\n")
    top = [line for line in lines[:5000] if line.strip() and not COMMENT.match(line.lstrip('"'))]
    delimiter = _delimiter([_bare(line[:8000]) for line in top[:60] + top[60:2000][-20:]])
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
        for _ in range(_MOST_LINES):
            if text.find('"', start, end) < 0 or text.count('"', start, end) % 2 == 0:
                break
            end = text.find("\n", end + 1) % (len(text) + 1)
        if end - start > 50 * MOST_COLUMNS or text.count(delimiter, start, end) > 10**6:
            raise InputError(f"a line is too long for a row of up to {MOST_COLUMNS:,} cells")
        piece = text[start:end]
        if not piece.isspace():
            yield _batch(piece, line, delimiter)
        start, line = end + 1, line + piece.count("\n") + 1


def _batch(piece: str, first: int, delimiter: str) -> Batch:
    """Some lines, the first of which has this number."""
    if "#" in piece or "[" in piece:
        lines = piece.split("\n")
        piece = "\n".join(_bare(line) if "#" in line or "[" in line else line for line in lines)
    has_other_quotes = delimiter == SPACES and ("\\" in piece or piece.count("'") > 1)
    if not has_other_quotes and delimiter.isascii() and (batch := _cut(piece, first, delimiter)):
        return batch
    rows = [_split(line, delimiter) for line in piece.split("\n")]
    return Batch.of(range(first, first + len(rows)), rows)


def _cut(piece: str, first: int, delimiter: str) -> Batch | None:
    """Lines cut all at once at every delimiter outside quotes, or None if a quote is astray."""
    raw = f"\n{piece}\n".replace("\t", " " if delimiter == SPACES else "\t").encode()
    octets = np.frombuffer(raw + bytes(_WIDEST), np.uint8)
    ends = np.flatnonzero((octets == ord(delimiter)) | (octets == ord("\n")))
    line_ends, quotes = ends[octets[ends] == ord("\n")], np.flatnonzero(octets == ord('"'))
    outside = octets[np.concatenate([quotes[::2] - 1, quotes[1::2] + 1])]
    are_placed = np.isin(outside, list(f'\n "{delimiter}'.encode())).all()
    spanned = np.diff(np.searchsorted(line_ends, quotes))[::2].max(initial=0)
    if len(quotes) % 2 or not are_placed or spanned > _MOST_LINES:
        return None
    ends = ends[np.searchsorted(quotes, ends) % 2 == 0] if len(quotes) else ends
    starts, stops = ends[:-1] + 1, ends[1:]
    rows = np.flatnonzero(octets[ends[:-1]] == ord("\n"))
    # A run of spaces is one delimiter.
    kept = stops > starts if delimiter == SPACES else np.ones(len(starts), bool)
    lines = first + np.searchsorted(line_ends, ends[rows])
    lengths = np.add.reduceat(kept, rows, dtype=int)
    texts, codes = _cells(raw, octets, quotes, starts[kept], stops[kept])
    return Batch(lines[lengths > 0], lengths[lengths > 0], texts, codes)


def _cells(
    raw: bytes, octets: np.ndarray, quotes: np.ndarray, starts: np.ndarray, stops: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The texts and codes of cells. Those that are long, or have quotes within, go one by one."""
    odd = stops - starts > _WIDEST
    if len(quotes):
        counts = np.searchsorted(quotes, stops) - np.searchsorted(quotes, starts)
        quoted = (octets[starts] == ord('"')) & (octets[stops - 1] == ord('"')) & (counts == 2)
        odd |= (counts > 0) & ~quoted
        starts, stops = starts + (quoted & ~odd), stops - (quoted & ~odd)
    texts, codes = _share(octets, starts, np.where(odd, 0, stops - starts))
    others = [_unquote(raw[a:b].decode()) for a, b in zip(starts[odd], stops[odd], strict=True)]
    codes[odd] = len(texts) + np.arange(len(others))
    return np.append(texts, np.array(others, TEXT)), codes


def _unquote(cell: str) -> str:
    cell = tidy(cell)
    return tidy(cell[1:-1].replace('""', '"')) if cell[:1] == cell[-1:] == '"' else cell


def _share(
    octets: np.ndarray, starts: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The texts of cells, and each cell's index among them, with no Python string for any.

    A cell shares the text of the first with its hash, if their bytes are the same.
    """
    width = 8 * ((sizes.max(initial=1) - 1) // 8 + 1)
    windows = np.ndarray(len(octets) - width + 1, f"S{width}", octets, strides=(1,))
    cells = windows[starts]
    words = cells.view(np.uint64).reshape(len(cells), width // 8)
    words &= (255 * np.tri(width + 1, width, -1, np.uint8)).view(np.uint64).take(sizes, axis=0)
    hashes = ((words @ _MIXERS[: width // 8]) >> 46).astype(np.intp)
    own = np.arange(len(cells))
    first = np.empty(2**18, np.intp)
    first[hashes[::-1]] = own[::-1]
    source = first[hashes]
    unlike = np.flatnonzero(words.take(source, axis=0) != words) // (width // 8)
    source[unlike] = unlike
    kept = np.flatnonzero(source == own)
    own[kept] = np.arange(len(kept))
    texts, edges = cells[kept].astype(TEXT), octets.take([starts, starts + sizes - 1])[:, kept]
    padded = ((edges <= ord(" ")) | (edges > ord("~"))).any(axis=0)
    texts[padded] = list(map(tidy, texts[padded].tolist()))
    return texts, own[source]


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
