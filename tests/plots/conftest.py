import pytest

from ecostab.plots.text.terminal import Look
from ecostab.plots.themes import available_themes


@pytest.fixture
def look():
    return Look(available_themes()[0]["dark"], "braille", colour=True)
