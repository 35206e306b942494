"""Keeping the workspace for the next start, and unsaved changes for the list of runs."""

import contextlib
import json
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ecostab.api.sources import load
from ecostab.base import folders, settings
from ecostab.base.errors import InputError
from ecostab.base.files import write_atomically
from ecostab.jobs import history
from ecostab.runs.run import Run
from ecostab.runs.spec import make_spec
from ecostab.runs.view import View
from ecostab.tui.state.draft import SETTINGS, Draft, Plan, is_large
from ecostab.tui.state.viewer import Page, Viewer
from ecostab.tui.state.workspace import Workspace

_UNSAVED_KEPT = 10
"""Those with typed equations are kept besides, until they are saved or deleted."""

_PAUSE_SECONDS = 0.2
_DAMAGE = (OSError, ValueError, TypeError, LookupError, AttributeError)


@dataclass(frozen=True)
class Unsaved:
    """A workspace with changes that are in no run file."""

    path: Path
    name: str
    model: str
    title: str
    changes: str
    modified: float
    has_text: bool
    is_large: bool

    def reopen(self) -> Workspace:
        try:
            return _workspace_from(json.loads(self.path.read_text()))
        except _DAMAGE as error:
            raise InputError(f"{self.path} cannot be opened: {error}") from error


class Autosave:
    """Writes workspaces from a thread, so that a slow disk never holds up a key."""

    def __init__(self) -> None:
        self._last: object = None
        self._waiting: dict[str, Workspace] = {}
        self._writing = threading.Lock()

    def save_soon(self, workspace: Workspace) -> None:
        """Write the workspace soon, if it has changed."""
        viewer = workspace.viewer
        position = (viewer.page, viewer.cursor, dict(viewer.adjusted))
        state = (workspace.opened, workspace.draft, workspace.pending_text, position)
        if state != self._last:
            self._last = state
            self._waiting.pop(workspace.id, None)
            self._waiting[workspace.id] = workspace.copy()
            timer = threading.Timer(_PAUSE_SECONDS, self.flush)
            timer.daemon = True
            timer.start()

    def flush(self) -> None:
        with self._writing:
            for name in list(self._waiting):
                if workspace := self._waiting.pop(name, None):
                    with contextlib.suppress(OSError):
                        _write(workspace)


def last_workspace() -> Workspace | None:
    """Where the user was when the explorer last ran, if that can still be opened."""
    with contextlib.suppress(*_DAMAGE):
        return _workspace_from(settings.remembered("workspace"))
    return None


def forget_last() -> None:
    settings.remember("workspace", None)


def last_used() -> float:
    """When the workspace last changed, or 0."""
    with contextlib.suppress(*_DAMAGE):
        return float(settings.remembered("workspace")["time"])
    return 0.0


def list_unsaved() -> list[Unsaved]:
    """The workspaces with unsaved changes, newest first."""
    found = []
    for path in _folder().glob("*.json"):
        with contextlib.suppress(*_DAMAGE):
            table = json.loads(path.read_text())
            words = (str(table["listed"][key]) for key in ("name", "model", "title", "changes"))
            name, model, title, changes = words
            modified = float(table["time"])
            has_text = bool(table["applied_text"] or table["pending_text"])
            is_large = bool(table.get("is_large"))
            found.append(Unsaved(path, name, model, title, changes, modified, has_text, is_large))
    return sorted(found, key=lambda unsaved: unsaved.modified, reverse=True)


def text_file(workspace: Workspace) -> Path:
    """Where the equations are while the user's own editor has them."""
    return _folder() / f"equations-{workspace.id}.txt"


def _folder() -> Path:
    return folders.state() / "unsaved"


def _write(workspace: Workspace) -> None:
    table = _as_table(workspace)
    settings.remember("workspace", table)
    path = _folder() / f"{workspace.id}.json"
    draft = workspace.draft
    in_a_job = draft.base.job and not (draft.changes or workspace.applied_text)
    if (workspace.is_saved or in_a_job) and workspace.pending_text is None:
        path.unlink(missing_ok=True)
    elif table["listed"]["changes"]:
        _folder().mkdir(parents=True, exist_ok=True)
        write_atomically(path, json.dumps(table), sync=False)
        for old in [each for each in list_unsaved() if not each.has_text][_UNSAVED_KEPT:]:
            old.path.unlink()


