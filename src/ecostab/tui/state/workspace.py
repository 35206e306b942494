"""All that the user has open: a run, the form, the plot in front and any typed text."""

import secrets
from dataclasses import dataclass, field, replace
from typing import Literal

from ecostab.runs.run import ACTIVE, Run
from ecostab.tui.state.draft import Draft
from ecostab.tui.state.viewer import Viewer

Origin = Literal["nothing", "file", "preview", "job"]


@dataclass(eq=False)
class Workspace:
    """One step of the undo history. It is also what the next start reopens."""

    opened: Run
    """The run as it was last opened or saved."""
    draft: Draft
    viewer: Viewer
    origin: Origin
    """Where the results on show come from."""
    draft_shown: Draft
    """The form as it was for the results on show."""
    original: Run | None = None
    """The last results that were opened or run, before the form changed them."""
    compared: tuple[Run, ...] = ()
    applied_text: str | None = None
    """The equations as the user typed them, if they were edited since the run was opened."""
    pending_text: str | None = None
    """The editor's text, where it differs from the equations that the form has."""
    is_saved: bool = False
    """Whether the form's run has been written to a file, and not changed since."""
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    """The name under which unsaved changes are kept."""

    @classmethod
    def of(cls, run: Run) -> "Workspace":
        draft = Draft(run)
        return cls(run, draft, Viewer(run), origin_of(run), draft)

    def copy(self) -> "Workspace":
        return replace(self, viewer=self.viewer.copy())


def origin_of(run: Run) -> Origin:
    if run.job and (run.status in ACTIVE or not run.path):
        return "job"
    return "file" if run.summaries or run.job else "nothing"
