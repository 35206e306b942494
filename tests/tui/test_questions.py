"""The Overview, thresholds, differences, diagrams and claims in the explorer."""

import pytest

import ecostab
from ecostab.api.questions import difference
from ecostab.runs import report
from ecostab.tui.backend.stand_in import has_stand_ins


async def test_the_overview_computes_the_point_under_the_cursor(explore):
    run = ecostab.run("competition", {"strength": "0:0.4:0.01"}, replicates=20)
    unsampled = min(set(range(20, 41)) - {sample.point for sample in run.samples})
    async with explore(run) as user:
        await user.press("3", "]", "home", *["right"] * unsampled)
        run_plots, view = user.main.plots.run_plots, user.session.viewer.view
        await user.until(lambda: unsampled in [s.point for s in run_plots.run_for(view).samples])
        await user.sees(f"{run.spec.label(unsampled)}", "#front")
        await user.until(lambda: "nearest" not in user.text)
        await user.sees("(?is)eigenvalues.*richness.*biomass", "#front")


async def test_a_key_takes_the_noise_away_and_adds_it(explore):
    async with explore("biomass") as user:
        for level in (0, 0.05):
            await user.press("N")
            assert user.session.draft.values("sigma") == (level,)


async def test_a_threshold_starts_from_the_curve_and_undo_returns_to_it(explore, toy):
    curve = ecostab.run("toy", {"centre": "-0.5:0.5:0.1"}, replicates=100)
    async with explore(curve) as user:
        await user.press("B", *"0.7", "tab", "tab", *"0.02", "enter")
        await user.sees("done: s saves it")
        [crossing] = user.session.run.crossings
        assert crossing.value == pytest.approx(0.2, abs=0.04)  # p_high is centre + 0.5.
        await user.press("U")
        assert user.session.run is curve


async def test_a_threshold_offers_a_level_that_is_crossed_and_keeps_the_curve(explore, toy):
    curve = ecostab.run("toy", {"centre": "0.2:0.4:0.02"}, replicates=100)
    async with explore(curve) as user:
        await user.press("B")
        await user.sees(r"level +0\.8 ")  # p_high goes from 0.7 to 0.9, and so never is 0.5.
        await user.press("enter")
        assert len(user.session.run.summaries) == curve.spec.size
        await user.sees("a threshold search")
        await user.press("x")
        await user.until(lambda: not user.session.job_under_way)
        assert not has_stand_ins(user.session.run)


async def test_a_pinned_point_gives_paired_differences(explore, toy):
    run = ecostab.run("toy", {"centre": "0,0.1,0.2"}, replicates=200)
    async with explore(run) as user:
        await user.press("3", "home", "p", "end")
        expected = report.with_error(difference(run, "p_high", 2, 0))
        await user.sees(f"pinned centre 0: difference {expected}", "#caption")


async def test_a_scatters_cursor_opens_that_replicate(explore, toy):
    async with explore(ecostab.run("toy", replicates=30)) as user:
        await user.press("3", "b", *"scatter", "enter")
        await user.sees(r"replicate \d+: mean", "#caption")
        await user.press("X", "tab", *"ratio", "enter")
        await user.sees(r"mean [\d.]+, ratio", "#caption")
        await user.press("end", "i")
        with pytest.warns(UserWarning, match="Recomputing"):
            highest = ecostab.replicate_values(user.session.run)["mean"].argmax()
        assert user.app.screen.replicate == highest


async def test_a_formula_becomes_the_x_axis(explore):
    async with explore("may1972-transition") as user:
        await user.press("X", *"nonsense", "enter")
        await user.sees("nonsense", "Panel")
        await user.press("ctrl+u", *"sigma*sqrt(species)", "enter")
        await user.until(lambda: "sigma*sqrt(species)" in user.words_in("#front"))


async def test_a_claims_run_opens(explore):
    async with explore("fowler2009-fig2a") as user:
        await user.press("P", *"may1972-claim1", "enter")
        if user.app.screen is not user.main:  # A claim with several runs lists them.
            await user.press("enter")
        assert user.session.draft.model.name == "random-matrix"
        assert user.session.draft.base.title.startswith("may1972")
