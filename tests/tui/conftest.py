import contextlib

import pytest

import ecostab
from ecostab.tui.app import Explorer
from ecostab.tui.panes.models import suggested_run
from ecostab.tui.state.session import Session
from ecostab.tui.state.workspace import Workspace
from tests.tui.user import User


@pytest.fixture
def explore(command, monkeypatch):
    """Open the explorer on a source, in an empty folder. No process outlives the test."""
    # Loading kernels ahead of need would cost most tests more than all else that they do.
    monkeypatch.setattr(Session, "_warm_up", lambda session: None)

    @contextlib.asynccontextmanager
    async def opened(source, size=(80, 24), **options):
        is_model = source in ecostab.model_names()
        if not isinstance(source, Workspace):
            source = suggested_run(source) if is_model else ecostab.load(source)
        app = Explorer(source, **options)
        async with app.run_test(size=size) as pilot:
            user = User(app, pilot)
            await user.sees("ecostab")
            yield user

    return opened
