"""`analyze` and `series` as a user meets them."""

import csv
import io
from pathlib import Path

import pandas as pd
import pytest

from ecostab import InputError, analyze

MATRIX = ",a,b,c,r,K,wet\na,1,0.5,0.1,1,10,2\nb,0.2,1,0.3,2,20,3\nc,0,0.4,1,3,30,4\n"
HOSTILE = ["[bold]x", "=SUM(A1)", "\x1b[2J\x1b]0;title\x07"]
SHOWN = ["[bold]x", "=SUM(A1)", r"\x1b[2J\x1b]0;title\x07"]


@pytest.mark.parametrize(
    ("options", "growth"),
    [
        ([], [1, 2, 3]),
        (["--growth", "wet"], [2, 3, 4]),
        (["--growth", "0.5"], [0.5] * 3),
        (["--growth", "3,2,1"], [3, 2, 1]),
        (["--growth", "r.txt"], [7, 8, 9]),
        (["--growth", "r.txt", "--species", "c,a"], [9, 7]),
    ],
)
def test_growth_rates_come_from_a_column_a_number_or_a_file(options, growth, command):
    Path("a.csv").write_text(MATRIX)
    Path("r.txt").write_text("b 8\nc 9\na 7\n")
    document = command("analyze", "a.csv", *options, "--format", "json")
    assert document["traits"]["growth"] == growth


def test_the_report_says_how_the_file_was_read_and_ends_with_the_verdict(command):
    Path("a.csv").write_text(MATRIX)
    printed = command("analyze", "a.csv", "--species", "a,c", "--subsets", "--ascii")
    assert printed.isascii()
    assert all(title in printed for title in ("Eigenvalues", "Populations", "Total biomass"))
    assert "(invaded by c)" in printed
    assert printed.splitlines()[-13:] == [
        "a.csv: 2 species, read as competition form, where a positive entry harms.",
        "row = affected species: c harms a by 0.1.",
        "Growth: from 'r' in the same file.",
        "Capacity: from 'K' in the same file.",
        "Not used: 'wet'.",
        "Kept 2 of the 3 species.",
        "",
        "Feasible, stable.",
        "Leading real part -0.7, return time 1.429, reactivity -0.6995.",
        "Simulation: returns to the equilibrium; no species dies out.",
        "Lyapunov exponent without noise -0.7.",
        "Feasibility domain 0.2341.",  # 1/4 − arctan(0.1)/2π
        "Of 3 subsets: 3 feasible, 3 also stable, 1 also uninvadable.",
    ]


def test_a_data_frame_brings_its_names():
    frame = pd.DataFrame([[0.5, 1], [1, 0]], index=["a", "b"], columns=["b", "a"])
    result = analyze(frame, capacity=pd.Series({"b": 4, "a": 3}))
    assert (result.species, result.equilibrium) == (("a", "b"), pytest.approx([1, 4]))
    with pytest.raises(InputError, match="there is no growth for 'b'"):
        analyze(frame, growth={"a": 1, "c": 2})
    with pytest.raises(InputError, match="'b' has a row but no column"):
        analyze(frame.rename(columns={"b": "c"}))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("-1,0.5\n0.2,-1\n", [], "negative and there are no growth rates"),
        ("0,0.5\n0.2,0\n", [], "the diagonal is 0 for '1'"),
        ("1,0.5\n0.2,-1\n", [], "positive for '1' and negative for '2'"),
        ("-1,0.5\n0.2,-1\n", ["--form", "glv"], "needs growth rates"),
        ("-1,0.5\n0.2,-1\n", ["--growth", "1", "--capacity", "2"], "capacity belongs to"),
        ("-1,0.5\n0.2,-1\n", ["--form", "jacobian", "--remove", "1"], "not simulated"),
        ("1,1e60\n0.2,1\n", [], "sizes must lie between"),
        (MATRIX, ["--capacity", "0"], "must be above 0"),
        (MATRIX, ["--growth", "dry"], "not a number, a file, or a column"),
        (MATRIX, ["--growth", "1,2"], "must have 3 values"),
        (MATRIX, ["--species", "a,d"], "unknown species 'd'"),
        (MATRIX, ["--start", "-1"], "densities must lie between"),
        (MATRIX, ["--duration", "nan"], "duration must lie between"),
        (MATRIX, ["--size", "4"], "--size must lie between 1 and 3"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(text, options, message, command):
    Path("a.csv").write_text(text)
    assert message in command("analyze", "a.csv", *options, status=2)


def test_hostile_species_names_stay_text(command):
    pd.DataFrame([[1, 0.5, 0], [0, 1, 0.2], [0.1, 0, 1]], HOSTILE, HOSTILE).to_csv("a.csv")
    assert command("analyze", "a.csv", "--format", "json")["species"] == SHOWN
    printed = command("analyze", "a.csv", "--subsets", "--remove", HOSTILE[0])
    assert all(line.isprintable() for line in printed.split("\n"))
    assert ", ".join(SHOWN) in printed and "Simulation without [bold]x" in printed


def test_hostile_group_names_stay_text(command):
    rows = [(name, year, year, 2) for name in HOSTILE for year in (1, 2)]
    pd.DataFrame(rows, columns=["plot", "year", *HOSTILE[1:]]).to_csv("a.csv", index=False)
    printed = command("series", "a.csv")
    assert all(line.isprintable() for line in printed.split("\n"))
    assert all(name in printed for name in SHOWN)
    exported = csv.DictReader(io.StringIO(command("series", "a.csv", "--format", "csv")))
    assert {row["group"] for row in exported} == {SHOWN[0], "'=SUM(A1)", SHOWN[2]}
