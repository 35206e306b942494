"""Each kind of layout that invites a misreading, with many headings, orders and ways of saving.

The right answers come from the arrays that the files are written from. A doubtful file must stop,
and the options that its message gives must then lead to the right answer.
"""

import itertools
import os
import re
import shlex

import numpy as np
import openpyxl
import pytest

from ecostab import InputError, series, web
from ecostab.models.community.loading import read_community
from ecostab.tables.options import SERIES_OPTIONS
from ecostab.tables.preview import preview
from tests.tables.saving import Habits, pick

REPEATS = int(os.environ.get("ECOSTAB_FUZZ", 120)) // 40
YEARS = list(range(2009, 2018))
SPECIES = [
    ["Daphnia", "Bosmina", "Cyclops", "Keratella"],
    ["Poa annua", "Carex nigra", "Bellis perennis", "Festuca sp."],
    ["ANDGER", "SORNUT", "SCHSCO", "BOUCUR"],
    ["sp1", "sp2", "sp3", "sp4"],
    ["cod", "eel", "herring", "sprat"],
    ["Mésange", "Rougegorge", "Épervier", "Geai"],
]


class Files:
    """Random tables, each saved in its own way."""

    def __init__(self, folder, seed):
        self.folder, self.random, self.count = folder, np.random.default_rng(seed), 0
        self.species = self.pick(SPECIES)

    def pick(self, choices):
        return pick(self.random, choices)

    def counts(self, *shape):
        return self.random.poisson(20, shape) * (self.random.random(shape) < 0.8)

    def matrix(self):
        return (self.random.uniform(0.05, 0.6, (4, 4)) + np.eye(4)).round(2)

    def save(self, rows, shuffled=0):
        """The file, with so many of its first columns in a random order."""
        order = [*self.random.permutation(shuffled), *range(shuffled, len(rows[0]))]
        rows = [[row[column] for column in order] for row in rows]
        self.count += 1
        path = self.folder / f"{self.count}.{self.pick(['csv', 'txt', 'dat', 'xlsx'])}"
        habits = Habits.draw(self.random)
        if path.suffix == ".xlsx":
            book, margin = openpyxl.Workbook(), [None] * self.pick([0, 0, 1])
            for row in [[habits.title or None], *rows]:
                book.active.append([*margin, *(None if cell == "" else cell for cell in row)])
            book.save(path)
            return path
        if habits.delimiter == " " and any("" in row[1:] for row in rows):
            habits.delimiter = "\t"
        if not all(str(cell).isascii() for row in rows for cell in row):
            habits.encoding = habits.encoding.replace("cp1252", "utf-8")
        return habits.save(path, rows)


@pytest.fixture(params=range(REPEATS))
def files(request, tmp_path):
    return Files(tmp_path, list(request.node.name.encode()))


def advised(read, path, **options):
    """The first options that the refusal of a file gives, as keywords."""
    with pytest.raises(InputError) as refusal:
        read(path, **options)
    found = re.search(r"(?:add|as in|out with) (--.*?)(?:, | or | if | to |$)", str(refusal.value))
    assert found, refusal.value
    name, *value = shlex.split(re.sub(r"^(--\w+)=", r"\1 ", found[1]))
    return {**options, name[2:]: value[0] if value else True}


def assert_metrics(group, values):
    covariance = np.cov(np.transpose(values))
    assert group.biomass == pytest.approx(np.sum(values, axis=1))
    assert group.variance_ratio == pytest.approx(covariance.sum() / covariance.trace())
    assert group.richness == pytest.approx(np.count_nonzero(values) / len(values))


def matrix_of(path, **options):
    data = read_community(path, **options)[0]
    return data.names, data.matrix.tolist()


def shannon(values):
    shares = values / np.maximum(values.sum(axis=1, keepdims=True), 1)
    return -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=1)


MEASURED = [
    "DO", "D.O.", "TN", "TP", "NO3", "PO4", "EC", "Chl a", "SRP", "DOC", "O2 (mg/L)", "T (°C)",
    "WaterTemp", "soil_pH", "Rain", "Leitfähigkeit (µS/cm)", "Fe_ppm", "trap.nights",
    "S", "N", "H'", "H_prime", "DO_bottom", "airtemp", "snowdepth", "invsimpson", "sp_rich",
    "n_species", "Species richness", "Total catch", "Shannon", "effort_h", "Secchi (m)", "SO4",
]  # fmt: skip
SUMMARIES = {
    "Alle": lambda values: values.sum(axis=1),
    "Arten": lambda values: np.count_nonzero(values, axis=1),
    "Vielfalt": lambda values: shannon(values).round(2),
    "Wasserstand": lambda values: np.linspace(3.1, 8.7, len(values)).round(1) + 0.01,
}


