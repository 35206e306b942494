"""However a table is saved, it reads as the clean one. Damage gives a message, never a crash."""

import io
import os

import numpy as np
import openpyxl
import pytest

from ecostab.base.errors import InputError
from ecostab.base.text import printable
from ecostab.tables.abundances import read_abundances
from ecostab.tables.array import read_array
from ecostab.tables.matrix import read_matrix
from ecostab.tables.web import read_web
from tests.tables.saving import Habits, pick, read_growth, some_names, some_numbers

SEEDS = range(int(os.environ.get("ECOSTAB_FUZZ", 120)))
"""The variable asks for a longer search."""
GAPS, SLIPS = ["", "NA", "nan", "#N/A", "-", "?"], ["0.5?", "1O", "tbd", "inf", "#DIV/0!"]
SCRAPS = [*b"\0\t\n\r ,;\"'#%-.019eE[]\\\xff\xe2", b"NA", b"1e999", b"\x1b[2J", b"sep=", b"9" * 400]


def matrix_rows(random, names, values):
    """The rows in one of the layouts, and whether they name the species."""
    order = random.permutation(len(names))
    layout = pick(random, ["bare", "columns", "rows", "both", "reordered", "pairs"])
    if layout == "pairs":
        pairs = [[a, b, values[i, j]] for i, a in enumerate(names) for j, b in enumerate(names)]
        return [["focal", "competitor", "value"], *pairs], True
    if layout in ("bare", "columns"):
        return [names] * (layout == "columns") + values.tolist(), layout != "bare"
    order = order if layout == "reordered" else np.sort(order)
    header = [pick(random, ["", "species"]), *(names[j] for j in order)]
    body = [[name, *row[order]] for name, row in zip(names, values, strict=True)]
    return [header] * (layout != "rows") + body, True


def some_matrix(random):
    size = int(random.integers(3, 7))  # Over two columns, a title of two words is a header.
    values = some_numbers(random, (size, size))
    np.fill_diagonal(values, pick(random, [1, -1, -0.25]))
    return some_names(random, size), values


def series_rows(random, names, values):
    years = range(1998, 1998 + len(values))
    if random.random() < 0.5:
        return [["Year", *names], *([str(y), *row] for y, row in zip(years, values, strict=True))]
    rows = [[str(years[t]), names[s], value] for (t, s), value in np.ndenumerate(values)]
    return [["year", "species", "biomass"], *(rows[i] for i in random.permutation(len(rows)))]


def test_a_matrix_reads_the_same_however_it_is_saved(tmp_path):
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        names, values = some_matrix(random)
        rows, named = matrix_rows(random, names, values)
        table = read_matrix(Habits.draw(random).save(tmp_path / "a.csv", rows))
        assert np.array_equal(table.values, values), seed
        assert table.names == (names if named else [str(k + 1) for k in range(len(names))]), seed


def test_a_gap_or_slip_anywhere_in_a_matrix_is_never_taken_for_a_number(tmp_path):
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        rows, _ = matrix_rows(random, *some_matrix(random))
        cells = [
            (row, j) for row in rows for j, cell in enumerate(row) if not isinstance(cell, str)
        ]
        row, column = pick(random, cells)
        row[column] = pick(random, [*GAPS, *SLIPS])
        missing = 0.0 if row[column] in SLIPS else None
        with pytest.raises(InputError):
            read_matrix(Habits.draw(random).save(tmp_path / "a.csv", rows), missing=missing)
            pytest.fail(f"seed {seed}")


def test_a_vector_reads_the_same_however_it_is_saved(tmp_path):
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        names = some_names(random, int(random.integers(3, 7)))
        values = np.abs(some_numbers(random, len(names))) + 0.25
        order = random.permutation(len(names))
        named = [[names[k], values[k]] for k in order]
        rows = pick(
            random,
            [
                [[value] for value in values],
                [["growth"], *([value] for value in values)],
                [values.tolist()],
                named,
                [["species", "r"], *named],
                [[names[k] for k in order], values[order].tolist()],
            ],
        )
        path = Habits.draw(random).save(tmp_path / "r.csv", rows)
        assert np.array_equal(read_growth(path, names), values), seed


def test_a_time_series_reads_the_same_however_it_is_saved(tmp_path):
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        names = sorted(some_names(random, int(random.integers(2, 6))))
        values = np.abs(some_numbers(random, (int(random.integers(3, 8)), len(names))))
        path = Habits.draw(random).save(tmp_path / "a.csv", series_rows(random, names, values))
        (group,) = read_abundances(path).groups
        assert group.species == tuple(names), seed
        assert np.array_equal(group.values, values), seed


def damaged(random, contents):
    contents = bytearray(contents)
    for _ in range(random.integers(1, 6)):
        start = int(random.integers(len(contents) + 1))
        scrap = pick(random, [*SCRAPS, b"", b"", contents[start // 2 : start]])
        end = start + pick(random, [0, 1, 1, 3, 20, 10_000])
        contents[start:end] = bytes([scrap]) if isinstance(scrap, int) else scrap
    return contents


def binary_files():
    array, workbook, book = io.BytesIO(), io.BytesIO(), openpyxl.Workbook()
    np.save(array, np.eye(3))
    for row in np.eye(3).tolist():
        book.active.append(row)
    book.save(workbook)
    return array.getvalue(), workbook.getvalue()


@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_in_one_harmless_line(tmp_path):
    path, binaries, refused = tmp_path / "a.csv", binary_files(), 0
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        names, values = some_matrix(random)
        rows = pick(
            random, [matrix_rows(random, names, values)[0], series_rows(random, names, abs(values))]
        )
        whole = Habits.draw(random).save(path, rows).read_bytes()
        path.write_bytes(damaged(random, pick(random, binaries) if seed % 10 == 0 else whole))
        for read in (
            lambda: read_matrix(path).values,
            lambda names=names: read_growth(path, names),
            lambda: read_abundances(path).groups[0].values,
            lambda: read_abundances(path, transpose=True, combine="mean").groups[0].values,
            lambda: read_web(path).matrix,
            lambda: read_array(path).values,
        ):
            try:
                assert np.isfinite(read()).all(), seed
            except InputError as error:
                assert str(error).startswith("a.csv") and printable(str(error)) == str(error), seed
                refused += 1
    assert len(SEEDS) < refused < 6 * len(SEEDS)