def _as_table(workspace: Workspace) -> dict[str, Any]:
    draft, viewer, opened = workspace.draft, workspace.viewer, workspace.opened
    changes = {name: _stored(draft, name) for name in draft.changes}
    differences = {
        name: ours
        for name, (ours, _) in draft.base.definition.differences(opened.definition).items()
    } | {name: draft.written(name) for name in draft.changes}
    listed = ", ".join(f"{name} {' '.join(text.split())}" for name, text in differences.items())
    text = workspace.pending_text or workspace.applied_text or ""
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    run = draft.plan.run if draft.plan else draft.base
    return {
        "id": workspace.id,
        "time": time.time(),
        "listed": {
            "name": replace(run, path=None).name,
            "model": draft.model.name,
            "title": run.title
            or next((line for line in lines if "/dt" in line or "'" in line), ""),
            "changes": "; ".join(lines) or (f"From {opened.name}: {listed}" if listed else ""),
        },
        "opened": None if opened.spec is draft.base.spec else _reference(opened),
        "base": _reference(draft.base),
        "changes": changes,
        "applied_text": workspace.applied_text,
        "pending_text": workspace.pending_text,
        "is_saved": workspace.is_saved,
        "is_large": draft.is_large or is_large(opened),
        "page": [viewer.page.tab, viewer.page.number],
        "cursor": viewer.cursor,
        "adjusted": [[p.tab, p.number, view.as_table()] for p, view in viewer.adjusted.items()],
    }


def _stored(draft: Draft, name: str) -> Any:
    if name not in SETTINGS and draft.model.parameter(name).load and not draft.values(name)[1:]:
        return draft.values(name)[0].as_table()
    return draft.written(name)


def _reference(run: Run) -> dict[str, Any]:
    """Where a run's results are, and its definition in case they have gone."""
    return {
        "path": str(run.path.absolute()) if run.path else "",
        "job": run.job,
        "definition": run.definition.as_table(),
        "title": run.title,
        "note": run.note,
        "views": [view.as_table() for view in run.views],
    }


def _run_from(reference: dict[str, Any]) -> Run:
    with contextlib.suppress(InputError):
        if reference["path"]:
            return load(Path(reference["path"]))
    if job := history.find_job(reference["job"]):
        return job.run()
    views = tuple(map(View.from_table, reference["views"]))
    spec = make_spec(**reference["definition"])
    return Run(spec, title=str(reference["title"]), note=str(reference["note"]), views=views)


def _workspace_from(table: dict[str, Any]) -> Workspace:
    workspace = Workspace.of(_run_from(table["base"]))
    if str(table["id"]).isalnum():
        workspace.id = table["id"]
    if table["opened"]:
        workspace.opened = _run_from(table["opened"])
    workspace.applied_text, workspace.pending_text = (
        None if table[key] is None else str(table[key]) for key in ("applied_text", "pending_text")
    )
    with contextlib.suppress(OSError):  # The terminal hung up while another editor had the text.
        workspace.pending_text = text_file(workspace).read_text(errors="replace")
        text_file(workspace).unlink()
    workspace.is_saved = bool(table["is_saved"])
    for name, written in table["changes"].items():
        workspace.draft = workspace.draft.with_value(name, written)
    plan = workspace.draft.check() if workspace.draft.changes else None
    if isinstance(plan, Plan) and plan.preview:  # The cursor belongs to the changed sweeps.
        workspace.original = workspace.viewer.run if workspace.viewer.run.summaries else None
        workspace.viewer, workspace.origin = Viewer(plan.preview), "nothing"
    adjusted = {Page.of(tab, n): View.from_table(view) for tab, n, view in table["adjusted"]}
    workspace.viewer.restore(Page.of(*table["page"]), int(table["cursor"]), adjusted)
    return workspace
