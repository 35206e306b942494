"""The help and the palette, both made from the available actions."""

import itertools
from collections.abc import Iterator

from rich.text import Text

from ecostab.tui.actions import BoundAction, key_name
from ecostab.tui.appearance import Appearance
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.dialog import Reader

_KEYS_WIDTH = 20
_LANGUAGE = {
    "dN/dt = r*N*(1 - N)": "A flow. t is time, and a name with no definition is a parameter.",
    "N' = N*exp(r*(1 - N))": "A map, which updates all its variables at once.",
    "eaten = a*R*C": "A name for an expression. A comment starts with #.",
    "A = normal(0, sd, S, S)": "A draw for each replicate, with up to two sizes at the end: "
    "uniform(low, high), normal(mean, sd), halfnormal(sd), lognormal(mean, sd), exponential(mean), "
    "beta(p, q), bernoulli(p), correlated(mean, sd, gamma, S).",
    "W = niche(S, C)": "A web, with 1 where row eats column. Also cascade, random_web, modular "
    "and nested, and trophic_level(W).",
    "+ - * / ^ @ .T < >": "On numbers, vectors such as [1, 0.7] and matrices, as in NumPy.",
    "exp log sqrt abs": "Also sin, cos, tanh, where, min, max, sum, mean, rowsum, colsum, ones, "
    "eye, diag, offdiag, outer and linspace.",
    "[start]": "Below it, each variable's start, which gives its shape: N = uniform(0.1, 1, S)",
    "[observe]": "Below it, metrics of your own, averaged over time: dominance = max(N)/sum(N)",
    "[data]": 'Below it, matrices, vectors and webs from files: A = "alpha.csv"',
    'abiotic = ["R"]': "Variables that are not species, with no noise and no extinction.",
    "Ctrl+Z, Ctrl+Y": "Undo and redo typing. Shift and an arrow selects, and F7 selects all.",
}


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


def language_help() -> Reader:
    """The page on what can be typed in the equation editor."""

    def write(appearance: Appearance, width: int) -> Iterator[Text]:
        margin = max(map(len, _LANGUAGE)) + 2
        for example, meaning in _LANGUAGE.items():
            for index, line in enumerate(appearance.wrapped(meaning, width - margin)):
                yield appearance.text(("" if index else example).ljust(margin), "accent") + line

    return Reader("Typed models", write)


def palette(available_actions: list[BoundAction]) -> Menu:
    """A menu of every action, with movement last."""
    choices = [
        Choice(call, (key_name(keys[0]), bound.action.described(group)))
        for bound in sorted(available_actions, key=lambda bound: bound.action.focused)
        for group, (keys, call) in enumerate(bound.calls())
    ]
    return Menu("Actions", choices)
