"""Work on a large run goes on in the background, while keys are answered."""

import threading

import pytest

import ecostab
from ecostab.api import runs as api
from ecostab.jobs import history
from ecostab.jobs.launch import Launch
from ecostab.tui.dialogs import browser
from ecostab.tui.state import draft
from tests.harness import PATIENCE, numbers

pytestmark = pytest.mark.slow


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


@pytest.fixture
def taken(command, tmp_path):
    """Another run's file, under this name."""
    (tmp_path / "saved").mkdir()
    ecostab.save(ecostab.load("may1972-transition"), tmp_path / "saved" / "taken.toml")


async def leave(user, released):
    """Quit while the work is held, and then let it end."""
    await user.press("ctrl+c")
    await user.sees("Quitting after")
    released.set()
    await user.until(lambda: user.app.return_code is not None)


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
        await leave(user, released)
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


async def test_quitting_waits_for_a_job_whose_form_is_being_checked(explore, hold, toy):
    async with explore("toy") as user:
        released = hold(draft.Draft, "checked_plan")
        await user.press("r")
        await leave(user, released)
    assert [job.run().spec.model.name for job in history.list_jobs()] == ["toy"]


async def test_a_save_that_fails_after_quitting_is_reported(explore, hold, taken):
    async with explore("fowler2009-fig2a") as user:
        released = hold(api, "save")
        await user.press("s", *"taken", "enter")
        await leave(user, released)
    [error] = user.app.unseen_errors
    assert "not saved" in error and "taken.toml" in error


async def test_a_late_question_is_about_the_run_that_was_saved(explore, hold, taken):
    async with explore("fowler2009-fig2a") as user:
        released = hold(api, "save")
        await user.press("s", *"taken", "enter", "escape")
        user.session.open(ecostab.load("fowler2012-fig3a"))
        released.set()
        await user.sees("Replace")
        await user.press("y")
        await user.sees("Saved to")
        assert user.session.run.name == "fowler2012-fig3a"
    assert numbers(ecostab.load("taken")) == numbers(ecostab.load("fowler2009-fig2a"))


@pytest.mark.parametrize("key", "oc")
async def test_a_slow_file_leaves_alone_a_run_that_was_opened_meanwhile(explore, hold, key):
    async with explore("fowler2009-fig2a") as user:
        released = hold(browser, "load")
        await user.press(key, "/", *"fowler2009-fig2b", "enter", "escape", "escape")
        user.session.open(ecostab.load("fowler2009-fig2c"))
        released.set()
        await user.until(lambda: not user.app.doing)
        assert user.session.run.name == "fowler2009-fig2c" and not user.session.compared


async def test_refining_a_job_in_the_list_can_be_undone(explore, toy):
    async with explore("toy") as user:
        await user.press("r")
        await user.sees("done: s saves it")
        await user.set("centre", "7")
        await user.press("4", "f", "enter")
        await user.until(lambda: user.session.draft.written("centre") != "7")
        await user.press("U")
        assert user.session.draft.written("centre") == "7"


async def test_a_save_typed_ahead_of_the_forms_check_has_the_new_values(
    explore, hold, monkeypatch, toy
):
    monkeypatch.setattr(draft, "_MOST_POINTS_CHECKED_AT_ONCE", 0)
    async with explore("toy") as user:
        await user.sees("preview of")
        threading.Timer(1, hold(draft.Draft, "check").set).start()
        await user.press("n", "s", *"next", "enter")
        await user.sees("Saved to")
    assert ecostab.load("next").spec.seed == 2
