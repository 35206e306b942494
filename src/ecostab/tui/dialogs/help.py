"""The help and the palette, both made from the available actions."""

import itertools
from collections.abc import Iterator

from rich.text import Text

from ecostab.tui.actions import BoundAction, key_name
from ecostab.tui.appearance import Appearance
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.dialog import Reader

_KEYS_WIDTH = 20


def key_help(available_actions: list[BoundAction]) -> Reader:
    """The page of keys, with the focused pane's first."""

    def write(appearance: Appearance, width: int) -> Iterator[Text]:
        groups = itertools.groupby(available_actions, lambda bound: bound.heading)
        for index, (heading, group) in enumerate(groups):
            if index:
                yield Text()
            yield appearance.text(heading, "bold primary")
            for bound in group:
                keys = appearance.plain(bound.action.shown_keys).ljust(_KEYS_WIDTH - 1) + " "
                for line in appearance.wrapped(bound.action.described(), width - len(keys)):
                    yield appearance.text(keys, "bold accent") + line
                    keys = " " * len(keys)

    return Reader("Keys", write)


def palette(available_actions: list[BoundAction]) -> Menu:
    """A menu of every action, with movement last."""
    choices = [
        Choice(call, (key_name(keys[0]), bound.action.described(group)))
        for bound in sorted(available_actions, key=lambda bound: bound.action.focused)
        for group, (keys, call) in enumerate(bound.calls())
    ]
    return Menu("Actions", choices)
