import datetime
import gzip
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ecostab.base.errors import InputError
from ecostab.tables.abundances import read_abundances

VALUES = [[1.5, 4], [0, 5], [3, 1200.25]]
WIDE = "year,Bromus,Poa\n2001,1.5,4\n2002,0,5\n2003,3,1200.25\n"
LONG = (
    "species,year,biomass\n"
    "Poa,2003,1200.25\nBromus,2001,1.5\nPoa,2001,4\nPoa,2002,5\nBromus,2003,3\n"
)
LAYOUTS = {
    "wide": WIDE,
    "long, unsorted, without absences": LONG,
    "bare CR": LONG.replace("\n", "\r"),
    "years across": "species,2001,2002,2003\nBromus,1.5,0,3\nPoa,4,5,1200.25\n",
    "years across, names last": "2003,2001,2002,species\n3,1.5,0,Bromus\n1200.25,4,5,Poa\n",
    "years across, from R": '"","X2001","X2002","X2003"\n"Bromus",1.5,0,3\n"Poa",4,5,1200.25\n',
    "years across, with year in the corner": "year,2001,2002,2003\nBromus,1.5,0,3\nPoa,4,5,1200.25",
    "row numbers saved twice": "X,year,Bromus,Poa\n1,2001,1.5,4\n2,2002,0,5\n3,2003,3,1200.25\n",
    "days of the year": "year,yday,Bromus,Poa\n2001,90,1.5,4\n2002,99,0,5\n2003,95,3,1200.25\n",
    "write.table": '"year" "Bromus" "Poa"\n"1" 2001 1.5 4\n"2" 2002 0 5\n"3" 2003 3 1200.25\n',
    "years as row names": WIDE.removeprefix("year"),
    "a German spreadsheet": "Jahr;Bromus;Poa\n2001;1,5;4\n2002;0;5\n2003;3;1.200,25\n",
    "thousands": WIDE.replace("1200.25", '"1,200.25"'),
    "titles and a footnote": f"Konza, plot 7\n\n{WIDE}\nCollected in May\n",
    "units in the header": LONG.replace("year,biomass", "Year,Biomass (g/m2)"),
    "a row of units": WIDE.replace("Poa\n", "Poa\n,g/m2,g/m2\n"),
    "a row of dashes for units": LONG.replace("biomass\n", "biomass\n,,-\n"),
    "a header in two rows": WIDE.replace("Bromus,Poa", "Grasses,\n,Bromus,Poa"),
    "unheaded remarks": "year,Bromus,Poa\n2001,1.5,4,dry\n2002,0,5,wet\n2003,3,1200.25,dry",
    "a temperature headed T": "T,day,Bromus,Poa\n9,2001,1.5,4\n7,2002,0,5\n8,2003,3,1200.25\n",
    "totals": "year,Bromus,Poa,Total\n2001,1.5,4,5.5\n2002,0,5,5\n2003,3,1200.25,1203.25\n"
    "Total,4.5,1209.25,1213.75\n",
    "remarks": "year,Bromus,Poa,notes\n2001,1.5,4,dry\n2002,0,5,\n2003,3,1200.25,2 fires\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_table(layout, save):
    (group,) = read_abundances(save(LAYOUTS[layout])).groups
    assert group.times.tolist() == [2001, 2002, 2003]
    assert group.species == ("Bromus", "Poa")
    assert group.values.tolist() == VALUES


DATES = [datetime.datetime(*day) for day in ((2002, 4, 14), (2001, 3, 12), (2001, 11, 2))]
YEARS = [2001 + 70 / 366, 2001 + 305 / 366, 2002 + 103 / 366]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%d %b %Y",
        "%B %d, %Y",
    ],
)
def test_dates_are_put_in_order(pattern, save):
    rows = "".join(f"{date:{pattern}};{index};1\n" for index, date in enumerate(DATES))
    (group,) = read_abundances(save("date;a;b\n" + rows)).groups
    assert group.times == pytest.approx(YEARS, abs=1e-9)
    assert group.values[:, 0].tolist() == [1, 2, 0]


def test_dates_in_a_workbook(tmp_path):
    pd.DataFrame({"date": DATES, "a": [0, 1, 2], "b": 1.125}).to_excel(tmp_path / "a.xlsx")
    (group,) = read_abundances(tmp_path / "a.xlsx").groups
    assert group.times == pytest.approx(YEARS, abs=1e-9)
    assert group.values.tolist() == [[1, 1.125], [2, 1.125], [0, 1.125]]