@pytest.mark.parametrize("heading", [*MEASURED, *SUMMARIES])
def test_a_column_of_the_environment_or_a_summary_is_no_species(heading, files):
    values = files.counts(len(YEARS), 4)
    values[:3, :2] = [[0, 0], [5, 0], [3, 4]]
    values[:, 3] += 1
    other = SUMMARIES.get(heading, lambda values: 1 + files.counts(len(values)))(values)
    rows = np.column_stack([YEARS, values, other]).tolist()
    path = files.save([["year", *files.species, heading], *rows], files.pick([0, 6]))
    assert_metrics(series(path, **advised(series, path)).groups[0], values)
    assert series(path, species="all").groups[0].biomass == pytest.approx(values.sum(1) + other)


@pytest.mark.parametrize("codes", [["Rep"], ["Quad"], ["LAKE", "TRT"]])
@pytest.mark.parametrize("sites", [0, 3])
def test_a_species_whose_code_is_a_word_for_plots_makes_no_groups(codes, sites, files):
    values = files.counts(sites or 1, len(YEARS), 4 + len(codes))
    rows = [["site", "year", *files.species, *codes]]
    rows += [[s + 1, YEARS[t], *values[s, t].tolist()] for s, t in np.ndindex(values.shape[:2])]
    path = files.save([row[not sites :] for row in rows])
    with pytest.raises(InputError, match=f"'{codes[-1]}' may hold counts.*--species all"):
        series(path)
    assert preview(path, SERIES_OPTIONS, {}).roles.count("species") == 4
    counted, excluded = series(path, species="all"), series(path, exclude=",".join(codes))
    for own, whole, rest in zip(values, counted.groups, excluded.groups, strict=True):
        assert_metrics(whole, own)
        assert_metrics(rest, own[:, :4])


@pytest.mark.parametrize("plots", [[1, 1, 1, 1, 2, 2, 2, 2, 2], [1, 2, 3, 1, 2, 3, 1, 2, 3]])
def test_plots_that_are_sampled_in_turn_are_still_groups(plots, files):
    values = files.counts(len(YEARS), 4)
    rows = np.column_stack([YEARS, plots, values]).tolist()
    path = files.save([["year", "plot", *files.species], *rows])
    for plot, group in zip(sorted(set(plots)), series(path).groups, strict=True):
        assert_metrics(group, values[np.equal(plots, plot)])
    assert "pooled = 'plot'" in series(path, group="none").reading[0]


@pytest.mark.parametrize("name", ["DO", "S", "pH", "rainfall", "species richness"])
@pytest.mark.parametrize("is_long", [False, True])
def test_nor_is_such_a_row(name, is_long, files):
    values, names = files.counts(5, len(YEARS)), [*files.species, name]
    rows = [["taxon", *YEARS], *([n, *row] for n, row in zip(names, values.tolist(), strict=True))]
    if is_long:
        rows = [["taxon", "year", "value"]]
        rows += [[names[s], YEARS[t], float(value)] for (s, t), value in np.ndenumerate(values)]
    path = files.save(rows)
    assert_metrics(series(path, **advised(series, path)).groups[0], values[:4].T)


@pytest.mark.parametrize(
    "names",
    [
        *map(",".join, SPECIES),
        "DM,DO,DS,PP,OT",
        "A,B,C,D,E,H,J,N,S",
        "a,b,c,d,e",
        "N,P",
        "Ea,Pa,Pch,Ca,Sm",
        "species A,species N,species S",
        "OTU1,OTU2,OTU3,Other",
        "AMRO,BCCH,NOCA,HOSP",
        "Poa (g/m2),Carex (g/m2),Moss (g/m2)",
        "Carex (tall),Carex (short),Poa",
        "water flea,sand eel,rock pipit,snow goose",
        "101,207,315",
    ],
)
def test_ordinary_species_need_no_option(names, files):
    names = names.split(",")
    values = files.counts(len(YEARS), len(names)) / files.pick([1, 1, 2, 10])
    path = files.save([["Year", *names], *np.column_stack([YEARS, values]).tolist()])
    assert_metrics(series(path).groups[0], values)


def plot_rows(files, values, form, gap):
    """Values by plot, year and species, with NaN for a plot that was not sampled in a year."""
    cells = np.where(np.isnan(values), gap, values.astype(object))
    unit, species = files.pick(["plot", "Quadrat", "replicate", "Plot_ID"]), files.species
    if form == "across":
        rows = [["treatment", unit, "species", *YEARS]]
        pairs = np.ndindex(len(values), 4)
        return rows + [["mown", f"p{p}", species[s], *cells[p, :, s]] for p, s in pairs]
    if form == "wide":
        rows, pairs = [["treatment", unit, "year", *species]], np.ndindex(values.shape[:2])
        return rows + [["mown", f"p{p}", YEARS[t], *cells[p, t]] for p, t in pairs]
    rows = [["mown", f"p{p}", YEARS[t], species[s], v] for (p, t, s), v in np.ndenumerate(cells)]
    rows = [row for row in rows if form == "long" or row[-1] != gap]
    return [["treatment", unit, "year", "species", "cover"], *rows]


