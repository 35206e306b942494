import pytest

from ecostab.plots.terminal import Look
from ecostab.themes import available_themes


@pytest.fixture
def look():
    return Look(available_themes()[0]["dark"], "braille", colour=True)
