"""Choosing a model, editing, nudging and previews."""

import os
import re
import threading

import pytest

import ecostab
from ecostab.compute import resources
from ecostab.models import BUILT_IN
from ecostab.runs.spec import make_spec
from ecostab.tui.backend import tasks
from ecostab.tui.backend.stand_in import without_stand_ins
from ecostab.tui.panes.models import suggested_run
from ecostab.tui.state.draft import Draft
from ecostab.tui.state.session import Session
from ecostab.tui.state.workspace import Workspace
from tests.harness import numbers


async def test_a_nudge_previews_what_a_run_would_give_and_leaves_no_job(explore):
    async with explore("competition") as user:
        await user.select("strength")
        await user.press("+", "+", "+", "-")
        await user.sees(r"0\.34\*")
        await user.until(lambda: not user.session.previewing)
        await user.sees("preview of 1,000 replicates")
        expected = ecostab.run("competition", {"connectance": "0:1:0.05", "strength": 0.34})
        assert numbers(user.session.run) == numbers(expected)
        assert ecostab.list_jobs() == []


async def test_undoing_a_change_brings_the_saved_result_back(explore):
    async with explore("fowler2009-fig2a") as user:
        await user.select("r_max")
        await user.press("+")
        await user.sees("preview of")
        await user.press("backspace")
        await user.sees("saved result")
        assert numbers(user.session.run) == numbers(ecostab.load("fowler2009-fig2a"))


async def test_a_bad_value_stays_in_its_field_with_the_reason(explore):
    async with explore("rozdilsky2001-fig1a") as user:
        await user.set("connectance", "1.5")
        await user.sees(r"1\.5 is out of range \(0 to 1\)", "#parameters")
        await user.press("r", "q")
        assert user.app.focused.value == "1.5rq"
        await user.press("escape")
        assert not user.session.draft.changes
        assert ecostab.list_jobs() == []


async def test_values_that_do_not_go_together_can_be_mended_one_by_one(explore, monkeypatch):
    monkeypatch.setattr(Session, "_preview", lambda *_: None)  # It would compile `assembly`.
    async with explore("assembly") as user:
        await user.set("p_mutualism", "0.9")
        await user.sees("shares, but sum above 1", "#parameters")
        await user.press("r")
        await user.sees("sum above 1", "Footer")
        await user.set("p_competition", "0.1")
        await user.sees("1 point, about")
        assert ecostab.list_jobs() == []


@pytest.mark.parametrize(
    ("load", "replicates", "said"),
    [
        (0.0, 1_000, r"1 point, about \d+ \w+"),
        (0.0, 10**9, r"1 point, about [\d,]+ days"),
        (2.0, 5, r"up to \d+ s, machine busy"),
        (2.0, 500, r"up to \d\d min, CPUs busy"),
        (2.0, 10**9, r"[\d,]+ days, CPUs busy"),
    ],
)
async def test_the_estimate_is_whole_at_80_columns(explore, monkeypatch, load, replicates, said):
    monkeypatch.setattr(Session, "_preview", lambda *_: None)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(resources, "allowed_cores", lambda: 2)
    monkeypatch.setattr(resources, "load", lambda: load)
    run = ecostab.Run(make_spec("assembly", replicates=replicates))
    async with explore(Workspace.of(run)) as user:
        await user.press("2")
        bottom_edge = (await user.sees("┗━+ (.+) ━+┛"))[1]
        assert re.fullmatch(said, bottom_edge)


def test_every_model_opens_with_a_preview():
    for name in BUILT_IN:
        assert Draft(suggested_run(name)).checked_plan().preview, name


async def test_an_expensive_form_shows_its_cost_and_waits_for_r(explore):
    async with explore("mougi2016-fig1a") as user:
        await user.set("habitats", "40")
        await user.sees(r"[\d.]+ (min|h|days)")
        await user.sees("not for the form's values")
        assert user.session.previewing is None
        await user.press("y")
        await user.sees("The run on show .* The form, which differs .*habitats=40", "Panel")


async def test_a_size_past_the_limits_is_refused_in_the_form(explore):
    async with explore("rozdilsky2001-fig1a") as user:
        await user.set("connectance", "0:1:1e-12")
        await user.sees("the limit is 100,000 points", "#parameters")


async def test_metrics_are_ticked_in_a_list(explore, toy):
    async with explore("toy") as user:
        await user.select("metrics")
        await user.press("enter", "down", "o", "down", "space", "enter")
        await user.until(lambda: user.session.run.spec.metrics == ("mean", "median"))
        await user.press("n")
        await user.until(lambda: user.session.run.spec.seed == 2)


async def test_a_faulty_model_fails_its_preview_but_not_the_explorer(explore, toy):
    async with explore("toy") as user:
        await user.set("broken", "true")
        await user.sees("The preview failed: .*the toy is broken.*details are in", "Footer")
        await user.press("backspace")
        await user.sees("preview of")


async def test_failed_replicates_are_shown(explore, toy):
    async with explore("toy") as user:
        await user.set("replicates", "100")
        await user.set("failing", "0,1")
        await user.sees("100 replicates failed at failing 1", "#caption")


async def test_the_models_pane_opens_presets_and_tells_of_models(explore):
    async with explore("fowler2012-fig3a") as user:
        await user.sees("Fig. 3b")
        await user.press("home", "down", "down", "a")
        await user.sees("Rozdilsky & Stone 2001")
        await user.sees(ecostab.get_model("competition").equations.split()[0])
        await user.press("escape", "right", "down", "enter")
        await user.sees(
            f"ecostab · competition .* {ecostab.list_presets('competition')[0].title[:9]}"
        )
        assert user.session.status() == "saved result"


def test_plain_results_stand_in_while_kernels_compile_and_are_never_kept(monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(tasks, "compile_elsewhere", lambda spec: compiled)
    spec = make_spec("competition", "p_stable", 4, parameters={"strength": "0.2,0.5"})
    runs = []
    for results, _ in tasks.preview(lambda _: None, spec, 1, None):
        runs.append(ecostab.Run(spec, **results))
        if len(runs[-1].summaries) == spec.size:
            compiled.set()
    rough = next(run for run in runs if len(run.summaries) == spec.size)
    assert without_stand_ins(rough).summaries == {}
    assert without_stand_ins(runs[-1]) is runs[-1]
    assert numbers(rough) == numbers(runs[-1])