def test_dates_that_could_be_read_two_ways_are_not_guessed(save):
    table = read_abundances(save("date,a,b\n03/04/2001,1,1\n05/01/2001,2,1\n"))
    assert table.groups[0].times.tolist() == [1, 2]
    assert "day or month first" in table.reading[-1]


def test_several_columns_can_make_the_time(save):
    path = save("year,month,a,b\n2002,1,3,1\n2001,10,2,1\n2001,9,1,1\n")
    with pytest.raises(InputError, match=r"1 sample .by .month.. at .2002.*--time"):
        read_abundances(path)
    (group,) = read_abundances(path, time="year,month").groups
    assert group.values.tolist() == [[1, 1], [2, 1], [3, 1]]


PLOTS = "site,plot,year,a,b\nN,10,1,1,2\nN,10,2,3,4\nN,2,1,10,20\nN,2,2,30,40\nS,2,1,5,6\n"


def test_plots_are_found_and_can_be_pooled(save):
    path = save(PLOTS)
    assert [group.group for group in read_abundances(path).groups] == ["N / 2", "N / 10", "S / 2"]
    table = read_abundances(path, group="site")
    assert table.groups[0].values.tolist() == [[11, 22], [33, 44]]
    assert "summed over 'plot'" in table.reading[1]
    everything = read_abundances(path, group="none", combine="sum").groups[0]
    assert everything.values.tolist() == [[16, 28], [33, 44]]


def test_options_name_the_columns(save):
    path = save("when,who,where,fresh,dry\n1,a,x,10,1\n2,a,x,20,2\n1,b,x,30,3\n")
    with pytest.raises(InputError, match=r"no column of times among 'when'.*--time"):
        read_abundances(path)
    (group,) = read_abundances(
        path, time="when", species="who", abundance="dry", group="where"
    ).groups
    assert (group.group, group.values.tolist()) == ("x", [[1, 3], [2, 0]])


def test_in_wide_form_the_species_can_be_chosen(save):
    table = read_abundances(save("year,a,rain,b\n1,1,700,2\n2,3,650,4\n"), species="a,b")
    assert table.groups[0].values.tolist() == [[1, 2], [3, 4]]
    assert table.reading[-1] == "Not used: 'rain'."


def test_a_name_like_a_formula_is_a_species_and_not_a_total(save):
    (group,) = read_abundances(save("year,=SUM(A1),b\n1,1,2\n2,3,4\n")).groups
    assert group.species == ("=SUM(A1)", "b")


def test_gaps_are_absences_or_skipped_only_on_request(save):
    path = save(WIDE.replace(",0,", ",NA,"))
    with pytest.raises(InputError, match=r"line 3, column 2: .* 'Bromus' is 'NA'; --missing 0"):
        read_abundances(path)
    assert read_abundances(path, missing="0").groups[0].values.tolist() == VALUES
    assert np.array_equal(read_abundances(path, missing="skip").groups[0].values, VALUES[::2])


def test_names_that_differ_only_in_case_get_a_warning_if_kept(save):
    table = read_abundances(save(LONG.replace("Poa,2002", "poa,2002")), spellings="keep")
    assert table.reading[-1] == "'Poa' and 'poa' count as two species."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace(",0,", ",-999,"), "line 3, column 2: the abundance of 'Bromus' cannot be"),
        (WIDE.replace(",0,", ",trace,"), "line 3, column 2: the abundance of 'Bromus' is 'trace'"),
        (WIDE.replace("2002", "2OO2"), "line 3, column 1: the time '2OO2' is not a number"),
        (WIDE.replace("2002", ""), "line 3, column 1: 'year' has no value here"),
        (WIDE.replace("1.5", "1,5"), "line 2, column 4: this row has more cells"),
        (WIDE.replace("2001,1.5,4", "12/03/2001,NA,NA"), "line 2, column 2"),
        (LONG + "Poa,2002,6\n", "line 7: 'Poa' at '2002' is at line 5 already"),
        ("year,a,b\n", "it needs a header"),
        ("1\n2\n", "it needs a header"),
    ],
)
def test_a_refusal_names_the_cause_and_the_cell(text, message, save):
    with pytest.raises(InputError, match=re.escape(message)):
        read_abundances(save(text))