@pytest.mark.parametrize("form", ["across", "wide", "long", "long, unlisted"])
def test_plots_that_were_not_sampled_are_not_summed(form, files):
    values = files.counts(3, len(YEARS), 4) + 0.0
    values[1, 2] = values[2, 5:] = np.nan
    path = files.save(plot_rows(files, values, form, files.pick(["", "NA", "-"])), 3)
    options = {"group": "treatment", "missing": "0"}
    assert "combine" in advised(series, path, **options)
    assert_metrics(series(path, combine="mean", **options).groups[0], np.nanmean(values, axis=0))
    assert_metrics(series(path, combine="sum", **options).groups[0], np.nansum(values, axis=0))
    last = series(path, missing="0", combine="mean").groups[2]
    assert_metrics(last, values[2, :5])
    if form != "long, unlisted":
        assert advised(series, path, missing="0")["combine"] == "mean"


@pytest.mark.parametrize("form", ["across", "wide", "long"])
def test_gaps_in_sampled_plots_are_absences_on_request(form, files):
    values = files.counts(3, len(YEARS), 4) + 0.0
    values[1, 2, 1:] = values[2, 5:, 0] = np.nan
    path = files.save(plot_rows(files, values, form, files.pick(["", "NA", "-"])), 3)
    assert_metrics(series(path, group="treatment", missing="0").groups[0], np.nansum(values, 0))
    kept = values.sum(axis=0)[[0, 1, 3, 4]]
    assert_metrics(series(path, group="treatment", missing="skip").groups[0], kept)


@pytest.mark.parametrize("heading", ["month", "Visit", "survey_no", "Trap", "core"])
def test_a_number_of_samples_that_varies(heading, files):
    samples = [files.counts(2 + t % 3, 4) + 1 for t in range(len(YEARS))]
    rows = [
        [year, "pond", n + 1, files.species[s], float(value)]
        for year, own in zip(YEARS, samples, strict=True)
        for (n, s), value in np.ndenumerate(own)
    ]
    path = files.save([["Year", "Site", heading, "Taxon", "Density"], *rows], 5)
    assert "combine" in advised(series, path, group="Site")
    assert_metrics(series(path, combine="mean").groups[0], [own.mean(axis=0) for own in samples])


def test_individuals_with_names_in_two_parts(files):
    values = files.counts(len(YEARS), 4) // 5 + [1, 0, 0, 0]
    names = list(itertools.product(["Microtus", "Sorex"], ["minor", "major"]))
    rows = [
        [YEARS[t], *names[s], files.pick("mf")]
        for (t, s), count in np.ndenumerate(values)
        for _ in range(count)
    ]
    path = files.save([["yr", "Genus", files.pick(["Species", "epithet"]), "sex"], *rows], 4)
    assert_metrics(series(path, **advised(series, path)).groups[0], values)


@pytest.mark.parametrize("code", [-9, -99, -999, -9999, 999, 9999, -9.99, -888])
def test_a_code_for_a_gap_is_not_believed(code, files):
    matrix, values = files.matrix(), files.counts(len(YEARS), 4) + 0.0
    matrix[0, 2] = values[3, 1] = code
    rows = [[name, *row] for name, row in zip(files.species, matrix.tolist(), strict=True)]
    path = files.save([["", *files.species], *rows])
    assert matrix_of(path, na="none")[1] == matrix.tolist()
    matrix[0, 2] = 0
    assert matrix_of(path, **advised(matrix_of, path), missing=0)[1] == matrix.tolist()
    path = files.save([["year", *files.species], *np.column_stack([YEARS, values]).tolist()])
    (group,) = series(path, **advised(series, path), missing="skip").groups
    assert_metrics(group, np.delete(values, 3, axis=0))


def test_a_nine_among_its_like_is_a_value(files):
    matrix = [[-9, 2, -4], [1, -7, 3], [-5, 0, -6]]
    assert matrix_of(files.save(matrix), form="jacobian")[1] == matrix
    path = files.save([[1, 5, 4], [-9, 2, 3], [6, 0, 7]])
    assert advised(matrix_of, path) == {"na": "-9"}
    assert advised(matrix_of, files.save([[-4.2, -9], [0.3, -5.1]])) == {"na": "-9"}


def square_rows(files, corner, matrix):
    order = files.random.permutation(4)
    rows = [[name, *row[order]] for name, row in zip(files.species, matrix, strict=True)]
    return [[corner, *(files.species[column] for column in order)], *rows]


