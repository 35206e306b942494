"""The options with which `show` and `export` choose plots and change how they look."""

import argparse
from typing import Any

from ecostab.cli import arguments as shared

_CHOICE = {
    "x": ("NAME", "a swept parameter, a formula such as 'sigma*sqrt(species)', or as for --y"),
    "y": ("NAME", "a metric, or a variable of a phase plane or bifurcation diagram"),
    "by": ("NAME", "the parameter with a curve for each value, or along a map's second axis"),
    "log": ("AXES", "any of x, y and colour"),
}
_LOOK = {
    "title": ("TEXT", "$...$ is mathematics here and in labels; '' for no title"),
    "xlabel": ("TEXT", None),
    "ylabel": ("TEXT", None),
    "xlim": ("LOW:HIGH", "either end may be left out; write --xlim=-1:1 for a negative one"),
    "ylim": ("LOW:HIGH", None),
    "clim": ("LOW:HIGH", "the range of a map's colours"),
}
_PAGE = {
    "width": ("LENGTH", "as 85mm or 3.5in (default 85mm, and 175mm for several panels)"),
    "height": ("LENGTH", None),
    "font_size": ("POINTS", "default 8"),
}


def add_plot_options(parser: argparse.ArgumentParser, printed: bool) -> None:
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
    group.add_argument(
        "--compare", action="append", metavar="RUN", help="lay another run or a threshold over it"
    )
    for name, (metavar, text) in (_CHOICE | _LOOK | (_PAGE if printed else {})).items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=metavar, help=text)


def plot_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as the settings of `[[plots]]`."""
    options = {name: getattr(arguments, name, None) for name in _CHOICE | _LOOK | _PAGE}
    options["at"] = shared.assignments(arguments.at) if arguments.at else None
    return {name: value for name, value in options.items() if value is not None}
