"""Typing a model in the explorer."""

import sys

from textual import events

import ecostab
from ecostab.tui.start import first_run
from tests.harness import numbers

LOGISTIC = "dN/dt = r*N*(1 - N/K)\n\n[start]\nN = 0.1\n"


async def type_model(user, text):
    """Replace the editor's text, and apply it."""
    await user.press("f7")
    await user.app.on_event(events.Paste(text))
    await user.press("ctrl+s")


async def test_a_blank_model_is_typed_swept_saved_and_listed(explore, tmp_path):
    async with explore("may1972-transition") as user:
        await user.press("E", "enter")
        await type_model(user, LOGISTIC)
        await user.sees("New in the form:.* K = 1", "Footer")
        await user.press("escape")
        await user.set("K", "1:3")
        await user.until(lambda: not user.session.previewing)
        run = user.session.run
        assert [round(run.estimate("biomass", point).value, 4) for point in range(3)] == [1, 2, 3]
        await user.press("s", *"logistic", "enter", "1")
        await user.sees("your own equations +logistic", "#models")
    assert numbers(ecostab.run(tmp_path / "saved" / "logistic.toml")) == numbers(run)


async def test_an_error_is_pointed_at_and_its_text_outlives_undo_and_quitting(explore):
    faulty = LOGISTIC.replace("r*N", "r*expp(N)")
    async with explore("rosenzweig-macarthur") as user:
        await user.press("n", "E")
        await user.until(lambda: not user.session.previewing)
        good = user.session.run
        await type_model(user, faulty)
        await user.sees("line 1.*expp.*'exp'", "#error")
        assert (user.app.focused.cursor_location, user.session.run) == ((0, 10), good)
        await user.press("escape", "U")
    async with explore(first_run()) as user:
        assert user.app.focused.text == faulty


async def test_an_applied_edit_is_undone_and_redone_with_its_text(explore):
    async with explore("rosenzweig-macarthur") as user:
        await user.press("E")
        box, original = user.app.focused, user.app.focused.text
        await type_model(user, LOGISTIC)
        await user.press("tab", "U")
        await user.until(lambda: box.text == original)
        await user.press("ctrl+r")
        await user.until(lambda: box.text == LOGISTIC)


async def test_the_users_own_editor_gets_the_text(explore, monkeypatch, tmp_path):
    (tmp_path / "edit.py").write_text(
        "import pathlib, sys\n"
        "path = pathlib.Path(sys.argv[1])\n"
        "path.write_text(path.read_text().replace('dR/dt = ', 'dR/dt = -harvest*R + '))"
    )
    monkeypatch.setenv("VISUAL", f"{sys.executable} edit.py")
    async with explore("rosenzweig-macarthur") as user:
        await user.press("ctrl+o")
        assert "harvest" in user.session.draft.base.spec.values
        monkeypatch.setenv("VISUAL", "false")
        await user.press("ctrl+o")
        await user.sees("false ended with status 1", "Footer")
        assert "harvest" in user.app.focused.text
