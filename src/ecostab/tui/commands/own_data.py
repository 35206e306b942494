"""Loading the user's own community or time series."""

from pathlib import Path
from typing import Any

from ecostab.models import get_model
from ecostab.models.declaration import Data
from ecostab.tui.actions import action
from ecostab.tui.dialogs.picker import FilePicker, Loader
from ecostab.tui.panes.models import suggested_run
from ecostab.tui.panes.parameters import ParametersPane, data_picker
from ecostab.tui.screens.layer import Layer
from ecostab.tui.state.desk import Desk

_SERIES_OPTIONS = {
    "time": "The column of times.",
    "species": "The column of species' names, or in wide form the columns to use, as in a,b,c.",
    "abundance": "The column of abundances.",
    "group": "The columns of plots or treatments, as in site,plot, or none.",
    "missing": "0 takes a gap for an absence, and skip leaves out a time that has one.",
    "sheet": "The sheet of an .xlsx file.",
}


class OwnData:
    HEADING = "Your own data"

    def __init__(self, screen: Layer, desk: Desk, form: ParametersPane) -> None:
        self._screen, self._desk, self._form = screen, desk, form

    @action("d", "Load a community matrix of your own")
    def load_community(self) -> None:
        model = get_model("community")

        def take(data: Data) -> None:
            if self._desk.draft.model is not model:
                self._desk.open(suggested_run(model.name))
            self._form.set_data("data", data)

        self._screen.explorer.open(data_picker(model.parameter("data"), take))

    @action("D", "Measure the stability of a time series of your own")
    def load_series(self) -> None:
        from ecostab.analysis.series import series  # The table readers are slow to import.
        from ecostab.tui.screens.series import SeriesScreen

        def read(source: str, options: dict[str, str]) -> Any:
            return Path(source).name, series(source, **options)

        explorer = self._screen.explorer
        loader = Loader(read, lambda found: found[1].reading, _SERIES_OPTIONS)
        picker = FilePicker(
            "Abundances over time", loader, lambda found: explorer.open(SeriesScreen(*found))
        )
        explorer.open(picker)
