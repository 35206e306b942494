"""Running, cancelling, resuming and refining."""

import pytest

import ecostab
from ecostab.tui.start import FIRST_PRESET, first_run
from tests.harness import numbers

pytestmark = pytest.mark.slow


async def test_r_runs_a_job_whose_results_are_the_apis(explore):
    async with explore("rozdilsky2001-fig1a") as user:
        await user.set("replicates", "300")
        await user.press("r")
        await user.sees("done: s saves it")
        await user.sees("competition .*done", "#runs")
        assert numbers(user.session.run) == numbers(
            ecostab.run("rozdilsky2001-fig1a", replicates=300)
        )
        await user.press("f", "enter")
        await user.sees("1,200 replicates", "#caption")
        await user.sees("done: s saves it")
        expected = ecostab.run("rozdilsky2001-fig1a", replicates=1200)
        assert numbers(user.session.run) == numbers(expected)


async def test_a_job_fills_in_and_is_saved_cancelled_and_resumed(explore, toy, tmp_path):
    async with explore("toy") as user:
        await user.set("centre", "0:3")
        await user.set("hold_from", "600")
        await user.press("r")
        await user.sees("1 job running")
        await user.sees(r"[1-9]\d*%, .* left", "#runs")
        await user.sees(r"centre \d: .* replicates\)", "#caption")
        await user.press("+", "-")
        assert user.session.run.summaries
        await user.press("r")
        await user.sees("under way", "Footer")
        await user.press("s", *"held", "enter", "x")
        await user.sees(r"cancelled at \d+%: u resumes it")
        toy.unlink()
        await user.press("u")
        await user.sees("done and saved")
    saved = ecostab.load(tmp_path / "saved" / "held.toml")
    assert numbers(saved) == numbers(ecostab.run("toy", {"centre": "0:3", "hold_from": 600}))


async def test_jobs_from_elsewhere_are_listed_and_queue(explore, toy):
    slow = {"hold_from": 0, "cost": 1}
    jobs = [ecostab.start("toy", slow, replicates=50, seed=seed) for seed in (1, 2)]
    async with explore("fowler2012-fig3a") as user:
        await user.sees("2 jobs running")
        await user.sees("queued", "#runs")
        await user.press("x")
        await user.sees("select one in pane 4", "Footer")
        await user.press("4", "x")
        await user.sees("cancelled", "#runs")
        assert [job.progress().status for job in jobs] == ["running", "cancelled"]
        await user.press("up", "enter")
        toy.unlink()
        await user.sees("done: s saves it")
        assert user.session.run.job == jobs[0].id


async def test_a_job_that_is_not_on_show_is_cancelled_only_on_a_yes(explore, toy):
    job = ecostab.start("toy", {"hold_from": 0})
    async with explore("fowler2012-fig3a") as user:
        await user.sees("1 job running")
        await user.press("x", "n", "4", "f", "escape")
        assert job.is_active and user.session.run.name == "fowler2012-fig3a"
        await user.press("1", "x", "y")
        await user.sees("cancelled", "#runs")


async def test_a_failed_job_says_why(explore, toy):
    async with explore("toy") as user:
        await user.set("cost", "1")
        await user.set("hold_from", "0")
        await user.set("broken", "true")
        await user.press("r")
        await user.sees("1 job running")
        toy.unlink()
        await user.sees("Job .* failed: .*the toy is broken", "Footer")


async def test_the_next_start_shows_a_job_that_was_started_meanwhile(explore, toy):
    assert first_run().name == FIRST_PRESET
    job = ecostab.start("toy", {"centre": "0:3"})
    job.wait()
    assert first_run().job == job.id
    async with explore(first_run()) as user:
        await user.press("o", "/", *"may1972", "enter")
    assert first_run().viewer.run.name == "may1972-transition"


async def test_r_and_s_keep_the_preview_until_the_job_has_more(explore, toy):
    async with explore("toy") as user:
        await user.set("centre", "0:3")
        await user.set("hold_from", "999")
        await user.set("replicates", "500")
        await user.until(lambda: not user.session.previewing)
        await user.set("replicates", "100000")
        await user.press("r", "s", "enter")
        await user.sees("Saved to", "Footer")
        assert min(user.session.run.summary(point).replicates for point in range(4)) >= 500


async def test_a_file_cancelled_before_any_result_is_resumed_and_keeps_its_name(explore, toy):
    ecostab.start("toy", {"hold_from": 0}, output="early.toml").cancel()
    async with explore("early.toml") as user:
        await user.sees("cancelled.*: u resumes it")
        await user.press("s")
        assert user.app.focused.value.endswith("/early.toml")
        toy.unlink()
        await user.press("escape", "u")
        await user.sees("done and saved")
    assert ecostab.load("early.toml").status == "done"


async def test_a_cancelled_file_that_is_finished_elsewhere_is_not_saved_over(explore, toy):
    ecostab.start("toy", {"hold_from": 0}, output="early.toml").cancel()
    async with explore("early.toml") as user:
        await user.sees("cancelled.*: u resumes it")
        toy.unlink()
        finished = ecostab.resume("early.toml").wait()
        await user.sees("done and saved")
        await user.press("s", "enter")
        await user.sees("Saved to", "Footer")
    saved = ecostab.load("early.toml")
    assert (saved.status, numbers(saved)) == ("done", numbers(finished))


async def test_slurm_is_refused_where_there_is_none(explore, monkeypatch):
    monkeypatch.setenv("PATH", "")
    async with explore("fowler2012-fig3a") as user:
        await user.press("R")
        await user.sees("Slurm is not available here", "Footer")
