"""The user's own community, its subsets, time series and food webs."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecostab.base.text import number
from ecostab.contract.declaration import Data
from ecostab.models import get_model
from ecostab.runs.spec import make_spec
from ecostab.tables.options import SERIES_OPTIONS, WEB_OPTIONS, switch
from ecostab.tui.actions import Action
from ecostab.tui.commands import Commands
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.columns import Loader
from ecostab.tui.dialogs.picker import FilePicker
from ecostab.tui.panes.models import suggested_run
from ecostab.tui.panes.parameters import ParametersPane, data_picker
from ecostab.tui.screens.inspector import Inspector

if TYPE_CHECKING:
    from ecostab.models.community.subsets import Subset

_SERIES_OPTIONS = SERIES_OPTIONS | {
    "detrend": "true takes each species' linear trend out of the variances",
    "shifts": "The number of cyclic shifts against which to test the variance ratio",
}


def _has_community(commands: "OwnData") -> bool:
    return commands._session.draft.model.name == "community"


def _described(subset: "Subset") -> tuple[tuple[str, ...], str]:
    """The cells of its row, and its details."""
    level = "uninvadable" if subset.uninvadable else "stable" if subset.stable else "unstable"
    cells = (f"{len(subset.species)} species", level, " ".join(subset.species))
    densities = ", ".join(number(density, 3) for density in subset.equilibrium)
    invaders = f" Open to {', '.join(subset.invaders)}." if subset.invaders else ""
    return cells, f"Densities {densities}.{invaders} Enter inspects it."


@dataclass(eq=False)
class OwnData(Commands):
    HEADING = "Your own data"
    _form: ParametersPane

    @Action("d", "Load a community matrix of your own")
    def load_community(self) -> None:
        model = get_model("community")

        def take(data: Data) -> None:
            if self._session.draft.model is not model:
                self._session.open(suggested_run(model.name))
            self._form.set_data("data", data)

        self._explorer.open(data_picker(model.parameter("data"), take))

    @Action("S", "List the sets of species that can coexist", "Subsets", 5, when=_has_community)
    def list_subsets(self) -> None:
        explorer, draft = self._explorer, self._session.draft
        [data], dynamics = draft.values("data"), draft.values("dynamics")[0]

        def inspect(species: tuple[str, ...]) -> None:
            parameters = {"data": data.only(species), "dynamics": dynamics}
            spec = make_spec("community", replicates=1, parameters=parameters)
            explorer.open(Inspector(spec, ", ".join(species), 0))

        def show(found: tuple[dict[str, int], list["Subset"]]) -> None:
            counts, subsets = found
            totals = ", ".join(f"{count:,} {level}" for level, count in counts.items())
            choices = [
                Choice(functools.partial(inspect, s.species), *_described(s)) for s in subsets
            ]
            self._screen.footer.say("")
            if explorer.front_screen is self._screen and not self._form.editing:
                explorer.open(Menu(f"Subsets, as loaded: {totals}", choices, stays_open=True))

        self._screen.footer.say("Judging every subset of the species.")
        explorer.backend.request(
            "subsets", data, dynamics, arrived=show, failed=lambda why: explorer.say(why, True)
        )

    @Action("D", "Measure the stability of a time series of your own")
    def load_series(self) -> None:
        from ecostab.analysis.series import series  # The table readers are slow to import.

        def read(source: str, detrend: str = "false", shifts: str = "0", **options: Any) -> Any:
            count: Any = int(shifts) if shifts.isdecimal() and len(shifts) < 20 else shifts
            return series(source, detrend=switch("detrend", detrend), shifts=count, **options)

        self._pick("Abundances over time", read, _SERIES_OPTIONS)

    @Action("W", "Describe a food web of your own")
    def load_web(self) -> None:
        from ecostab.analysis.web import web

        self._pick("A food web: a list of links, or a matrix", web, WEB_OPTIONS)

    def _pick(self, heading: str, read: Callable[..., Any], options: Mapping[str, str]) -> None:
        from ecostab.tui.screens.table import TableScreen

        explorer = self._explorer
        loader = Loader(
            lambda source, given: (Path(source).name, read(source, **given)),
            lambda found: [*found[1].reading, *found[1].summary()],
            options,
        )
        explorer.open(FilePicker(heading, loader, lambda found: explorer.open(TableScreen(*found))))