ACROSS = "species,2001,2002,2003\nBromus,1.5,0,3\nPoa,4,5,1200.25\n"
READ = {
    "no header, by numbers": (LONG.partition("\n")[2], {"time": "2", "species": "1"}),
    "a column of row numbers": (
        "#,year,Bromus,Poa\n1,2001,1.5,4\n2,2002,0,5\n3,2003,3,1200.25\n",
        {},
    ),
    "no times": ("Bromus,Poa\n1.5,4\n0,5\n3,1200.25\n", {"time": "rows"}),
    "an unusual heading over the species": (ACROSS.replace("species", "Art"), {"transpose": True}),
    "samples across": (ACROSS.replace(",200", ",S"), {"transpose": True}),
    "weeks across": (ACROSS.replace(",200", ",Week "), {}),
    "dates across": (ACROSS.replace(",200", ",2001-03-0"), {}),
    "dates across, no corner": (ACROSS.replace(",200", ",2001-03-0").replace("species", ""), {}),
    "dates down, no corner": (WIDE.replace("\n200", "\n2001-03-0")[4:], {}),
    "a species left out": (LONG + "litter,2002,NA\n", {"exclude": "litter"}),
    "a coded gap": (WIDE.replace(",0,", ",-99.0,"), {"na": -99, "missing": 0}),
    "a worded gap": (WIDE.replace(",0,", ",Lost,"), {"na": ["lost"], "missing": "0"}),
    "one depth": (
        "depth,year,Bromus,Poa\n5,2001,1.5,4\n5.0,2002,0,5\n5,2003,3,1200.25\n9,2003,1,1\n",
        {"where": {"depth": 5}},
    ),
    "two files joined": (WIDE.replace("2003", "year,Bromus,Poa\n2003"), {}),
}


@pytest.mark.parametrize("layout", READ)
def test_options_settle_what_the_file_does_not(layout, save):
    text, options = READ[layout]
    (group,) = read_abundances(save(text), **options).groups
    assert (group.species, group.values.tolist()) == (("Bromus", "Poa"), VALUES)


def numbered(header, more=""):
    """Rows for three years, each with the codes 4 and 5 in the second column."""
    rows = [f"{y},{code},{y * code}{',7' if more else ''}" for y in (1, 2, 3) for code in (4, 5)]
    return "\n".join([header + more, *rows])


@pytest.mark.parametrize("heading", ["exclosure_id", "survey round", "visit", "mes"])
def test_the_numbers_of_samples_are_no_species(heading, save):
    (group,) = read_abundances(save(numbered(f"year,{heading},a", ",b")), combine="mean").groups
    assert group.values.tolist() == [[4.5, 7], [9, 7], [13.5, 7]]


@pytest.mark.parametrize(
    ("text", "totals"),
    [
        ('"","X1","X2"\n"1",5,2\n"2",4,6\n"3",1,1\n', [7, 10, 2]),
        ("year,a,b\n1,999,2\n2,530,40\n", [1001, 570]),
        ("year,stake,Poa annua,Poa nana\n1,oak,1,2\n1,elm,3,4\n2,oak,1,1\n2,elm,0,1\n", [10, 3]),
        ("year,side,a,b\n1,east,1,2\n1,west,3,4\n2,east,1,1\n2,west,0,1\n", [10, 3]),
    ],
)
def test_little_doubt_needs_no_further_option(text, totals, save):
    (group,) = read_abundances(save(text), group="none").groups
    assert group.values.sum(axis=1).tolist() == totals


def test_columns_of_one_year_are_combined_on_request(save):
    path = save("species,2001,2001,2002\na,1,3,4\nb,4,6,7\n")
    with pytest.raises(InputError, match="--combine"):
        read_abundances(path)
    assert read_abundances(path, combine="mean").groups[0].values.tolist() == [[2, 5], [4, 7]]


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(save):
    notes = {3: '"dry', 30: 'pot of 5"'}
    rows = "".join(f"{year},{year},2,{notes.get(year, '')}\n" for year in range(40))
    assert len(read_abundances(save("year,a,b,notes\n" + rows)).groups[0].times) == 40


def test_a_few_depths_are_samples(save):
    rows = "".join(f"{y},0.5,a,4\n{y},1.5,a,2\n{y},1.5,b,6\n" for y in range(5))
    (group,) = read_abundances(save("year,z,species,n\n" + rows), combine="mean").groups
    assert group.values[0].tolist() == [3, 3]


