"""Saving, browsing and exporting."""

import csv
from dataclasses import replace

import pytest

import ecostab
from tests.harness import numbers

pytestmark = pytest.mark.slow

HOSTILE = "[bold]x[/] \x1b[2J$(rm)"


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "saved").mkdir()
    return tmp_path / "saved"


async def test_a_saved_run_reopens_with_its_plots_as_they_were(explore, saved):
    async with explore("fowler2009-fig2a") as user:
        await user.press("w", "s", "enter")
        await user.sees("Saved to", "Footer")
    async with explore("may1972-transition") as user:
        await user.press("o")
        await user.sees("›fowler2009-fig2a-2 +ricker +done")
        await user.press("enter")
        await user.sees("saved result")
        assert user.session.run.path == saved / "fowler2009-fig2a-2.toml"
        assert numbers(user.session.run) == numbers(ecostab.load("fowler2009-fig2a"))
        assert user.session.viewer.view.x == "r_max"
        assert ecostab.list_jobs() == []


async def test_another_runs_file_is_replaced_only_on_a_yes(explore, saved):
    taken = ecostab.save(ecostab.load("may1972-transition"), saved / "taken.toml").path
    async with explore("fowler2009-fig2a") as user:
        await user.press("s", *"taken", "enter")
        await user.sees("holds another run. Replace it?", "Panel")
        await user.press("enter", "n")
        assert ecostab.load(taken).spec.model.name == "random-matrix"
        await user.press("s", *"taken", "enter", "y")
        await user.sees("Saved to", "Footer")
        assert ecostab.load(taken).spec.model.name == "ricker"


async def test_a_file_edited_since_it_was_opened_is_not_replaced_silently(explore, saved):
    path = ecostab.save(ecostab.load("may1972-transition"), saved / "mine.toml").path
    async with explore(path) as user:
        ecostab.save(ecostab.load("fowler2009-fig2a"), path, overwrite=True)
        await user.press("s", "enter")
        await user.sees("holds another run", "Panel")


async def test_a_note_edited_since_the_file_was_opened_is_kept(explore, saved):
    run = ecostab.save(ecostab.load("may1972-transition"), saved / "mine.toml")
    async with explore(run.path) as user:
        ecostab.save(replace(run, title="T", note="edited"), run.path)
        await user.press("s", "enter")
        await user.sees("Saved to", "Footer")
    assert (ecostab.load(run.path).title, ecostab.load(run.path).note) == ("T", "edited")


def test_fewer_results_do_not_replace_more(saved):
    run = ecostab.save(ecostab.load("may1972-transition"), saved / "mine.toml")
    with pytest.raises(ecostab.InputError, match="holds more results"):
        ecostab.save(replace(run, status="cancelled", summaries={}), run.path)


async def test_a_changed_figure_loses_the_papers_name_and_words(explore, saved):
    copy = ecostab.save(ecostab.load("rozdilsky2001-fig1a"), saved / "copy.toml")
    changed = ecostab.run(copy.path, {"strength": 0.1}, replicates=1, samples=False)
    assert (changed.title, changed.note) == ("", "")
    async with explore("rozdilsky2001-fig1a") as user:
        await user.select("strength")
        await user.press("+", "s")
        await user.until(lambda: not user.session.previewing)
        await user.press("enter")
        await user.sees("Saved to .*competition-", "Footer")
        assert (user.session.run.title, user.session.run.note) == ("", "")


def test_a_figure_of_an_unfinished_run_says_so(tmp_path):
    ecostab.export(
        replace(ecostab.load("may1972-transition"), status="cancelled"), tmp_path / "a.txt"
    )
    assert (tmp_path / "a.txt").read_text().startswith("[unfinished run] ")


async def test_a_save_that_cannot_be_written_keeps_what_was_typed(explore):
    async with explore("fowler2009-fig2a") as user:
        await user.press("s", *"no/such/x", "enter")
        await user.sees("cannot write .*No such file", "Panel")
        assert user.app.focused.value == "no/such/x"


async def test_saved_runs_are_searched_renamed_annotated_and_deleted(explore, saved):
    run = ecostab.load("may1972-transition")
    ecostab.save(replace(run, note="about voles"), saved / "one.toml")
    ecostab.save(run, saved / "two.toml")
    async with explore(saved / "one.toml") as user:
        await user.press("o", "/", *"voles", "tab")
        await user.sees("1 of 1")
        await user.press("r", *"two", "enter")
        await user.sees("exists already", "Panel")
        await user.press("ctrl+u", *"three", "enter", "a", "end", *" too", "enter")
        await user.sees("about voles too")
        renamed = ecostab.load(saved / "three.toml")
        assert (renamed.note, numbers(renamed)) == ("about voles too", numbers(run))
        assert user.session.run.path == renamed.path
        await user.press("d", "escape")
        assert renamed.path.exists()
        await user.press("d", "y")
        assert [path.name for path in saved.iterdir()] == ["two.toml"]


