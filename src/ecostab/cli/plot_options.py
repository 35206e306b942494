"""The options with which commands choose plots and change how they look."""

import argparse
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecostab.base.errors import unknown
from ecostab.cli import arguments as shared
from ecostab.cli.output import Output
from ecostab.runs.view import KINDS, View

if TYPE_CHECKING:
    from ecostab.plots.description import Plot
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
    """Add the plot options of `run`, `show` or `export`."""
    group = parser.add_argument_group("plots")
    group.add_argument(
        "--plots",
        "--plot",
        action="append",
        metavar="NAMES",
        help="which to draw: metrics, numbers of the run's own plots, all, or the kinds "
        f"{', '.join(KINDS[:-1])} and {KINDS[-1]}",
    )
    group.add_argument("--at", action="append", metavar="NAME=VALUE", help="where a sweep stands")
    if command != "run":
        text = "lay another run or a threshold over it"
        group.add_argument("--compare", action="append", metavar="RUN", help=text)
    options = {"run": _CHOICE, "show": _CHOICE | _LOOK, "export": _CHOICE | _LOOK | _PAGE}
    _add_settings(parser, group, options[command])


def add_figure_options(parser: argparse.ArgumentParser, names: str) -> None:
    """Add the plot options of a command that draws one community, whose plots have these names."""
    group = parser.add_argument_group("plots")
    text = f"which to draw: all, or any of {names}"
    group.add_argument("--plots", "--plot", action="append", metavar="NAMES", help=text)
    text = "also save them as .pdf, .svg, .png, .txt or a matplotlib script (.py)"
    group.add_argument("--figure", type=Path, metavar="FILE", help=text)
    _add_settings(parser, group, _LOOK | _PAGE)


def chosen_plots(
    plots: Mapping[str, "Plot"], usual: Sequence[str], arguments: argparse.Namespace, out: Output
) -> list["Plot"]:
    """The plots that `--plots` names, or else the usual ones. `--figure` saves them."""
    from ecostab.views import with_axis_options
    from ecostab.views.figure import listed

    names = [name.replace("_", " ") for name in listed(arguments.plots)]
    for name in names:
        if name not in (*plots, "all"):
            raise unknown("plot of this community", name, [*plots, "all"], "plots")
    names = [*plots] if "all" in names else names or [name for name in usual if name in plots]
    chosen, options = [plots[name] for name in names], View().with_options(plot_options(arguments))
    if arguments.figure:
        from ecostab.api.exports import export_plots

        export_plots(chosen, arguments.figure, options, out.notice)
        out.notice(f"Wrote {arguments.figure}")
    return [with_axis_options(plot, options) for plot in chosen]


def wants_removals(arguments: argparse.Namespace) -> bool:
    """Whether the table or the plot of removals is asked for."""
    return arguments.removals or "removals" in ",".join(arguments.plots or ())


def _add_settings(
    parser: argparse.ArgumentParser,
    group: argparse._ArgumentGroup,
    settings: Mapping[str, tuple[str, str]],
) -> None:
    # So that `--xlim -1:1` is a value. argparse takes it for an option before Python 3.14.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    for name, (metavar, text) in settings.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=text)


def plot_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The plot options that were given, as the settings of `[[plots]]`."""
    options = {name: getattr(arguments, name, None) for name in _CHOICE | _LOOK | _PAGE}
    options["at"] = shared.assignments(at) if (at := getattr(arguments, "at", None)) else None
    return {name: value for name, value in options.items() if value is not None}


def with_chosen_plots(run: "Run", arguments: argparse.Namespace) -> "Run":
    """A run that is about to be computed, with the plots that the options ask for as its own."""
    from ecostab.views.figure import chosen_views

    options = plot_options(arguments)
    if not (arguments.plots or options):
        return run
    return replace(run, views=tuple(chosen_views(run, arguments.plots, options)))
