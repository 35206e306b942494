"""Starting, stopping and continuing jobs."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import TypeVar

from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.base.text import counted
from ecostab.jobs import history, slurm
from ecostab.jobs.job import Job
from ecostab.jobs.launch import Launch, continuation, recomputing_notice
from ecostab.jobs.slurm import Slurm
from ecostab.runs.run import Run
from ecostab.tui.actions import Action
from ecostab.tui.commands import Commands
from ecostab.tui.dialogs.browser import load_item
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.draft import Draft, is_large
from ecostab.tui.state.watcher import JobRow

T = TypeVar("T")


@dataclass(eq=False)
class Running(Commands):
    """The keys for jobs. `chosen_job` is the one selected in the runs pane, if focused."""

    HEADING = "Running"
    _chosen_job: Callable[[], JobRow | None]

    @Action("r", "Run the form as a background job", "Run", 1)
    async def run(self) -> None:
        session = self._session
        launch = self._launch((await self._with_form(Draft.checked_plan)).run)
        if session.job_under_way and not session.run.spec.differences(launch.run.spec):
            raise InputError("this very run is under way; x cancels it")
        await self._start(launch, None)

    @Action("R", "Run the form on Slurm")
    async def run_on_slurm(self) -> None:
        self._ask_slurm(self._launch(await self._with_form(Draft.run)))  # It need not fit here.

    @Action("x", "Cancel the job, and keep what it has done", "Cancel", 2, when=lambda r: r._busy())
    async def cancel(self) -> None:
        session, active = self._session, [row for row in self._session.jobs if row.is_active]
        if chosen := self._chosen_job():
            await self._stop(chosen.id)
        elif session.job_under_way:
            await self._stop(session.run.job)
        elif len(active) == 1:
            question = f"Job {active[0].id} ({active[0].name}) is not the run on show. Cancel it?"
            self._explorer.open(Confirm("Cancel", question, lambda: self._stop(active[0].id)))
        else:
            raise InputError("several jobs are under way: select one in pane 4")

    @Action("u", "Resume a run that was stopped")
    async def resume(self) -> None:
        run = await self._target_run()
        if run is self._session.run and self._session.origin == "preview":
            raise InputError("this is a preview, with nothing to resume: r runs the form")
        if run.status == "done":
            raise InputError("this run is finished; f adds replicates to it")
        await self._continue(await self._continuation(run))

    @Action("f", "Refine: add replicates, without redoing the old ones", takes_text=True)
    async def refine(self) -> None:
        run = await self._target_run()
        done = run.spec.replicates
        explanation = (
            f"In all. The run has {done:,}, and four times as many halve its errors. "
            f"{recomputing_notice(await self._continuation(run))}"
        )

        async def accept(answers: dict[str, str]) -> None:
            await self._continue(await self._continuation(run, answers["replicates"]))

        default = str(min(4 * done, limits.REPLICATES))
        question = Question("replicates", default, explanation)
        self._explorer.open(Prompt("Refine", [question], accept))

    async def _stop(self, job_id: str) -> None:
        job = history.get_job(job_id)
        await self._explorer.in_thread(f"stopping job {job_id}", job.cancel, is_long=True)
        self._session.watcher.refresh()

    async def _with_form(self, work: Callable[[Draft], T]) -> T:
        draft, in_thread = self._session.draft, self._explorer.in_thread
        found = await in_thread("checking the form", lambda: work(draft), draft.is_large)
        if draft is not self._session.draft:
            raise InputError("the form was changed while it was being checked, so nothing started")
        return found

    async def _continuation(self, run: Run, replicates: str | None = None) -> Launch:
        work = functools.partial(continuation, run, replicates)
        return await self._explorer.in_thread("checking the run", work, is_large(run))

    def _busy(self) -> bool:
        if chosen := self._chosen_job():
            return chosen.is_active
        return self._session.job_under_way or any(row.is_active for row in self._session.jobs)

    def _launch(self, run: Run) -> Launch:
        viewer = self._session.viewer
        return Launch(replace(run, views=viewer.run_as_viewed().views) if viewer.adjusted else run)

    async def _target_run(self) -> Run:
        if chosen := self._chosen_job():
            run = await load_item(self._explorer, chosen, chosen.name)
            assert isinstance(run, Run)
            return run
        if self._session.origin == "nothing":
            raise InputError("there are no results yet: r runs the form")
        return self._session.run

    async def _continue(self, launch: Launch) -> None:
        """Continue a job where it was computed before: here, or on Slurm."""
        if launch.earlier and launch.earlier.record().slurm_tasks and slurm.is_available():
            self._ask_slurm(launch, continues=True)
            return
        notice = recomputing_notice(launch)
        await self._start(launch, None, continues=True)
        if notice:
            self._explorer.say(notice)

    def _ask_slurm(self, launch: Launch, continues: bool = False) -> None:
        slurm.check_available()
        configured = Slurm().completed()
        questions = [
            Question(f.name, str(getattr(configured, f.name) or ""), f.metadata.get("help", ""))
            for f in fields(Slurm)
        ]

        async def accept(answers: dict[str, str]) -> None:
            options = Slurm(**{name: text or None for name, text in answers.items()})
            job = await self._start(launch, options, continues)
            tasks = counted(job.record().slurm_tasks, "task")
            self._screen.footer.say(
                f"Slurm has job {job.id}, as an array of {tasks}. {job.record().notice}"
            )

        self._explorer.open(Prompt("Run on Slurm", questions, accept))

    async def _start(self, launch: Launch, options: Slurm | None, continues: bool = False) -> Job:
        session, draft = self._session, self._session.draft
        changed = set(launch.run.spec.differences(session.run.spec)) - {"replicates"}
        # To continue another run in this workspace would overwrite its form, past undoing.
        is_this_form = not continues or not (changed or session.form_differs)
        start = functools.partial(launch.submit, options) if options else launch.detach
        job = await self._explorer.in_thread("starting the job", start, is_large(launch.run))
        started = replace(launch.run, status="queued", job=job.id, path=launch.output)
        if session.draft is not draft:  # The user has gone on to something else.
            self._explorer.say(f"Job {job.id} has started, and is in pane 4.")
            session.watcher.refresh()
        elif is_this_form:
            session.follow(started)
        else:
            session.open(started)
        if notice := job.record().notice:
            self._explorer.say(notice, error=True)
        return job
