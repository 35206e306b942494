"""The options with which commands choose plots and change how they look."""

import argparse
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ecostab.cli import arguments as shared

if TYPE_CHECKING:
    from ecostab.runs.run import Run

_CHOICE = {
    "x": ("NAME", "a swept parameter, a formula such as 'sigma*sqrt(species)', or as for --y"),
    "y": ("NAME", "a metric, or a variable of a phase plane or bifurcation diagram"),
    "by": ("NAME", "the parameter with a curve for each value, or along a map's second axis"),
    "log": ("AXES", "any of x, y and colour"),
}
_LOOK = {
    "title": ("TEXT", "$...$ is mathematics here and in labels; 'none' for no title"),
    "xlabel": ("TEXT", ""),
    "ylabel": ("TEXT", ""),
    "xlim": ("LOW:HIGH", "either end may be left out"),
    "ylim": ("LOW:HIGH", ""),
    "clim": ("LOW:HIGH", "the range of a map's colours"),
}
_PAGE = {
    "width": ("LENGTH", "as 85mm or 3.5in (default 85mm, and 175mm for several panels)"),
    "height": ("LENGTH", ""),
    "font_size": ("POINTS", "default 8"),
}


def add_plot_options(parser: argparse.ArgumentParser, command: str) -> None:
    """Those that suit `run`, `show` or `export`."""
    # So that `--xlim -1:1` is a value. argparse takes it for an option before Python 3.14.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    group = parser.add_argument_group("plots")
    group.add_argument(
        "--plots",
        "--plot",
        action="append",
        metavar="NAMES",
        help="which to draw: metrics, numbers of the run's own plots, all, or the kinds curve, "
        "heat, ternary, histogram, threshold, eigenvalues, richness, biomass, overview, "
        "bifurcation, phase and scatter",
    )
    group.add_argument("--at", action="append", metavar="NAME=VALUE", help="where a sweep stands")
    if command != "run":
        text = "lay another run or a threshold over it"
        group.add_argument("--compare", action="append", metavar="RUN", help=text)
    options = {"run": _CHOICE, "show": _CHOICE | _LOOK, "export": _CHOICE | _LOOK | _PAGE}
    for name, (metavar, text) in options[command].items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=text)


def plot_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as the settings of `[[plots]]`."""
    options = {name: getattr(arguments, name, None) for name in _CHOICE | _LOOK | _PAGE}
    options["at"] = shared.assignments(arguments.at) if arguments.at else None
    return {name: value for name, value in options.items() if value is not None}


def with_chosen_plots(run: "Run", arguments: argparse.Namespace) -> "Run":
    """A run that is about to be computed, with the plots that the options ask for as its own."""
    from ecostab.views.figure import chosen_views

    options = plot_options(arguments)
    if not (arguments.plots or options):
        return run
    return replace(run, views=tuple(chosen_views(run, arguments.plots, options)))
