import gzip
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.sparse import csr_array

from ecostab.base.errors import InputError
from ecostab.tables.array import read_array
from ecostab.tables.matrix import read_matrix
from ecostab.tables.vector import read_cells
from tests.tables.saving import read_growth

NAMES = ["Ea", "Pa", "Sm"]
MATRIX = np.array([[1, 0.69, -0.18], [0.125, 1, 2.44], [0, 0.8, 1]])
CLEAN = ",Ea,Pa,Sm\nEa,1,0.69,-0.18\nPa,0.125,1,2.44\nSm,0,0.8,1\n"
BARE = "1,0.69,-0.18\n0.125,1,2.44\n0,0.8,1\n"
PAIRS = "focal,competitor,value\n" + "".join(
    f"{NAMES[i]},{NAMES[j]},{value}\n" for (i, j), value in np.ndenumerate(MATRIX)
)
QUOTED = re.sub(r"([A-Z]\w)", r'"\1"', CLEAN)

NAMED = {
    "clean": CLEAN,
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": "     Ea    Pa    Sm\nEa 1     0.69 -0.18\nPa 0.125 1  2.44\nSm 0 0.8 1",
    "write.csv": '""' + QUOTED,
    "write.table": QUOTED[1:].replace(",", " "),
    "names above only": "Ea,Pa,Sm\n" + BARE,
    "names beside only": CLEAN.partition("\n")[2],
    "names below": CLEAN.partition("\n")[2] + ",Ea,Pa,Sm\n",
    "savetxt header": "# Ea,Pa,Sm\n" + BARE,
    "columns in another order": ",Sm,Ea,Pa\nEa,-0.18,1,0.69\nPa,2.44,0.125,1\nSm,1,0,0.8\n",
    "titles and footnotes": f"Table 2\nFitted in 2019,,,\n\n{CLEAN}\nSource: ours,,,\n",
    "comments": "# alpha\n" + CLEAN.replace("2.44\n", "2.44  # unsure\n# ---\n"),
    "empty rows and columns": "".join(f",{line},,\n,,,,\n" for line in CLEAN.splitlines()),
    "markdown": "| | Ea | Pa | Sm |\n|---|---|---|---|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in CLEAN.splitlines()[1:]),
    "a sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "bare CR": CLEAN.replace("\n", "\r"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "a dash in Windows-1252": CLEAN.replace("-", "–").encode("cp1252"),
    "fractions and exponents": CLEAN.replace("0.125", "1/8").replace("0.69", "6.9E-01"),
    "totals": CLEAN.replace("\n", ",9\n").replace("Sm,9", "Sm,Total") + "Total,1,2,3,9\n",
    "long form": PAIRS,
    "long form with units": PAIRS.replace("value\n", "value\n-,-,per day\n"),
    "long form under a dated title": "Exported,2021\n" + PAIRS,
    "long form with a row index": "".join(
        f"{index or ''},{line}\n" for index, line in enumerate(PAIRS.splitlines())
    ),
    "long form, competitor first": re.sub(r"(?m)^(\w+),(\w+)", r"\2,\1", PAIRS),
}
UNNAMED = {
    "commas": BARE,
    "spaces": BARE.replace(",", "  "),
    "pandas": ",0,1,2\n" + "".join(f"{i},{row}\n" for i, row in enumerate(BARE.split())),
    "pandas without index": "0,1,2\n" + BARE,
    "write.csv": '"","V1","V2","V3"\n'
    + "".join(f'"{i}",{row}\n' for i, row in enumerate(BARE.split(), start=1)),
    "R's console": "     [,1] [,2] [,3]\n[1,] 1 0.69 -0.18\n[2,] 0.125 1 2.44\n[3,] 0 0.8 1\n",
    "a printed array": str(MATRIX),
    "an array's repr": repr(MATRIX),
}


@pytest.mark.parametrize("layout", NAMED)
def test_a_matrix_with_names(layout, save):
    table = read_matrix(save(NAMED[layout]))
    assert table.names == NAMES
    assert np.array_equal(table.values, MATRIX)


