"""A doubtful file stops, and the options that the message gives first lead to the right answer."""

import re
import shlex

import numpy as np
import pytest

from ecostab import InputError, analyze, series

SPECIES = ["Poa annua", "Poa alpina", "Carex alpina"]
COUNTS = np.array([[[6, 51, 57], [44, 8, 24], [16, 48, 11], [18, 20, 44]],
                   [[57, 8, 59], [46, 35, 29], [2, 55, 16], [3, 1, 37]]])  # fmt: skip
STABILITY = [total.mean() / total.std(ddof=1) for total in COUNTS.sum(axis=2)]
YEARS = [2015, 2016, 2017, 2018]


def text(*rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def long_form(header, plots="AB"):
    rows = ([YEARS[t], plots[p], SPECIES[s], n] for (p, t, s), n in np.ndenumerate(COUNTS))
    return text([header], *rows)


def wide_form(header, labels, counts=COUNTS[0]):
    return text([header, *SPECIES], *([a, *row] for a, row in zip(labels, counts, strict=True)))


def follow(read, path):
    """The result once each message's first advice is taken, and the options that this came to."""
    options = {}
    for _ in range(5):
        try:
            return read(path, **options), options
        except InputError as error:
            advice = shlex.split(re.search(r"(?:add|as in) (--.*?)(?:, |$)", str(error))[1])
        while advice and advice[0].startswith("--"):
            name, value, *advice = advice
            options[name[2:]] = value
    raise AssertionError(f"still refused with {options}")


def stability(result):
    return [group.stability for group in result.groups]


@pytest.mark.parametrize("plots", ["AB", "12", ["P1", "P2"]])
@pytest.mark.parametrize(
    "header",
    [
        "Jahr,Fläche,Art,Deckung",
        "vuosi,ruutu,laji,peittävyys",
        "年份,样方,物种,多度",
        "year,enclosure,species,count",
    ],
)
def test_long_form_under_unknown_headings(save, header, plots):
    result, _ = follow(series, save(long_form(header, plots)))
    assert stability(result) == pytest.approx(STABILITY)


def test_numbered_plots_in_wide_form(save):
    labels = [f"{year},{tank}" for tank in (1, 2) for year in YEARS]
    result, options = follow(series, save(wide_form("year,tank", labels, COUNTS.reshape(8, 3))))
    assert options == {"group": "tank"}
    assert stability(result) == pytest.approx(STABILITY)


@pytest.mark.parametrize(
    ("header", "labels", "time"),
    [
        ("Winter", ["2015/16", "2016/17", "2017/18", "2018/19"], "Winter"),
        ("Datum", ["14.04.2020", "12.05.2020", "10.06.2020", "15.07.2020"], "Datum"),
        ("transfer", [1, 2, 3, 4], "transfer"),
        ("month,year", ["5,2019", "6,2019", "5,2020", "6,2020"], "year,month"),
        (
            "year,date",
            ["2019,14/5/2019", "2019,2/6/2019", "2020,9/5/2020", "2020,1/6/2020"],
            "date",
        ),
    ],
)
def test_times_under_other_headings(save, header, labels, time):
    result, options = follow(series, save(wide_form(header, labels)))
    assert options == {"time": time}
    assert result.groups[0].biomass.tolist() == COUNTS[0].sum(axis=1).tolist()


def test_a_genus_is_advised_with_its_epithet(save):
    path = save(long_form("year,plot,Gattung,Art,count").replace(" ", ","))
    result, options = follow(series, path)
    assert options == {"species": "Gattung,Art"}
    assert [group.richness for group in result.groups] == [3, 3]


def test_times_that_recur_across_the_header_are_named_as_the_cause(save):
    rows = ([name, *row] for name, row in zip(SPECIES, COUNTS.reshape(8, 3).T, strict=True))
    with pytest.raises(InputError, match="several columns are for the time '2015'"):
        series(save(text(["species", *YEARS, *YEARS], *rows)))


def test_the_estimate_is_advised_and_not_its_error(save):
    pairs = "focal,competitor,se,mean\na,a,0.1,1\na,b,0.1,0.5\nb,a,0.1,0\nb,b,0.1,1\n"
    assert follow(analyze, save(pairs))[0].equilibrium == pytest.approx([0.5, 1])


def test_pairs_whose_sources_r_has_respelled(save):
    pairs = "Var1,Var2,value\nP a,P.a,1\nP a,C.n,0.5\nC n,P.a,0\nC n,C.n,1\n"
    assert analyze(save(pairs)).equilibrium == pytest.approx([0.5, 1])


@pytest.mark.parametrize(
    ("right", "slip"),
    [
        ("2016,A,Poa annua", "2016,A,poa annua"),
        ("2016,A,Poa annua", "2016,A,Poa_annua"),
        ("2015,A,Poa annua", "2015,a,Poa annua"),
    ],
)
def test_a_slip_in_a_name_is_merged_on_request(save, right, slip):
    path = save(long_form("year,plot,species,count").replace(right, slip))
    result, options = follow(series, path)
    assert options == {"spellings": "merge"}
    assert [group.richness for group in result.groups] == [3, 3]
    assert stability(result) == pytest.approx(STABILITY)


def test_names_that_alone_tell_rows_apart_are_two(save):
    result = series(save(long_form("year,treatment,species,count", "Nn")))
    assert stability(result) == pytest.approx(STABILITY)


@pytest.mark.parametrize(
    ("delimiter", "thousands"), [(";", "."), ("\t", "."), (",", ","), ("\t", ",")]
)
def test_thousands_that_could_be_decimals(save, delimiter, thousands):
    counts = 137 * COUNTS[0]
    cells = [[f'"{n:,}"'.replace(",", thousands) for n in row] for row in counts]
    rows = ([year, *row] for year, row in zip(YEARS, cells, strict=True))
    counts[1, 1] = 959
    written = text(["year", *SPECIES], *rows, delimiter=delimiter)
    path = save(written.replace(f"1{thousands}096", "959"))
    with pytest.raises(InputError, match="either decimals or thousands; add --decimal"):
        series(path)
    result = series(path, decimal="comma" if thousands == "." else "point")
    assert result.groups[0].biomass.tolist() == counts.sum(axis=1).tolist()


@pytest.mark.parametrize(
    ("written", "totals"),
    [
        ("year;a;b\n1;1.234.567;6.987\n2;5;1.000\n3;4;2\n", [1_241_554, 1005, 6]),
        ("year;a;b\n1;0.250;6.987\n2;500;1.000\n3;4;2\n", [7.237, 501, 6]),
        ("day\ta\tb\n50\t1.250\t6.987\n100\t5.000\t1.000\n150\t4.000\t2.000\n", [8.237, 6, 6]),
    ],
)
def test_other_numbers_can_settle_the_decimal_mark(save, written, totals):
    assert series(save(written)).groups[0].biomass == pytest.approx(totals)


def test_a_total_among_the_species_in_long_form(save):
    sums = np.ndenumerate(COUNTS.sum(axis=2))
    totals = text(*([YEARS[t], "AB"[p], "All species", n] for (p, t), n in sums))
    with pytest.raises(InputError, match="add --exclude 'All species'"):
        series(path := save(long_form("year,plot,species,count") + totals))
    assert [group.richness for group in series(path, exclude="All species").groups] == [3, 3]


def test_statistics_under_the_times_are_left_out(save):
    below = "Mean,21,31.8,34\nSD,16.2,21.1,20.5\nGesamt,84,127,136\n"
    assert stability(series(save(wide_form("year", YEARS) + below))) == pytest.approx(STABILITY[:1])


def test_capacities_saved_with_a_matrix_are_not_passed_over(tmp_path):
    np.savez(path := tmp_path / "fit.npz", alpha=[[1, 0.5], [0, 1]], K=[10, 8])
    with pytest.raises(InputError, match=re.escape(f"add --capacity {path}:K to use it")):
        analyze(path)
    assert analyze(path, capacity=f"{path}:K").equilibrium == pytest.approx([6, 8])
    assert analyze(path, capacity=1).equilibrium == pytest.approx([0.5, 1])


def test_every_column_taken_for_a_species_is_listed(save):
    names = [f"Poa {letter * 3}" for letter in "abcdefghijklmnopqrst"]
    counts = np.random.default_rng(1).poisson(20, (4, len(names)))
    result = series(save(text(["year", *names], *np.column_stack([YEARS, counts]))))
    assert all(name in result.reading[0] for name in names)


@pytest.mark.parametrize(
    ("header", "beside"),
    [("mean,n", lambda row: 4), ("pct_cov,N", len), ("captures,mass", lambda row: len(row[2]))],
)
def test_a_sample_size_or_a_body_mass_is_no_abundance(save, header, beside):
    rows = [line.split(",") for line in long_form("").split("\n")[1:-1]]
    path = save(text([f"year,plot,species,{header}"], *([*row, beside(row)] for row in rows)))
    assert stability(follow(series, path)[0]) == pytest.approx(STABILITY)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Poa annua_sd", [2, 7, 3, 5]),
        ("years_since_fire", [3, 4, 5, 6]),
        ("x,y", ["451200,5411000"] * 4),
        ("time", ["9:30", "10:00", "9:30", "11:15"]),
    ],
)
def test_what_stands_beside_the_year_is_left_out(save, header, cells):
    labels = [f"{year},{cell}" for year, cell in zip(YEARS, cells, strict=True)]
    result, _ = follow(series, save(wide_form(f"year,{header}", labels)))
    assert result.groups[0].biomass.tolist() == COUNTS[0].sum(axis=1).tolist()


def test_unknown_species_are_no_covariate(save):
    path = save(wide_form("year", YEARS).replace("Carex alpina", "UNK"))
    assert stability(series(path)) == pytest.approx(STABILITY[:1])


def test_the_heading_of_the_values_can_put_the_direction_in_doubt(save):
    pairs = "Species A,Species B,effect of A on B\na,a,1\nb,a,0.5\na,b,0\nb,b,1\n"
    with pytest.raises(InputError, match="which species is affected"):
        analyze(save(pairs))
    other_way = pairs.replace("A on B", "B on A")
    assert analyze(save(other_way)).equilibrium == pytest.approx([1, 0.5])