@pytest.mark.parametrize(
    "corner", ["competitor", "Neighbour sp.", "source", "Competitors", "effect of", "sp \\ focal"]
)
def test_a_corner_that_calls_the_rows_sources(corner, files):
    matrix = files.matrix()
    path = files.save(square_rows(files, corner, matrix.T))
    assert matrix_of(path, **advised(matrix_of, path)) == (tuple(files.species), matrix.tolist())
    assert matrix_of(path, transpose=False)[1] == matrix.T.tolist()


@pytest.mark.parametrize("titles", [("", "Focal species"), ("Neighbour", ""), ("Source", "Target")])
def test_titles_beside_and_above_that_call_the_rows_sources(titles, files):
    matrix = files.matrix()
    header, *rows = square_rows(files, "", matrix.T)
    path = files.save(
        [["", "", titles[1], "", "", ""], ["", *header], *([titles[0], *row] for row in rows)]
    )
    assert matrix_of(path, **advised(matrix_of, path))[1] == matrix.tolist()


@pytest.mark.parametrize("corner", ["", "Species", "focal", "focal/competitor", "alpha_ij"])
def test_any_other_corner_needs_no_option(corner, files):
    matrix = files.matrix()
    path = files.save(square_rows(files, corner, matrix))
    assert matrix_of(path) == (tuple(files.species), matrix.tolist())


@pytest.mark.parametrize(
    "ends",
    ["Focal,Neighbour", "recipient,donor", "to,from", "target_sp,source_sp", "Empfänger,Nachbar"],
)
def test_pairs_for_several_treatments_with_rates_in_another_file(ends, files):
    matrices, rates = [files.matrix(), files.matrix()], files.random.uniform(1, 2, (2, 4)).round(2)
    names, levels = files.species, files.pick([["wet", "dry"], ["2019", "2021"], ["C", "N+P"]])
    rows = [
        [names[i], names[j], level, float(value), 0.05]
        for level, matrix in zip(levels, matrices, strict=True)
        for (i, j), value in np.ndenumerate(matrix)
    ]
    path = files.save([[*ends.split(","), "regime", "estimate", "SE"], *rows], 5)
    traits = [[names[s], levels[k], float(r), 12.5 + s] for (k, s), r in np.ndenumerate(rates)]
    growth = files.save([["name", "regime", "fit", "size"], *traits[::-1]], 4)
    options = {"columns": f"{ends},estimate"} if "ä" in ends else {}
    assert options == {} or "columns" in advised(matrix_of, path)
    options = advised(matrix_of, path, **options)
    data = read_community(path, growth=f"{growth}:fit", **options)[0]
    assert (data.matrix.tolist(), data.growth.tolist()) == (matrices[0].tolist(), rates[0].tolist())


@pytest.mark.parametrize("labels", ["{}", "day {}", "Week_{}", "T{}", "2020-03-1{}", "1{}.03.2020"])
def test_times_across_the_header(labels, files):
    values = files.counts(4, 6) + 1
    rows = [[name, *row] for name, row in zip(files.species, values.tolist(), strict=True)]
    corner = files.pick(["", "Species", "OTU", "Art"])
    path = files.save([[corner, *map(labels.format, (1, 2, 3, 5, 7, 9))], *rows])
    options = advised(series, path) if corner == "Art" else {}
    assert_metrics(series(path, **options).groups[0], values.T)


@pytest.mark.parametrize("form", ["0 and 1", "blanks", "shares", "links", "verbs"])
def test_a_food_web(form, files):
    names = ["algae", "leaf litter", "mayfly", "snail", "trout", "heron"]
    eats = np.tril(files.random.random((6, 6)) < 0.4, -1) | np.eye(6, k=-2, dtype=bool)
    eats[1] = False
    links = [[names[j], names[i]] for i, j in np.argwhere(eats)]
    if form == "links":
        header = files.pick([["Prey", "Predator"], ["resource_name", "consumer_name"]])
        path = files.save([header, *links], 2)
    elif form == "verbs":
        path = files.save([["a", "type", "b"], *([eater, "eats", food] for food, eater in links)])
    else:
        yes, no = {"0 and 1": (1, 0), "blanks": (1, ""), "shares": (0.25, 0)}[form]
        order = files.random.permutation(range(2 if form == "shares" else 0, 6))
        rows = [[name, *(yes if eats[i, j] else no for i in order)] for j, name in enumerate(names)]
        path = files.save([["", *(names[i] for i in order)], *rows])
    found = web(path)
    assert sorted(found.species) == sorted(names)
    read = [[found.species[j], found.species[i]] for i, j in np.argwhere(found.matrix)]
    assert sorted(read) == sorted(links)
