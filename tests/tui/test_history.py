"""Undo, redo, and reopening where the user was."""

import pytest

from ecostab.base import folders
from ecostab.tui.start import FIRST_PRESET, first_run
from ecostab.tui.state.autosave import list_unsaved

pytestmark = pytest.mark.slow


async def test_undo_and_redo_bring_each_states_results_back_at_once(explore, toy):
    async with explore("toy") as user:
        session, states = user.session, []
        await user.select("centre")
        for keys in ([], ["+"], ["n"], ["o", "/", *"may1972", "enter"]):
            await user.press(*keys)
            await user.until(lambda: not session.previewing)
            states.append((session.draft, session.run))
        for key, visited in (("U", states[2::-1]), ("ctrl+r", states[1:])):
            for state in visited:
                await user.press(key)
                assert (session.draft, session.run, session.previewing) == (*state, None)
        await user.press("U", "+")
        assert not session.future


async def test_the_next_start_has_the_unsaved_edits_the_plot_and_the_cursor(explore):
    async with explore("rozdilsky2001-fig1a") as user:
        await user.set("strength", "0.1,0.25")
        await user.until(lambda: not user.session.previewing)
        await user.press("3", "right", "g", "]")
        before = user.session.viewer
    async with explore(first_run()) as user:
        await user.sees(r"0\.1,0\.25\*")
        await user.sees("preview of")
        after = user.session.viewer
        assert (after.page, after.cursor) == (before.page, before.cursor)
        assert after.adjusted == before.adjusted != {}


async def test_unsaved_edits_are_listed_until_they_are_saved(explore, toy):
    async with explore("toy") as user:
        await user.set("centre", "7")
    async with explore("may1972-transition") as user:
        await user.press("o")
        await user.sees("(?s)›toy +toy +unsaved.*centre 7")
        await user.press("enter", "s", "enter")
        await user.sees("Saved to", "Footer")
        assert user.session.run.spec.values["centre"] == (7,)
    assert list_unsaved() == []


async def test_a_damaged_record_of_the_last_start_is_passed_over(explore):
    async with explore("may1972-transition") as user:
        await user.press("]")
    for damage in ("{", "[]", '{"base": 3}'):
        (folders.state() / "workspace.json").write_text(damage)
        assert first_run().name == FIRST_PRESET