@pytest.mark.parametrize("layout", UNNAMED)
def test_a_matrix_without_names_is_numbered(layout, save):
    table = read_matrix(save(UNNAMED[layout]))
    assert table.names == ["1", "2", "3"]
    assert np.array_equal(table.values, MATRIX)


def test_names_with_spaces_and_digits_do_not_hide_the_tabs(save):
    table = read_matrix(save("Bromus sp. 2\tPoa annua\n1\t0,5\n0,2\t1\n"))
    assert table.names == ["Bromus sp. 2", "Poa annua"]


def test_headings_that_r_has_mangled_still_match(save):
    table = read_matrix(save(",X2b,Poa.annua\nPoa annua,0.5,1\n2b,1,0.2\n"))
    assert (table.names, table.values.tolist()) == (["Poa annua", "2b"], [[1, 0.5], [0.2, 1]])


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,Growth,Other\na,1,0.5,2,9\nb,0.2,1,3,9\n",
        "Genus,Interactions,,Growth,Other\na,1,0.5,2,9\nb,0.2,1,3,9\n,a,b,,\n",
        ",a,b\na,1,0.5\nb,0.2,1\nGrowth,2,3\n",
        "focal,competitor,alpha,Growth\na,a,1,2\na,b,0.5,2\nb,a,0.2,3\nb,b,1,3\n",
    ],
)
def test_values_beside_the_matrix_are_kept_apart(text, save):
    table = read_matrix(save(text))
    assert table.values.tolist() == [[1, 0.5], [0.2, 1]]
    assert read_cells(table.table, table.extras["Growth"], "growth", table.names).tolist() == [2, 3]


def test_workbooks_and_arrays(tmp_path):
    np.save(tmp_path / "a.npy", MATRIX)
    assert np.array_equal(read_matrix(tmp_path / "a.npy").values, MATRIX)

    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame(["Read me"]).to_excel(book, sheet_name="about", header=False, index=False)
        pd.DataFrame(MATRIX, NAMES, NAMES).to_excel(
            book, sheet_name="alpha", startrow=2, startcol=1
        )
        pd.DataFrame(1001 * MATRIX, NAMES, NAMES).to_excel(book, sheet_name="scaled")
    table = read_matrix(tmp_path / "a.xlsx")
    assert (table.names, table.values.tolist()) == (NAMES, MATRIX.tolist())
    assert "'alpha'" in table.notes[0]
    assert read_matrix(tmp_path / "a.xlsx", sheet="scaled").values == pytest.approx(1001 * MATRIX)
    with pytest.raises(InputError, match="did you mean 'scaled'"):
        read_matrix(tmp_path / "a.xlsx", sheet="scale")


def test_a_formula_without_a_stored_value_is_named(tmp_path):
    book = openpyxl.Workbook()
    for row in ([1, "=A1/2", 0], [0.2, 1, 0], [0, 0, 1]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"row 1, column 2: .* is a formula with no stored value"):
        read_matrix(tmp_path / "a.xlsx")


def test_pickled_objects_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[{}]], dtype=object))
    with pytest.raises(InputError, match="not an array of numbers"):
        read_matrix(tmp_path / "a.npy")


