"""The explorer's state: the open run, the form's changes to it, and the jobs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

from ecostab.base.errors import InputError
from ecostab.base.text import counted
from ecostab.compute.progress import Progress
from ecostab.runs.chunk import SLOW_SECONDS
from ecostab.runs.run import ACTIVE, Run
from ecostab.runs.sample import Sample
from ecostab.tui.backend.client import Backend, Request
from ecostab.tui.state.draft import Draft
from ecostab.tui.state.viewer import Viewer
from ecostab.tui.state.watcher import JobRow, JobWatcher

Origin = Literal["nothing", "file", "preview", "job"]


class Session:
    """The open run and its form. `changed` is called when results arrive, with any error."""

    origin: Origin

    def __init__(
        self, run: Run, backend: Backend, watcher: JobWatcher, changed: Callable[[str], None]
    ) -> None:
        self.backend, self.watcher, self._changed = backend, watcher, changed
        self.jobs: list[JobRow] = []
        self.compared: list[Run] = []
        self.original: Run | None = None
        """The last results that were opened or run, before the form changed them."""
        self.previewing: Request | None = None
        self._previewed = run
        self._assembling_in_preview: tuple[Sample, ...] = ()
        self._take(run)

    @property
    def run(self) -> Run:
        return self.viewer.run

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
        return self.draft is not self._draft_shown

    @property
    def pending_run(self) -> Run:
        """The run on show, or the one that a preview is about to put there."""
        return self._previewed if self.previewing else self.run

    def check_preview_done(self) -> None:
        if self.previewing:
            raise InputError("the preview is not finished: try again in a moment")

    def status(self) -> str:
        """Where the results on show come from, in a few words."""
        if self.previewing and self.previewing.compiling:
            return "compiling kernels, once only"
        if self.previewing:
            return "previewing"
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

    def open(self, run: Run) -> None:
        """Put a run in the form and the plots. One without results gets a preview."""
        if run.spec.model is not self.run.spec.model:
            self.compared, self.original = [], None
        self._take(run)
        self.begin()

    def begin(self) -> None:
        """Follow the job of the run that was opened, or preview it if it has no results."""
        self.stop_preview()
        self.watcher.follow(self.run.job if self.origin == "job" else "")
        if self.origin == "nothing":
            self.edit(self.draft)
        elif self.run.status not in ACTIVE:
            self.backend.request("warm_up", self.run.spec)

    def edit(self, draft: Draft) -> None:
        """Take the form's new values, and preview them if that is cheap."""
        self.draft = draft
        self.stop_preview()
        if self.origin in ("file", "job") and self.run.summaries:
            self.original = self.run
        if not draft.plan:
            return
        if not draft.changes and draft.base.summaries and draft.base.status not in ACTIVE:
            self._show(draft.base, _origin_of(draft.base))
            return
        if self.origin == "nothing":
            self._show(draft.plan.run, "nothing")
        if blank := draft.plan.preview():
            self._preview(blank, draft.plan.workers)

    def follow(self, run: Run) -> None:
        """Show a run whose job has just been started."""
        self.stop_preview()
        if self.origin in ("file", "job") and self.run.spec.differences(run.spec):
            self.original = self.run
        self.draft = Draft(run)
        if self.origin == "preview" and _is_start_of(self.run, run):
            run = replace(run, summaries=self.run.summaries, samples=self.run.samples)
        self._show(run, "job")

    def saved(self, run: Run) -> None:
        """Replace the run on show by itself with a new file, name or note."""
        self.viewer.run = run
        self._rebase_form()
        if self.origin == "preview":
            self.origin = "file"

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
        errors = (
            f"Job {row.id} failed: {row.progress.error}"
            for row in rows
            if row.id in was_active and row.progress.status == "failed"
        )
        self._changed(next(errors, ""))

    def _take(self, run: Run) -> None:
        self.draft = self._draft_shown = Draft(run)
        self.viewer = Viewer(run)
        self.origin = _origin_of(run)

    def _show(self, run: Run, origin: Origin) -> None:
        self.viewer.follow(run)
        self.origin, self._draft_shown = origin, self.draft
        self.watcher.follow(run.job if origin == "job" else "")

    def _rebase_form(self) -> None:
        """If the form holds just the run on show, changes count from that run."""
        plan = self.draft.plan
        if plan and not plan.run.spec.differences(self.run.definition):
            self.draft = self._draft_shown = Draft(self.run)

    def _take_results(self, live: Run) -> None:
        """Take a job's results. With nothing new the run object stays, so no plot is redrawn."""
        run = self.run
        if _extent(live) == _extent(run) or live.replicates_done < run.replicates_done:
            if live.status == run.status:
                return
            live = live if live.status == "done" else replace(run, status=live.status)
        self.viewer.run = replace(
            live,
            spec=run.spec,
            views=run.views,
            title=run.title,
            note=run.note,
            path=run.path or live.path,
        )
        if live.status not in ACTIVE:
            self._rebase_form()
            self.backend.request("warm_up", run.spec)

    def _preview(self, blank: Run, workers: int) -> None:
        def arrived(update: tuple[dict[str, Any], tuple[Sample, ...]]) -> None:
            results, self._assembling_in_preview = update
            if results["status"] == "done":
                self.previewing = None
            self._show(replace(blank, **results), "preview")
            self._changed("")

        def failed(reason: str) -> None:
            self.stop_preview()
            self._changed(f"The preview failed: {reason}")

        self._previewed = blank
        point = self.viewer.replicate_in_view()[0] if self.viewer.shows_samples else None
        self.previewing = self.backend.request(
            "preview", blank.spec, workers, point, arrived=arrived, failed=failed
        )


def _origin_of(run: Run) -> Origin:
    if run.job and (run.status in ACTIVE or not run.path):
        return "job"
    return "file" if run.summaries else "nothing"


def _is_start_of(preview: Run, run: Run) -> bool:
    """Whether a preview is the first replicates of a run, and so can stand in for its job."""
    return (
        set(run.spec.differences(preview.spec)) <= {"replicates"}
        and preview.spec.replicates <= run.spec.replicates
        and run.spec.costs.max() <= SLOW_SECONDS
    )


def _extent(run: Run) -> tuple[int, int]:
    return run.replicates_done, len(run.samples)
