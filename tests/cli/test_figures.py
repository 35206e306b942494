"""Choosing and styling figures from the command line, a run file and Python."""

import csv
import io
import itertools
import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

import ecostab
from ecostab.plots.printed.labels import wrapped
from ecostab.views.references import references

PRESET = "fowler2009-fig2a"


def svg_of(name):
    """Its width and height in millimetres, and its texts."""
    root = ElementTree.parse(name).getroot()
    size = [float(root.get(side).removesuffix("pt")) * 25.4 / 72 for side in ("width", "height")]
    texts = root.iter("{http://www.w3.org/2000/svg}text")
    return size, [re.sub(r"\s", "", "".join(text.itertext())) for text in texts]


def test_a_figure_has_the_size_and_the_words_asked_for(command):
    options = (
        "--width 85mm --height 2in --font-size 7 --ylim 0.2: --xlabel $\\alpha^2$ --title $\\no{$"
    )
    assert command(f"export {PRESET} a.svg --plots 1 {options}").status == 0
    size, texts = svg_of("a.svg")
    assert size == pytest.approx([85, 50.8])
    assert {"α2", "$\\no{$", "Sharefeasibleandstable", "0.2"} <= set(texts)
    assert "0.0" not in texts
    assert any(text.startswith("Bars:95%confidenceintervals") for text in texts)


def test_a_run_file_remembers_the_options_and_python_overrides_them(command):
    text = ecostab.load(PRESET).path.read_text()
    settings = '[[plots]]\nwidth = "3.5in"\nxlim = [4, 9]\nylabel = "Mine"\nfont_size = 6'
    Path("a.toml").write_text(text.replace("[[plots]]", settings, 1))
    ecostab.save(ecostab.load("a.toml"), "b.toml")
    figure = ecostab.figure("b.toml", xlabel="Yours")
    axes = figure.axes[0]
    assert (figure.get_figwidth(), axes.get_xlim()) == (3.5, (4, 9))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Yours", "Mine")
    assert axes.xaxis.label.get_size() == 6


def test_panels_are_lettered_and_share_a_title_and_a_footnote():
    figure = ecostab.figure("mougi2016-fig2", "1,2", title="Both", clim="0:0.5")
    assert [part.get_suptitle()[:3] for part in figure.subfigs] == ["(a)", "(b)"]
    assert figure.get_suptitle() == "Both"
    assert figure.get_supxlabel().startswith("(a)\N{NO-BREAK SPACE}Bars")
    assert figure.subfigs[1].axes[0].images[0].get_clim() == (0, 0.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("a.pdf --width 85", "not a length such as 85mm"),
        ("a.pdf --height 9000mm", "between 25mm and 1000mm"),
        ("a.pdf --xlim 3:1", "must rise"),
        ("a.pdf --font-size nan", "from 3 to 48"),
        ("a.pdf --plots 99", "no plot 99"),
        ("a.pdf --plots richnes", "did you mean 'richness'"),
        ("a.pdf --plots threshold", "needs the result of `ecostab threshold`"),
        ("a.pdf --x rho", "rho is not swept"),
        ("a.pdf --x specie*2", "did you mean 'species'"),
        ("a.pdf --y lyapunov", "unknown metric of this run"),
        ("a.pdf --at r_max=9", "r_max is '2:3.5:0.5'"),
        ("a.pdf --compare fowler2009-fig1a", "cannot be compared"),
        ("a.csv --title A", "is for figures"),
        ("a.pdf --trajectories", "go to a .csv"),
    ],
)
def test_a_bad_option_names_its_cause_and_writes_nothing(command, options, cause):
    outcome = command(f"export {PRESET} {options}")
    assert outcome.status != 0
    assert cause in outcome.err
    assert not list(Path().glob("a.*"))


def test_the_script_redraws_the_figure_from_its_table_and_replaces_no_other(command):
    Path("fig.csv").write_text("mine\n")
    title = "'''\"); raise SystemExit #"
    assert command("export mougi2016-fig2 fig.py --plots 1,2 --title", title).status == 0
    assert Path("fig.csv").read_text() == "mine\n"
    assert "ecostab" not in Path("fig.py").read_text()
    with matplotlib.rc_context():
        drawn = runpy.run_path("fig.py")
        drawn["plt"].close()
    assert Path("fig.pdf").read_bytes().startswith(b"%PDF")
    assert drawn["figure"].get_suptitle() == title
    original = ecostab.figure("mougi2016-fig2", "1,2")
    for ours, theirs in zip(drawn["figure"].axes, original.axes, strict=True):
        assert (ours.get_xlabel(), ours.get_ylabel()) == (theirs.get_xlabel(), theirs.get_ylabel())
        for line, other in zip(ours.lines, theirs.lines, strict=True):
            np.testing.assert_allclose(line.get_xydata(), other.get_xydata())
        for image, other in zip(ours.images, theirs.images, strict=True):
            np.testing.assert_allclose(image.get_array(), other.get_array())


def test_the_methods_have_what_repeats_the_run(command):
    assert command(f"export {PRESET} methods.md").status == 0
    text, run = Path("methods.md").read_text(), ecostab.load(PRESET)
    for part in (
        run.spec.model.equations.splitlines()[0],
        "(Fowler 2009)",
        "(m) from 2 to 16 in steps of 1",
        "lowest growth rate (r₋) = 0.1",
        f"{run.spec.replicates:,} independent replicates, with random seed {run.spec.seed}",
        "Wilson, E. B. (1927)",
        "*Journal of Theoretical Biology* 258, 179–188",
        f"ecostab {run.version}",
    ):
        assert part in text


def test_show_draws_only_the_plots_asked_for(command):
    shown = command(f"show {PRESET} --plot heat --xlim 4:8 --clim -1:1").out
    assert "replicates" not in shown
    assert re.search(r"^ +4 +5 +6 +7 +8 *$", shown, re.MULTILINE)


