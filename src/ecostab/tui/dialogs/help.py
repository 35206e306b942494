"""The help and the palette, both made from the actions on offer."""

import itertools
from collections.abc import Iterator

from rich.text import Text

from ecostab.tui.actions import Offer, key_name
from ecostab.tui.appearance import Appearance
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.dialog import Reader

_KEYS_WIDTH = 20


def key_help(offers: list[Offer]) -> Reader:
    """The focused pane's keys come first."""

    def write(appearance: Appearance, width: int) -> Iterator[Text]:
        groups = itertools.groupby(offers, lambda offer: offer.heading)
        for index, (heading, group) in enumerate(groups):
            yield from [Text()] * bool(index)
            yield appearance.text(heading, "bold primary")
            for offer in group:
                keys = appearance.plain(offer.action.shown_keys).ljust(_KEYS_WIDTH - 1) + " "
                for line in appearance.wrapped(offer.action.described(), width - len(keys)):
                    yield appearance.text(keys, "bold accent") + line
                    keys = " " * len(keys)

    return Reader("Keys", write)


def palette(offers: list[Offer]) -> Menu:
    """Every action. Moving about comes last, since nobody looks for it here."""
    choices = [
        Choice(call, (key_name(keys[0]), offer.action.described(group)))
        for offer in sorted(offers, key=lambda offer: offer.action.focused)
        for group, (keys, call) in enumerate(offer.calls())
    ]
    return Menu("Actions", choices)
