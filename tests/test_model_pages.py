"""Each model has a page, whose lists are those of its declaration."""

import pytest

from scripts import model_pages


@pytest.mark.parametrize("model", model_pages.MODELS)
def test_the_page_is_current_and_in_the_index(model):
    page = model_pages.PAGES / f"{model}.md"
    assert page.read_text() == model_pages.filled_in(page), "run scripts/model_pages.py"
    assert f"(models/{model}.md)" in model_pages.PAGES.with_suffix(".md").read_text()


def test_only_the_marked_part_is_replaced_and_markup_stays_text(tmp_path):
    page = tmp_path / "metacommunity.md"
    page.write_text("Before\n<!-- declaration -->\nstale\n<!-- /declaration -->\nAfter\n")
    text = model_pages.filled_in(page)
    assert text.startswith("Before\n<!-- declaration -->\n## Parameters\n")
    assert text.endswith("\n<!-- /declaration -->\nAfter\n")
    assert "stale" not in text
    assert all(words in text for words in ("- `habitats=2` (H_N): ", r"X\*", "mougi2016-fig2"))


def test_a_page_without_the_marks_is_refused(tmp_path):
    (page := tmp_path / "ricker.md").write_text("Only prose\n")
    with pytest.raises(SystemExit, match="lacks the lines"):
        model_pages.filled_in(page)
