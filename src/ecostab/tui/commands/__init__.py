"""The actions of the main screen that belong to no one pane."""

from dataclasses import dataclass

from ecostab.tui.state.session import Session
from ecostab.tui.widgets.screen import BaseApp, BaseScreen


@dataclass(eq=False)
class Commands:
    """A group of such actions."""

    _screen: BaseScreen
    _session: Session

    @property
    def _explorer(self) -> BaseApp:
        return self._screen.explorer