REFUSED = [
    (CLEAN.replace("2.44", ""), "line 3, column 4: the entry for 'Pa' and 'Sm' is empty"),
    (CLEAN.replace("2.44", "NA"), "line 3, column 4: the entry for 'Pa' and 'Sm' is 'NA'"),
    (CLEAN.replace("2.44", "2.4.4"), "is '2.4.4', which is not a finite number"),
    (CLEAN.replace("2.44", "1e999"), "is '1e999', which is not a finite number"),
    (CLEAN.replace("2.44", '"2,440"').replace("0.8", '"0,8"'), "either decimals or thousands"),
    (",a,b,c\na,1,,\nb,0.5,1,\nc,0.2,0.3,1\n", "line 2, column 3: the entry for 'a' and 'b'"),
    (CLEAN.replace("\nSm", "\nPv"), "line 4: 'Pv' has a row but no column; the header has 'Sm'"),
    (CLEAN.replace("\nSm", "\nEa"), "line 4, column 1: 'Ea' is already the name at line 2"),
    (CLEAN.rpartition("Sm")[0], "'Sm' has a column but no row"),
    ("1,0.5,0.1\n0.2,1,0.3\n", "lines 1 to 2 hold 2 rows and 3 columns"),
    (BARE.replace("2.44", "2,44"), "line 2, column 4: this row has more cells"),
    (PAIRS.replace("Sm,Ea,0.0\n", ""), "no line gives the entry for 'Sm' and 'Ea'"),
    (PAIRS.replace("Ea,Ea,1.0", "Ea,Ea,one"), "line 2, column 3: the entry for 'Ea' and 'Ea'"),
    (PAIRS.replace("Sm,Sm,1.0", "Sm,Sm,one"), "line 10, column 3: the entry for 'Sm' and 'Sm'"),
    (PAIRS + "Ea,Pa,0.7\n", "line 11: 'Ea' and 'Pa' are paired at line 3 already"),
    (CLEAN.replace("-0.18", "(0.18)"), "if it is negative, put a minus sign before it"),
    (",a,b,c\na,1,0,0\nb,low,low,low\nc,low,low,low\n", "line 3, column 2: the entry for 'b' and"),
    ("", "holds no data"),
    ("Ea,Pa,Sm\n", "found no numbers"),
    (gzip.compress(CLEAN.encode(), mtime=0), "compressed"),
    (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
    (b"PK\x03\x04 broken", "damaged"),
]


@pytest.mark.parametrize(("contents", "message"), REFUSED, ids=[m for _, m in REFUSED])
def test_a_refusal_names_the_cause_and_the_cell(contents, message, save):
    with pytest.raises(InputError, match=f"^a.csv.*{re.escape(message)}"):
        read_matrix(save(contents))


@pytest.mark.parametrize("text", [CLEAN.replace("Sm,0", "Sm,NA"), PAIRS.replace("Sm,Ea,0.0\n", "")])
def test_gaps_are_filled_on_request_and_counted(text, save):
    table = read_matrix(save(text), missing=0.0)
    assert np.array_equal(table.values, MATRIX)
    assert table.notes == ["Took 1 gap for 0."]


def test_a_folder_or_an_absent_file_is_named(tmp_path):
    with pytest.raises(InputError, match="it is a folder"):
        read_matrix(tmp_path)
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        read_matrix(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    "headings",
    [
        "Target.taxon,Source.taxon",
        "focalSp,neighbour_id",
        "sp1,sp2",
        "effect_on,effect_of",
        "i,j",
        "invader,resident",
        "species,affected_by",
        "species,other",
    ],
)
def test_headings_that_show_the_direction(headings, save):
    table = read_matrix(save(PAIRS.replace("focal,competitor", headings)))
    assert np.array_equal(table.values, MATRIX)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (PAIRS.replace("focal,competitor", "host,guest"), "--columns guest,host,value"),
        (PAIRS.replace("focal,competitor", "sp2,sp1"), "--columns sp1,sp2,value"),
        ("i,j,mean,weight\na,a,1,5\na,b,2,5\nb,a,3,5\nb,b,4,6\n", "--columns i,j,mean"),
        (CLEAN.replace("2.44", "-99"), "--na=-99"),
        (CLEAN.replace("2.44", "9999"), "--na 9999"),
        ("yr,sp,a,b\n2001,a,1,0\n2001,b,0,1\n2002,a,2,0\n2002,b,0,2\n", "--where yr=2001"),
        (",a,b,mass\na,1,0,5\nb,0,1,6\n", "--exclude mass"),
        ("1\n" * 300_000, "is no list of pairs"),
        ("1," * 300_000, "a row has 300,001 cells"),
        (("1," * 2000 + "1\n") * 3, "the limit is 500 species"),
    ],
    ids=lambda value: value[:20],
)
def test_doubt_stops_with_the_option_that_settles_it(text, advice, save):
    with pytest.raises(InputError, match=re.escape(advice)):
        read_matrix(save(text))