def test_a_lone_999_is_believed_only_on_request(save):
    path = save("year,a,b\n1,999,2\n2,30,40\n")
    with pytest.raises(InputError, match=r"line 2, column 2: .*--na 999, or --na none"):
        read_abundances(path)
    assert read_abundances(path, na="none").groups[0].values.tolist() == [[999, 2], [30, 40]]


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("year,Temp (°C),a,b\n1,9,1,2\n2,8,3,4\n", {}, "--exclude 'Temp (°C)'"),
        ("year,a,nTraps,Lat,b\n1,9,1,2,3\n2,8,3,4,5\n", {"exclude": "Lat"}, "--exclude Lat,nTraps"),
        ("year,a,b\n1,9999,2\n2,3,4\n", {}, "--na 9999"),
        (
            "year,code,pct,ht\n1,ab,1,2\n1,cd,3,4\n2,ab,1,1\n2,cd,1,1\n",
            {"group": "none"},
            "--species code",
        ),
        ("year,aou,count\n1,4740,1\n1,4880,3\n", {"group": "none"}, "--species"),
        ("year,species,weight\n1,vole,21\n1,vole,30\n", {}, "--abundance rows"),
        (
            "year,species,unit,value\n1,a,g,2\n1,b,g,2\n1,a,ind,3\n1,b,ind,3\n",
            {"group": "none"},
            "--where unit=g",
        ),
        ("year,tank,a,b\n1,x,1,2\n1,y,3,4\n2,x,1,1\n", {"group": "none"}, "--combine mean"),
        ("year,species,n,ht\n1,a,1,51\n1,a,2,62\n1,b,2,9\n", {"group": "none"}, "line 2 already"),
        (",S1,S2,S3\nbrome,1,2,3\ndock,4,5,6\n", {}, "--transpose"),
        (",1,2,3\n1,5,2,3\n2,4,5,6\n", {}, "--transpose"),
        ("2001,4,5\n2002,6,1\n2003,1,1\n", {}, "--time 1"),
        ("0,4,5\n7,6,1\n14,1,1\n21,2,2\n", {}, "--time 1"),
        (",s1,s2\n907,1,2\n58213,5,2\n", {}, "--transpose"),
        ("year,pH,hours_searched,a\n1,7,1,2\n2,8,3,4\n", {}, "--exclude pH,hours_searched"),
        (numbered("year,aou,n"), {"group": "none"}, "--species aou"),
        (numbered("year,aou,a", ",b"), {"group": "none"}, "--species aou"),
        ("year,nsites,a,b\n1,9,1,2\n2,8,3,4\n", {}, "--exclude nsites"),
        ("year,variable,value\n1,a,1\n1,rainfall,9\n", {}, "--exclude rainfall"),
        ("kind,year,species,n\ncount,1,a,1\nplace,1,east,9\n", {}, "--where kind=count"),
        ("set,year,species,n\nA,1,a,1\nA,2,a,2\nB,NA,east,9\n", {}, "--where set=A"),
        ("year,a,b\n1,999,2\n2,999,40\n", {}, "--na 999"),
        (numbered("year,code,relcov", ",ht"), {"group": "none"}, "--species code"),
        ("year,a,b,All\n1,1,2,3\n2,2,5,7\n3,0,1,1\n4,4,4,8\n", {}, "--exclude All"),
        ("year,species,trap_nights\n1,a,9\n2,a,20\n", {}, "--abundance rows"),
        ("year,code,pct,height\n1,ab,1,2\n1,cd,3,4\n", {}, "--species code"),
        (LONG, {"where": "species=Pao"}, "choose from Poa, Bromus"),
        (LONG, {"where": "plot=1"}, "there is no column 'plot'"),
        (LONG, {"exclude": "Carex"}, "unknown column or species 'Carex'"),
    ],
)
def test_doubt_stops_with_the_option_that_settles_it(text, options, advice, save):
    with pytest.raises(InputError, match=re.escape(advice)):
        read_abundances(save(text), **options)


def test_species_named_after_the_weather_are_species(save):
    names = ["night heron", "rainbow trout", "snow goose", "water vole"]
    path = save(f"year,{','.join(names)}\n1,1,2,3,4\n2,4,3,2,2\n")
    assert read_abundances(path).groups[0].species == tuple(names)


def test_the_same_samples_each_time_are_summed(save):
    rows = "".join(f"{y},{pen},{y},{n}\n" for y in (1, 2) for n, pen in enumerate(("A1", "B1")))
    (group,) = read_abundances(save("year,pen,a,b\n" + rows), group="none").groups
    assert group.values.tolist() == [[2, 1], [4, 1]]


def test_a_time_with_only_excluded_species_was_still_sampled(save):
    path = save("year,species,cover\n1,a,2\n2,bare,100\n3,a,4\n")
    assert read_abundances(path, exclude="bare").groups[0].values.tolist() == [[2], [0], [4]]


def test_absent_cells_are_counted_when_they_are_most(save):
    table = read_abundances(save("year,species,n\n1,a,1\n2,b,1\n3,c,1\n"))
    assert table.reading[-1].startswith("67% of the cells")


