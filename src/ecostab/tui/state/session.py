"""The explorer's state: the workspace, its history, its preview and the jobs."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Any

from ecostab.base.errors import InputError
from ecostab.base.text import counted
from ecostab.compute.progress import Progress
from ecostab.runs.run import ACTIVE, Run
from ecostab.runs.sample import Sample
from ecostab.tui.backend.client import Backend, Request
from ecostab.tui.backend.latest import LatestCall
from ecostab.tui.backend.stand_in import StandIn, has_stand_ins, without_stand_ins
from ecostab.tui.state.autosave import Autosave
from ecostab.tui.state.draft import Draft
from ecostab.tui.state.on_demand import OnDemand
from ecostab.tui.state.viewer import Viewer
from ecostab.tui.state.watcher import JobRow, JobWatcher
from ecostab.tui.state.workspace import Origin, Workspace, origin_of

_SECONDS_TO_AWAIT_PREVIEW = 5
_UNDO_STEPS = 200


class Session:
    """The open run and its form. `changed` is called when results arrive, with any error."""

    def __init__(
        self,
        workspace: Workspace,
        backend: Backend,
        watcher: JobWatcher,
        changed: Callable[[str], None],
    ) -> None:
        self.workspace, self.backend, self.watcher = workspace, backend, watcher
        self._changed = changed
        self.past: list[Workspace] = []
        self.future: list[Workspace] = []
        self.autosave = Autosave()
        self.on_demand = OnDemand(backend, changed)
        self.jobs: list[JobRow] = []
        self.previewing: Request | None = None
        self._previewed = self.run
        self._assembling_in_preview: tuple[Sample, ...] = ()
        self._planner, self._merger = LatestCall(backend.schedule), LatestCall(backend.schedule)
        self._checking: Draft | None = None
        self._last_choice: object = None

    @property
    def draft(self) -> Draft:
        return self.workspace.draft

    @property
    def viewer(self) -> Viewer:
        return self.workspace.viewer

    @property
    def run(self) -> Run:
        return self.viewer.run

    @property
    def origin(self) -> Origin:
        return self.workspace.origin

    @property
    def compared(self) -> tuple[Run, ...]:
        return self.workspace.compared

    @property
    def progress(self) -> Progress | None:
        """The progress of the job behind the run, if it is followed."""
        followed = (row for row in self.jobs if self.origin == "job" and row.id == self.run.job)
        return next((row.progress for row in followed), None)

    @property
    def job_under_way(self) -> bool:
        """Whether a job is still computing the run on show."""
        return self.origin == "job" and self.run.status in ACTIVE

    @property
    def assembling(self) -> tuple[Sample, ...]:
        if self.origin == "preview":
            return self._assembling_in_preview
        return self.progress.assembling if self.progress else ()

    @property
    def form_differs(self) -> bool:
        """Whether the results on show are for other values than those in the form."""
        return self.draft is not self.workspace.draft_shown

    @property
    def awaits_preview(self) -> bool:
        """Whether a preview is about to replace the results on show."""
        return bool(self.previewing) and (self.form_differs or self.origin != "job")

    @property
    def pending_run(self) -> Run:
        """The run on show, or the one that a preview is about to put there."""
        return self._previewed if self.awaits_preview else self.run

    async def finish_check(self) -> None:
        """Wait until it is known whether a preview will replace the results on show."""
        while self._planner.is_busy and self.draft.may_get_preview:
            await asyncio.sleep(0.02)

    async def finish_preview(self) -> None:
        """Wait for the preview. If it takes long, settle for a part, or raise `InputError`."""
        await self.finish_check()
        deadline = time.monotonic() + _SECONDS_TO_AWAIT_PREVIEW
        while self.awaits_preview and time.monotonic() < deadline:
            await asyncio.sleep(0.02)
        has_part = self.run.summaries and not (self.form_differs or has_stand_ins(self.run))
        if self.awaits_preview and not has_part:
            raise InputError("the preview has no final values yet: try again in a moment")

    def status(self) -> str:
        """Where the results on show come from, in a few words."""
        if self.previewing and self.awaits_preview:
            if has_stand_ins(self.run) and not self.form_differs:
                return "rough preview, while kernels compile"
            return "compiling kernels, once only" if self.previewing.compiling else "previewing"
        if self.workspace.pending_text is not None:
            return "before your edit of the equations"
        if self.form_differs and self.origin != "nothing":
            return "not for the form's values: r runs them"
        if self.origin == "preview":
            return f"preview of {counted(self.run.spec.replicates, 'replicate')}"
        if self.origin == "nothing":
            return "not run yet"
        if self.run.status not in (*ACTIVE, "done"):
            return f"{self.progress or self.run.status}: u resumes it"
        if self.origin == "file" and self.run.path:
            return "stale result: r runs the form" if self.run.stale else "saved result"
        if self.run.status in ACTIVE:
            return str(self.progress or self.run.status)
        return "done and saved" if self.run.path else "done: s saves it"

    def open(self, opened: Run | Workspace) -> None:
        """Put a run in the form and the plots. One without results gets a preview."""
        workspace = Workspace.of(opened) if isinstance(opened, Run) else opened
        if workspace.draft.model.name == self.draft.model.name:
            workspace.compared, workspace.original = self.compared, self.workspace.original
        self.stop_preview()
        self._record(self.workspace)
        self.workspace, self._last_choice = workspace, None
        self.begin()

    async def open_when_read(self, reading: Awaitable[Run | Workspace]) -> None:
        """Open a run once it has been read, unless another was chosen meanwhile."""
        choice = self._last_choice = object()
        opened = await reading
        if self._last_choice is choice:
            self.open(opened)

    def begin(self) -> None:
        """Follow the workspace's job, and preview its form if the results are not all there."""
        self.watcher.follow(self.run.job if self.origin == "job" else "")
        cut_short = self.origin == "preview" and self.run.status != "done"
        if self.origin == "nothing" or self.form_differs or cut_short:
            self._plan()
        elif self.run.status not in ACTIVE and self.origin != "preview":
            self._warm_up()

    def edit(self, draft: Draft) -> None:
        """Take the form's new values, and preview them if that is cheap."""
        self.stop_preview()
        self._record(self.workspace.copy())
        self.workspace.draft, self.workspace.is_saved = draft, False
        if self.origin in ("file", "job") and self.run.summaries:
            self.workspace.original = self.run
        self._plan()

    def check_form(self) -> None:
        """Find the plan or the error of a large sweep, in the background."""
        if self.draft.is_pending and self.draft is not self._checking:
            self._check(lambda: None)

    def undo(self) -> None:
        self._restore(self.past, self.future)

    def redo(self) -> None:
        self._restore(self.future, self.past)

    def follow(self, run: Run) -> None:
        """Show a run whose job has just been started, with what is known of it already."""
        if not _is_start_of(self._previewed, run):
            self.stop_preview()
        if self.origin in ("file", "job") and self.run.spec.differences(run.spec):
            self.workspace.original = self.run
        self.workspace.draft = Draft(run)
        self._show(_filled_in(run, self.run) if _is_start_of(self.run, run) else run, "job")

    def stand_in(self, earlier: Run) -> None:
        """Show another run's results for the same points, until the job has its own."""
        if self.job_under_way and earlier.spec.values == self.run.spec.values:
            summaries = {point: StandIn(**vars(each)) for point, each in earlier.summaries.items()}
            self.viewer.run = _filled_in(self.run, replace(earlier, summaries=summaries))

    def saved(self, run: Run) -> None:
        """Give the run on show a new file, name or note."""
        self.viewer.run = self.workspace.opened = _filled_in(run, self.run)
        self._rebase_form()
        self.workspace.is_saved = run.path is not None and not self.form_differs
        if self.origin == "preview":
            self.workspace.origin = "file"

    def stop_preview(self) -> None:
        if self.previewing:
            self.backend.cancel(self.previewing)
            self.previewing = None
        if self.origin == "preview" and self.run.status in ACTIVE:
            self.viewer.follow(replace(self.run, status="cancelled"))

    def jobs_changed(self, rows: list[JobRow], followed: Run | None) -> None:
        was_active = {row.id for row in self.jobs if row.is_active}
        self.jobs = rows
        if followed and self.origin == "job" and followed.job == self.run.job:
            self._take_results(followed)
        elif self.origin == "job" and self.run.job in was_active - {row.id for row in rows}:
            self.viewer.run = replace(self.run, status="interrupted")  # Its files were deleted.
        elif self._was_resumed_elsewhere():
            self._show(self.run, "job")
        ended = (row for row in rows if row.id in was_active and not row.is_active)
        self._changed(" ".join(filter(None, (row.remark for row in ended))))

    def _was_resumed_elsewhere(self) -> bool:
        """Whether the run on show is a stopped one whose file's job has since gone on."""
        run = self.run
        if self.origin != "file" or run.status == "done" or self.form_differs or run.stale:
            return False
        going = (row for row in self.jobs if row.progress.status in (*ACTIVE, "done"))
        return any(run.path and (run.job, run.path.stem) == (j.id, j.file_name) for j in going)

    def _warm_up(self) -> None:
        self.backend.request("warm_up", self.run.spec)

    def _record(self, workspace: Workspace) -> None:
        self.past, self.future = [*self.past, workspace][-_UNDO_STEPS:], []

    def _restore(self, source: list[Workspace], target: list[Workspace]) -> None:
        """Take the last workspace of one list, and put the present one on the other."""
        self.stop_preview()
        left, self.workspace = self.workspace, source.pop()
        target.append(left)
        if left.id == self.workspace.id:  # Text that was never applied is no step to undo.
            self.workspace.pending_text = left.pending_text
        self.begin()

    def _show(self, run: Run, origin: Origin) -> None:
        self.viewer.follow(run)
        self.workspace.origin, self.workspace.draft_shown = origin, self.draft
        self.watcher.follow(run.job if origin == "job" else "")

    def _rebase_form(self) -> None:
        """Make the run on show the form's base, if the form holds just that run."""
        plan = self.draft.plan
        if self.draft.base.spec is self.run.spec and not self.draft.changes:
            same = True
        else:
            same = bool(plan and not plan.run.spec.differences(self.run.definition))
        if same:
            self.workspace.draft = self.workspace.draft_shown = Draft(self.run)

    def _take_results(self, live: Run) -> None:
        """Show a job's results, once a thread has merged them with those on show."""
        run = self.run

        def take(merged: Run) -> None:
            if self.run is not run:
                self.watcher.refresh()
            elif merged is not run:
                self.viewer.run = merged
                if merged.status not in ACTIVE:
                    if not self.form_differs:
                        self.stop_preview()
                    self._rebase_form()
                    self._warm_up()
                self._changed("")

        self._merger.call(lambda: _with_results(run, live), take)

    def _plan(self) -> None:
        """Show results for the form: the opened run's if nothing is changed, or else a preview."""
        base = self.draft.base
        if not self.draft.changes and self.origin == "job" and self.run.job == base.job:
            self.workspace.draft_shown = self.draft  # The job has more than when it was opened.
        elif not self.draft.changes and origin_of(base) != "nothing":
            self._show(base, origin_of(base))
        elif self.draft.is_pending:
            self._check(self._preview_form)
        else:
            self._preview_form()

    def _check(self, then: Callable[[], None]) -> None:
        draft = self._checking = self.draft

        def checked(_: object) -> None:
            if draft is self.draft:
                then()
                self._changed("")

        self._planner.call(draft.check, checked)

    def _preview_form(self) -> None:
        if not (plan := self.draft.plan):
            return
        if self.origin == "nothing":
            self._show(plan.run, "nothing")
        if plan.preview:
            self.stop_preview()
            self._preview(plan.preview, plan.workers)

    def _preview(self, blank: Run, workers: int) -> None:
        def arrived(update: tuple[dict[str, Any], tuple[Sample, ...]]) -> None:
            results, self._assembling_in_preview = update
            preview = replace(blank, **results)
            if self.awaits_preview:
                self._show(preview, "preview")
            else:  # The job that `r` has started meanwhile may have less to show.
                self.viewer.run = _filled_in(self.run, preview)
            if preview.status == "done":
                self.previewing = None
            self._changed("")

        def failed(reason: str) -> None:
            self.stop_preview()
            self._changed(f"The preview failed: {reason}")

        self._previewed = blank
        point = self.viewer.cursor if self.viewer.shows_samples else None
        self.previewing = self.backend.request(
            "preview", blank.spec, workers, point, arrived=arrived, failed=failed
        )


