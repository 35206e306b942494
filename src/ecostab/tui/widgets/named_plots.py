"""Tabs of finished plots, by name."""

from dataclasses import replace

from ecostab.base.errors import InputError
from ecostab.plots.description import Chart, Plot
from ecostab.tui.actions import Action
from ecostab.tui.widgets.plot_tabs import Content, PlotTabs, message


class NamedPlots(PlotTabs):
    """A tab for each of `plots`. The selected name is kept when they are replaced."""

    def __init__(self, first: str) -> None:
        super().__init__()
        self.plots: dict[str, Plot] = {}
        self.when_empty = ""
        self._wanted = first
        self._logarithmic: set[str] = set()

    @property
    def page(self) -> str:
        return self._wanted if self._wanted in self.plots else next(iter(self.plots), "")

    def turn_to(self, name: str) -> None:
        self._wanted = name

    def plot(self, name: str) -> Plot:
        plot = self.plots[name]
        if name in self._logarithmic and isinstance(plot, Chart):
            return replace(plot, y=replace(plot.y, log=not plot.y.log, include=()))
        return plot

    def tabs(self) -> tuple[list[str], int]:
        names = list(self.plots)
        return [name.title() for name in names], names.index(self.page) if names else 0

    def front(self) -> Content:
        return self._content(self.page) if self.plots else message(self.when_empty)

    def thumbnails(self) -> list[Content]:
        return [self._content(name) for name in self.plots if name != self.page]

    @Action({"[": -1, "]": 1}, "Show the {previous|next} plot", "Plots", 3, when=lambda a: a.plots)
    def turn_page(self, step: int) -> None:
        names = list(self.plots)
        self._wanted = names[(names.index(self.page) + step) % len(names)]

    @Action("g", "Toggle the log scale", when=lambda tabs: tabs.plots)
    def toggle_log(self) -> None:
        plot = self.plots[self.page]
        if not isinstance(plot, Chart) or plot.round or plot.vertical is not None:
            raise InputError("this plot has no log scale")
        self._logarithmic ^= {self.page}

    def _content(self, name: str) -> Content:
        key = (self.plots[name], name in self._logarithmic)
        return Content(key, lambda width, height: self.plot(name))