@pytest.mark.parametrize(
    "text",
    [
        "#OTU ID\ts3\ts1\ts2\ts4\ttaxonomy\na\t3\t1\t2\t9\tk__A\nb\t6\t4\t5\t9\tk__B\n",
        "sample,a,b\ns3,3,6\ns1,1,4\ns2,2,5\ns4,9,9\n",
        ",a,b\ns3,3,6\ns1,1,4\ns2,2,5\ns4,9,9\n",
        "sample,otu,count\ns3,a,3\ns3,b,6\ns1,a,1\ns1,b,4\ns2,a,2\ns2,b,5\ns4,a,9\n",
    ],
)
def test_metadata_gives_each_sample_its_time_and_group(text, save):
    samples = "sample,day,site,pH\ns1,0,N,7\ns2,7,N,6\ns3,14,N,7\ns4,0,S,5\ns5,7,S,5\n"
    path, metadata = save(text), save(samples, "samples.csv")
    north, south = read_abundances(path, metadata=metadata).groups
    assert (north.times.tolist(), north.values.tolist()) == ([0, 7, 14], [[1, 4], [2, 5], [3, 6]])
    assert (south.group, south.values[0, 0]) == ("S", 9)
    (kept,) = read_abundances(path, metadata=metadata, where="pH=7").groups
    assert kept.times.tolist() == [0, 14]
    with pytest.raises(InputError, match="no row for the sample 's2'"):
        read_abundances(path, metadata=save(samples.replace("s2", "s9"), "samples.csv"))


def test_years_that_are_formulas_without_values_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in (["year", "a", "b"], [2001, 1, 2], ["=A2+1", 3, 4], ["=A3+1", 5, 1]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"row 3, column 1: .* formula with no stored value"):
        read_abundances(tmp_path / "a.xlsx")


def test_merged_cells_are_read(tmp_path):
    book = openpyxl.Workbook()
    rows = [["Survey"], ["plot", "year", "Species"], [None, None, "a", "b"]]
    for row in [*rows, ["N", 1, 2, 3], [None, 2, 4, 5], ["S", 1, 6, None], [None, 2, 8, 9]]:
        book.active.append(row)
    for area in ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "A6:A7", "C6:D6"):
        book.active.merge_cells(area)
    book.save(tmp_path / "a.xlsx")
    north, south = read_abundances(tmp_path / "a.xlsx").groups
    assert (north.species, north.values.tolist()) == (("a", "b"), [[2, 3], [4, 5]])
    assert south.values.tolist() == [[6, 6], [8, 9]]


@pytest.mark.parametrize("quoting", [0, 2])
def test_a_long_file_agrees_with_pandas(quoting, tmp_path, monkeypatch):
    monkeypatch.setattr("ecostab.tables.formats.text._BATCH", 500)
    random = np.random.default_rng(1)
    frame = pd.DataFrame(random.integers(1, 6, (2000, 4)), columns=["site", "plot", "year", "sp"])
    frame = frame.assign(sp=frame.sp.map("Poa, no. {}".format), cover=random.random(2000))
    frame.to_csv(tmp_path / "a.csv", quoting=quoting)
    groups = read_abundances(tmp_path / "a.csv", group="site", combine="mean").groups
    plots = frame.groupby(["site", "year", "plot", "sp"]).cover.mean().unstack(fill_value=0)
    expected = plots.groupby(["site", "year"]).mean().to_numpy()
    assert np.concatenate([group.values for group in groups]) == pytest.approx(expected)


def test_dates_and_gaps_in_a_data_frame_of_r(save):
    def strings(*texts):
        return f"16 {len(texts)} " + " ".join(f"262153 {len(text)} {text}" for text in texts)

    def attribute(name, value):
        return f"1026 1 262153 {len(name)} {name} {value}"

    # As saveRDS(ascii = TRUE) writes a Date and an integer column. Day 11393 is 2001-03-12.
    columns = f"782 2 11393 11628 {attribute('class', strings('Date'))} 254 13 2 4 NA"
    frame = [("names", strings("date", "a")), ("class", strings("data.frame"))]
    attributes = " ".join(attribute(*each) for each in (*frame, ("row.names", "13 2 NA -2")))
    text = f"A 2 262656 131840 787 2 {columns} {attributes} 254 ".replace(" ", "\n")
    (group,) = read_abundances(save(gzip.compress(text.encode()), "a.rds"), missing="0").groups
    assert (group.times, group.values.tolist()) == (pytest.approx(YEARS[:2]), [[4], [0]])