def test_a_symmetric_list_needs_no_direction(save):
    table = read_matrix(save("host,guest,value\na,a,1\na,b,3\nb,a,3\nb,b,2\n"))
    assert table.values.tolist() == [[1, 3], [3, 2]]


def test_a_growth_rate_may_name_its_species_twice(save):
    pairs = "beta,a,a,-1\nbeta,a,b,3\nbeta,b,a,4\nbeta,b,b,-2\n"
    table = read_matrix(save(f"term,target,source,value\nmu,a,a,7\nmu,b,b,8\n{pairs}"))
    assert table.values.tolist() == [[-1, 3], [4, -2]]
    assert read_cells(table.table, table.extras["mu"], "growth", table.names).tolist() == [7, 8]


def test_options_choose_the_rows_and_columns(save):
    path = save("yr,sp,a,b,mass\n2001,a,1,0,5\n2001,b,0,1,6\n2002,a,2,-99,5\n2002,b,0,2,6\n")
    table = read_matrix(path, where="yr=2002", exclude="mass", na="none")
    assert table.values.tolist() == [[2, -99], [0, 2]]


def test_the_objects_of_matlab_and_numpy(tmp_path):
    savemat(tmp_path / "a.mat", {"fit": {"A": csr_array(MATRIX), "note": "x"}, "r": [1, 2, 3]})
    np.savez(tmp_path / "a.npz", A=MATRIX, r=[1, 2, 3], other=np.array([{}]))
    for name in ("a.mat", "a.npz"):
        assert np.array_equal(read_matrix(tmp_path / name).values, MATRIX)
        assert read_array(f"{tmp_path / name}:r").values.tolist() == [1, 2, 3]
        with pytest.raises(InputError, match="unknown object 'B'"):
            read_matrix(tmp_path / name, object="B")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        (",u,v,w\nb,1,2,3\na,4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        (",0,1,2\n0,1,2,3\n1,4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        (",b,a\nb,1,2\na,3,4\n", [[1, 2], [3, 4]]),
        ("1,2\n3,4\n5,6\n", [[1, 2], [3, 4], [5, 6]]),
        ("name,x\nb,1\na,2\n", [1, 2]),
        ("b,a\n1,2\n", [1, 2]),
        ("0.5\n2\n3\n", [0.5, 2, 3]),
        ("0,5\n2,25\n3\n", [0.5, 2.25, 3]),
        ("0.5 2 3\n", [0.5, 2, 3]),
    ],
)
def test_an_array_of_any_shape(text, values, save):
    assert read_array(save(text)).values.tolist() == values


def test_a_chosen_column_may_have_units_and_a_total(save):
    path = save("name,size,rate\n,mm,1/d\na,5,1\nb,6,2\nTotal,11,3\n")
    assert read_array(f"{path}:rate").values.tolist() == [1, 2]


def test_the_advice_on_a_column_has_the_whole_path(save):
    path = save("name,lambda,size\na,5,1\nb,6,2\n")
    with pytest.raises(InputError, match=re.escape(f"{path}:lambda")):
        read_growth(path, ["a", "b"])


def test_columns_that_are_not_the_rows_keep_their_names(save):
    path = save(",x,y\na,1,2\nb,3,4\n")
    assert (read_array(path).names, read_array(path).columns) == (["a", "b"], ["x", "y"])
    assert read_array(path, transpose=True).names == ["x", "y"]
    assert read_array(save(",b,a\na,1,2\nb,3,4\n")).columns == []


@pytest.mark.parametrize(
    "text",
    [
        "name,x\na,NA\nb,1\nc,2\n",
        "NA\n1\n2\n",
        "a,about 0.5\nb,1\nc,2\n",
        "a,,,\nb,1,2,3\nc,3,4,5\n",
    ],
)
def test_an_array_never_loses_a_row_without_numbers(text, save):
    with pytest.raises(InputError, match="the entry for"):
        read_array(save(text))