def test_trajectories_end_at_the_runs_own_richness(command):
    command("run competition species=4,8 strength=0.6 --metrics richness -n 8 -o a.toml")
    assert command("export a.toml a.csv --trajectories").status == 0
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    last = [float(row["richness"]) for row in rows if row["time"] == rows[-1]["time"]]
    assert last == pytest.approx(ecostab.load("a.toml").columns()["richness"])
    overview = command("show a.toml --plot overview --at species=8").out
    assert all(word in overview for word in ("all 8 infeasible", "10–90%", "mean CV"))


def test_the_methods_tell_a_log_sweep_and_no_noise_where_there_is_none(command):
    command("export mougi2016-fig1a a.md")
    command("export hastings1991-chaos b.md")
    assert "from 0.001 to 1000 over 13 log-spaced values" in Path("a.md").read_text()
    assert "unset" not in Path("a.md").read_text()
    assert "exp(ε)" not in Path("b.md").read_text()


def test_each_shipped_model_with_a_paper_has_its_full_references():
    for model in map(ecostab.get_model, ecostab.model_names()):
        assert len(references(model.citation)) == len(re.findall(r"\d{4}", model.citation))
    assert references("Armstrong & MacArthur 1970") == []


def test_a_figure_of_eigenvalues_by_a_sweep_has_every_value():
    axes = ecostab.figure(PRESET, "eigenvalues", by="r_max").axes[0]
    (legend,) = axes.artists
    assert [text.get_text() for text in legend.get_texts()] == ["2", "2.5", "3", "3.5"]


def test_letters_that_the_font_lacks_are_reported(command):
    assert "lacks 種数," in command(f"export {PRESET} a.pdf --plots 1 --title 種数種").err
    assert "lacks" not in command(f"export {PRESET} a.pdf --plots 1 --title Akçay").err


def test_a_column_of_panels_fits_a_page_and_says_each_thing_once():
    figure = ecostab.figure("allesina2012-spectra", width="85mm")
    assert figure.get_figheight() * 25.4 == pytest.approx(225)
    footnote = " ".join(figure.get_supxlabel().split())
    assert footnote.count("Stable:") == 1 and "(b) Orange: those beyond it." in footnote


def test_a_legend_has_true_minus_signs():
    legend = ecostab.figure("bunin2017-cavity").axes[0].artists[0]
    assert legend.get_texts()[0].get_text() == "−1"


@pytest.mark.parametrize("name", ["sd", "rmax"])
def test_a_users_abbreviation_keeps_its_case(name):
    model = {"equations": f"dN/dt = N*(1 - {name}*N)", "start": {"N": 1}}
    run = ecostab.run(model, {name: "1:3"}, samples=False)
    assert ecostab.figure(run).axes[0].get_xlabel() == name


def test_y_is_a_maps_metric_or_else_its_second_sweep():
    run = ecostab.run("random-matrix", {"species": "4,6", "sigma": "1,2"}, replicates=4)
    _, bar = ecostab.figure(run, plots="heat", y="leading").axes
    assert bar.get_ylabel() == "Leading eigenvalue"
    axes, _ = ecostab.figure(run, plots="heat", y="species").axes
    assert axes.get_ylabel() == "Number of species, $S$"


def test_narrow_panels_keep_their_legends_on_the_page():
    sweeps = {"structure": "random,cascade,niche,modular", "strength": "0.1,0.2", "species": 5}
    run = ecostab.run("glv", sweeps, replicates=4, samples=False)
    figure = ecostab.figure(
        run, plots="persistence,cv", x="strength", by="structure", width="85mm", height="60mm"
    )
    figure.draw_without_rendering()
    legends = [legend.get_window_extent() for axes in figure.axes for legend in axes.artists]
    assert len(legends) == 2 and all(legend.x1 <= figure.bbox.x1 for legend in legends)


def test_a_title_is_not_broken_between_a_name_and_its_value():
    assert (
        wrapped(r"19 of 20 stable ($\sigma$ = 0.25)", 20) == "19 of 20 stable\n($\\sigma$ = 0.25)"
    )


@pytest.mark.parametrize(("model", "is_flow"), [("competition", True), ("ricker", False)])
def test_the_methods_name_the_solver_and_the_extinction_limit(command, model, is_flow):
    ecostab.export(ecostab.run(model, metrics="richness", replicates=4, samples=False), "a.md")
    text = Path("a.md").read_text()
    assert ("Dormand–Prince" in text and "10⁻⁷ per step" in text) == is_flow
    assert "extinct under 10⁻⁹" in text


def test_the_methods_explain_a_sweep_that_is_no_full_grid(command):
    command("export qian2020-fig2 a.md")
    command(f"export {PRESET} b.md")
    assert "55 points. Combinations that the model" in Path("a.md").read_text()
    assert "Combinations" not in Path("b.md").read_text()


def test_close_values_are_ticked_in_full_and_apart():
    run = ecostab.run("random-matrix", {"sigma": "0.316221,0.316225", "species": 4}, replicates=4)
    figure = ecostab.figure(run, y="leading")
    figure.savefig(io.BytesIO(), format="svg")
    labels = figure.axes[0].get_xticklabels()
    assert all(label.get_text().startswith("0.3162") for label in labels)
    boxes = [label.get_window_extent() for label in labels]
    assert all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))


@pytest.mark.parametrize("suffix", ["pdf", "png", "svg"])
def test_a_page_too_small_for_its_text_is_reported(command, suffix):
    assert "off the page" in command(f"export {PRESET} a.{suffix} --width 30mm --height 25mm").err
    assert "off the page" not in command(f"export {PRESET} b.{suffix}").err