async def test_text_typed_after_a_refused_annotation_is_not_run_as_keys(explore):
    async with explore("may1972-transition") as user:
        await user.press("o", "a", *"quite dry")
        await user.sees("a preset cannot be changed", "Footer")
        await user.press("enter")
        assert type(user.app.screen).__name__ == "RunBrowser"
        assert not user.session.past and ecostab.list_jobs() == []


async def test_many_files_are_listed_by_name_at_once_and_read_meanwhile(explore, saved):
    for number in range(60):
        (saved / f"run{number}.toml").write_text(f'model = "ricker"\nnote = "vole{number}x"')
    async with explore("may1972-transition") as user:
        await user.press("o", "/", *"vole0x")
        await user.sees("›run0 +ricker +not run")


async def test_a_change_keeps_the_users_own_title_note_and_name(explore, saved, toy):
    run = replace(ecostab.run("toy", replicates=10), title="Mine", note="On voles")
    async with explore(ecostab.save(run, saved / "voles.toml").path) as user:
        await user.select("centre")
        await user.press("+", "s", "enter")
        await user.sees("Saved to", "Footer")
    changed = ecostab.load(saved / "voles-2.toml")
    assert (changed.title, changed.note) == ("Mine", "On voles")


async def test_a_broken_file_is_listed_and_explained(explore, saved):
    (saved / "broken.toml").write_text("model = ")
    async with explore("may1972-transition") as user:
        await user.press("o", "enter")
        await user.sees("broken.toml: .*TOML", "Footer")


async def test_an_edited_file_shows_as_stale_and_is_not_inspected(explore, saved):
    path = ecostab.save(ecostab.load("fowler2009-fig2a"), saved / "edited.toml").path
    path.write_text(path.read_text().replace("connectance = 1.0", "connectance = 0.5", 1))
    async with explore(path) as user:
        await user.sees("stale result")
        await user.press("i")
        await user.sees("Stale: .* connectance = 1, not 0.5", "Footer")


async def test_users_text_stays_text(explore, saved):
    run = replace(ecostab.load("may1972-transition"), title=HOSTILE, note=HOSTILE)
    path = ecostab.save(run, saved / "[red]\x1b[1m.toml").path
    async with explore(path, size=(160, 48)) as user:
        for keys in ([], ["a"], ["escape", "s"], ["escape", "o"], ["a"], ["escape", "d"]):
            await user.press(*keys)
            await user.until(lambda: r"[bold]x[/] \x1b[2J$(rm)" in user.text)
            assert "\x1b" not in user.text


async def test_exports(explore, tmp_path):
    async with explore("rozdilsky2001-fig1a") as user:
        for search, name in (("pdf", "a.pdf"), ("pdf", "b.svg"), ("text", "c"), ("point", "d")):
            await user.press("e", *search, "enter", *name, "enter")
            await user.sees(f"Exported to .*/{name}", "Footer")
        await user.press("e", *"text", "enter", "c", "enter")
        await user.sees("exists already. Replace it?", "Panel")
        size = user.session.run.spec.size
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in (tmp_path / "b.svg").read_text()
    assert "connectance" in (tmp_path / "c.txt").read_text()
    assert len(list(csv.DictReader((tmp_path / "d.csv").open()))) == size


async def test_figure_options_reach_the_figure_and_the_saved_run(explore, saved, tmp_path):
    async with explore("may1972-transition") as user:
        await user.press("e", *"svg", "enter", "a", "tab", *"Voles", *["tab"] * 5, *"85", "enter")
        await user.sees("not a length such as 85mm", "Panel")
        await user.press("end", *"mm", "enter")
        await user.sees("Exported to .*a.svg", "Footer")
        await user.press("e", *"several", "enter", *"b.svg", "tab", *"sweep,eigenvalues", "enter")
        await user.sees("Exported to .*b.svg", "Footer")
        await user.press("e", *"methods", "enter", "c", "enter")
        await user.sees("Exported to .*c.md", "Footer")
        await user.press("s", *"voles", "enter")
        await user.sees("Saved to", "Footer")
    assert "Voles" in (tmp_path / "a.svg").read_text()
    assert "maginary" in (tmp_path / "b.svg").read_text()
    view = ecostab.load(saved / "voles.toml").views[0]
    assert (view.title, view.width) == ("Voles", "85mm")
