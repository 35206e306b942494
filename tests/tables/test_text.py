import csv
import io

import numpy as np
import pytest

from ecostab.tables.cells import to_number, to_numbers
from ecostab.tables.formats.text import TEXT, read_text


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("letters", ["ab1.", "aé草 ,", 'a,"'])
def test_cells_are_those_that_were_written(letters, quoting):
    random = np.random.default_rng(1)
    sizes = random.integers(0, 20, (3000, 3))
    rows = [["".join(random.choice(list(letters), size)) for size in row] for row in sizes]
    stream = io.StringIO()
    csv.writer(stream, quoting=quoting).writerows(rows)
    _, batches = read_text(f"sep=,\n{stream.getvalue()}".encode())
    cells = [cell for batch in batches for cell in batch.texts[batch.codes].tolist()]
    assert list(filter(None, cells)) == [c.strip() for row in rows for c in row if c.strip()]


def test_long_and_broken_cells_keep_their_lines():
    long = "Poa " * 30 + "annua"
    _, (batch,) = read_text(f'a,b\n"two\nlines",1\n{long}, "x, y"\n,\u00a02\n'.encode())
    assert batch.lines.tolist()[:4] == [1, 2, 4, 5]
    assert batch.texts[batch.codes].tolist()[2:8] == ["two\nlines", "1", long, "x, y", "", "2"]


@pytest.mark.parametrize("mark", [".", ",", "either"])
@pytest.mark.parametrize("cell", ["1.234", "1,234", "1_0", "-.5e3", "1 000", "nan", "", "5%"])
def test_many_numbers_are_read_as_one_is(cell, mark):
    expected = np.array([to_number(cell, mark), 2], float)
    np.testing.assert_array_equal(to_numbers(np.array([cell, "2"], TEXT), mark), expected)
