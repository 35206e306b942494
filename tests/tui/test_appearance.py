"""Themes, character sets, sizes, help and the palette."""

import importlib
import pkgutil
import re
from pathlib import Path

import pytest

from ecostab import tui
from ecostab.tui.actions import actions_of, key_name

TOUR = [
    "]",
    "]",
    "a",
    "escape",
    "2",
    "enter",
    "escape",
    "?",
    "escape",
    "o",
    "escape",
    ":",
    "escape",
]


@pytest.mark.parametrize(("seven_bit", "locale"), [(True, "C.UTF-8"), (False, "C")])
async def test_the_whole_screen_is_seven_bit(explore, monkeypatch, seven_bit, locale):
    monkeypatch.setenv("LC_ALL", locale)
    async with explore("qian2020-fig1c", seven_bit=seven_bit) as user:
        for key in TOUR:
            await user.press(key)
            assert user.text.isascii(), user.text


async def test_without_colour_the_selection_and_the_map_still_show(explore, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with explore("fowler2009-fig2a") as user:
        await user.press("]")
        await user.sees(r"\[Sweep 2/2\]")
        await user.sees("›  Fig. 2a")
        assert len(set(user.words_in("#front")) & set("░▒▓█")) >= 3
        styles = [segment.style for strip in user.strips for segment in strip if segment.style]
        assert all(c is None or c.is_default for s in styles for c in (s.color, s.bgcolor))


async def test_the_theme_and_the_glyphs_are_remembered(explore):
    async with explore("fowler2012-fig3a") as user:
        first = user.main.styles.background
        await user.press("t", "t", "T")
        look = user.app.appearance.look
        await user.until(lambda: not re.search("[⠁-⣿]", user.text))
        assert user.main.styles.background != first
    async with explore("fowler2012-fig3a") as user:
        assert user.app.appearance.look == look
        assert look.glyphs == "blocks"


async def test_a_broken_theme_is_reported_and_passed_over(explore, tmp_path):
    folder = tmp_path / "config" / "ecostab" / "themes"
    folder.mkdir(parents=True)
    (folder / "mine.toml").write_text('accent = "puce"')
    async with explore("fowler2012-fig3a") as user:
        await user.sees("mine.toml: accent: 'puce' is not a colour", "Footer")


async def test_a_small_window_gets_a_message_and_loses_nothing(explore):
    async with explore("fowler2012-fig3a") as user:
        await user.press("2", "enter", *"2:5")
        await user.pilot.resize_terminal(40, 10)
        await user.sees("This window is 40×10")
        await user.pilot.resize_terminal(100, 30)
        await user.sees("species +m +2:5")


async def test_the_footer_fits_80_columns_with_the_ways_out(explore):
    async with explore("fowler2012-fig3a") as user:
        for pane in "1234":
            await user.press(pane)
            await user.sees(r"r Run .*s Save .*i Inspect .*\? Help q Quit$", "Footer")


async def test_help_starts_with_the_focused_pane(explore):
    async with explore("fowler2012-fig3a") as user:
        for pane, heading in (("1", "Models"), ("2", "Parameters"), ("3", "Plots")):
            await user.press(pane, "?")
            await user.sees(f"^{heading} ", "Panel")
            await user.press("escape")


async def test_the_palette_carries_an_action_out(explore):
    async with explore("fowler2009-fig2a") as user:
        await user.press("ctrl+p", *"previous metric", "enter")
        assert user.session.viewer.view.metrics == ("p_unstable",)


def test_the_manual_has_every_key():
    page = (Path(__file__).parents[2] / "docs" / "keys.md").read_text()
    modules = pkgutil.walk_packages(tui.__path__, "ecostab.tui.")
    kinds = {
        kind
        for found in modules
        if not found.name.endswith("__main__")
        for kind in vars(importlib.import_module(found.name)).values()
        if isinstance(kind, type) and kind.__module__.startswith("ecostab.tui")
    }
    actions = [action for kind in kinds for _, action in actions_of(kind)]
    keys = {key_name(group.split()[0]) for action in actions for group in action.groups}
    assert len(keys) > 40
    assert {key for key in keys if f"`{key}`" not in page} == set()
