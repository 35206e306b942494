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