def _is_start_of(earlier: Run, run: Run) -> bool:
    """Whether a run's results are the first replicates of another, and so can stand in for it."""
    return (
        not earlier.mismatches()
        and set(run.spec.differences(earlier.spec)) <= {"replicates"}
        and earlier.spec.replicates <= run.spec.replicates
    )


def _with_results(run: Run, live: Run) -> Run:
    """The run with a job's results. With nothing new it is the same object, and is not redrawn."""
    if live.status != "done":
        live = _filled_in(live, run)
    if (live.status, _extent(live)) == (run.status, _extent(run)):
        return run
    return replace(
        live,
        spec=run.spec if live.spec.replicates == run.spec.replicates else live.spec,
        views=run.views,
        title=run.title,
        note=run.note,
        path=live.path or run.path,
        headings_seen=run.headings_seen,
    )


def _filled_in(run: Run, stand_in: Run) -> Run:
    """The run, with the stand-in's results at each point where that has more replicates."""
    if run.summaries is stand_in.summaries and run.samples is stand_in.samples:
        return run
    if run.status not in ACTIVE:
        stand_in = without_stand_ins(stand_in)
    better = {
        point: summary
        for point, summary in stand_in.summaries.items()
        if summary.replicates > run.summary(point).replicates
    }
    sampled = {sample.point for sample in run.samples}
    missing = [sample for sample in stand_in.samples if sample.point not in sampled]
    return replace(run, summaries={**run.summaries, **better}, samples=(*run.samples, *missing))


def _extent(run: Run) -> tuple[int, ...]:
    return run.replicates_done, len(run.samples), sum(each.replicates for each in run.crossings)
