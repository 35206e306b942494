"""Work on a large run goes on in the background, while keys are answered."""

import threading

import pytest

import ecostab
from ecostab.api import runs as api
from ecostab.jobs.launch import Launch
from ecostab.tui.dialogs import browser
from ecostab.tui.state import draft
from tests.harness import PATIENCE, numbers


@pytest.fixture
def hold(monkeypatch):
    """Count every run as large, and make a function wait until the returned event is set."""
    monkeypatch.setattr(browser, "_MOST_BYTES_READ_AT_ONCE", 0)
    monkeypatch.setattr(draft, "_MOST_POINTS_HANDLED_AT_ONCE", 0)
    released = threading.Event()

    def held(owner, name):
        work = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: released.wait(PATIENCE) and work(*a, **k))
        return released

    yield held
    released.set()


async def test_a_file_opens_meanwhile_but_not_under_a_dialog(explore, hold):
    async with explore("fowler2009-fig2a") as user:
        released, cursor = hold(browser, "load"), user.session.viewer.cursor
        await user.press("o", "/", *"may1972", "enter", "escape", "escape", "3", "right")
        await user.sees("opening may1972-transition…", "Footer")
        assert user.session.viewer.cursor != cursor
        await user.press("s")
        released.set()
        await user.press(*"old", "enter")
        await user.until(lambda: user.session.run.name == "may1972-transition")
        await user.until(lambda: not user.app.doing)
        assert user.session.run.spec.model.name == "random-matrix"
    assert ecostab.load("old").spec.model.name == "ricker"


async def test_a_file_that_cannot_be_opened_is_explained(explore, hold, tmp_path):
    (tmp_path / "saved").mkdir()
    (tmp_path / "saved" / "broken.toml").write_text("model = ")
    async with explore("fowler2009-fig2a") as user:
        await user.press("o", "enter")
        await user.sees("broken.toml: .*TOML", "Footer")


async def test_quitting_waits_for_a_save(explore, hold):
    async with explore("fowler2009-fig2a") as user:
        released = hold(api, "save")
        await user.press("s", *"kept", "enter", "enter")
        await user.sees("still saving kept")
        threading.Timer(0.5, released.set).start()
    assert numbers(ecostab.load("kept")) == numbers(ecostab.load("fowler2009-fig2a"))


async def test_a_nudge_while_a_job_starts_is_kept(explore, hold, toy):
    async with explore("toy") as user:
        released = hold(Launch, "detach")
        await user.press("r")
        await user.sees("starting the job…", "Footer")
        await user.set("centre", "7")
        released.set()
        await user.sees("has started, and is in pane 4", "Footer")
        assert user.session.draft.written("centre") == "7"
