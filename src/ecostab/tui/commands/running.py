"""Starting, stopping and continuing jobs."""

import asyncio
from collections.abc import Callable
from dataclasses import fields, replace

from ecostab.api.sources import load
from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.base.text import counted
from ecostab.jobs import history, slurm
from ecostab.jobs.job import Job
from ecostab.jobs.launch import Launch, continuation, recomputing_notice
from ecostab.jobs.slurm import Slurm
from ecostab.runs.run import Run
from ecostab.tui.actions import action
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.session import Session
from ecostab.tui.state.watcher import JobRow
from ecostab.tui.widgets.screen import BaseScreen


class Running:
    """The keys for jobs. `chosen_job` is the one selected in the runs pane, if focused."""

    HEADING = "Running"

    def __init__(
        self, screen: BaseScreen, session: Session, chosen_job: Callable[[], JobRow | None]
    ) -> None:
        self._screen, self._session, self._chosen_job = screen, session, chosen_job

    @action("r", "Run the form as a background job", "Run", 1)
    async def run(self) -> None:
        session = self._session
        launch = self._launch((await asyncio.to_thread(session.draft.checked_plan)).run)
        if session.job_under_way and not session.run.spec.differences(launch.run.spec):
            raise InputError("this very run is under way; x cancels it")
        await self._start(launch, None)

    @action("R", "Run the form on Slurm")
    async def run_on_slurm(self) -> None:
        run = await asyncio.to_thread(self._session.draft.run)  # This machine need not fit it.
        self._ask_slurm(self._launch(run))

    @action("x", "Cancel the job, and keep what it has done", "Cancel", 2, when=lambda r: r._busy())
    def cancel(self) -> None:
        session, active = self._session, [row for row in self._session.jobs if row.is_active]
        if chosen := self._chosen_job():
            self._stop(chosen.id)
        elif session.job_under_way:
            self._stop(session.run.job)
        elif len(active) == 1:
            question = f"Job {active[0].id} ({active[0].name}) is not the run on show. Cancel it?"
            self._screen.explorer.open(
                Confirm("Cancel", question, lambda: self._stop(active[0].id))
            )
        else:
            raise InputError("several jobs are under way: select one in pane 4")

    @action("u", "Resume a run that was stopped")
    async def resume(self) -> None:
        run = await self._target_run()
        if run is self._session.run and self._session.origin == "preview":
            raise InputError("this is a preview, with nothing to resume: r runs the form")
        if run.status == "done":
            raise InputError("this run is finished; f adds replicates to it")
        await self._continue(continuation(run))

    @action("f", "Refine: add replicates, without redoing the old ones", takes_text=True)
    async def refine(self) -> None:
        run = await self._target_run()
        done = run.spec.replicates
        explanation = (
            f"In all. The run has {done:,}, and four times as many halve its errors. "
            f"{recomputing_notice(continuation(run))}"
        )

        async def accept(answers: dict[str, str]) -> None:
            await self._continue(continuation(run, answers["replicates"]))

        default = str(min(4 * done, limits.REPLICATES))
        question = Question("replicates", default, explanation)
        self._screen.explorer.open(Prompt("Refine", [question], accept))

    def _stop(self, job_id: str) -> None:
        async def stop() -> None:
            await asyncio.to_thread(lambda: history.get_job(job_id).cancel())
            self._session.watcher.refresh()

        self._screen.in_background(stop)

    def _busy(self) -> bool:
        if chosen := self._chosen_job():
            return chosen.is_active
        return self._session.job_under_way or any(row.is_active for row in self._session.jobs)

    def _launch(self, run: Run) -> Launch:
        viewer = self._session.viewer
        return Launch(replace(run, views=viewer.run_as_viewed().views) if viewer.adjusted else run)

    async def _target_run(self) -> Run:
        if chosen := self._chosen_job():
            return await asyncio.to_thread(load, chosen.id)
        if self._session.origin == "nothing":
            raise InputError("there are no results yet: r runs the form")
        return self._session.run

    async def _continue(self, launch: Launch) -> None:
        """Continue a job where it was computed before: here, or on Slurm."""
        if launch.earlier and launch.earlier.record().slurm_tasks and slurm.is_available():
            self._ask_slurm(launch)
            return
        notice = recomputing_notice(launch)
        await self._start(launch, None)
        if notice:
            self._screen.explorer.say(notice)

    def _ask_slurm(self, launch: Launch) -> None:
        slurm.check_available()
        configured = Slurm().completed()
        questions = [
            Question(f.name, str(getattr(configured, f.name) or ""), f.metadata.get("help", ""))
            for f in fields(Slurm)
        ]

        async def accept(answers: dict[str, str]) -> None:
            options = Slurm(**{name: text or None for name, text in answers.items()})
            job = await self._start(launch, options)
            tasks = counted(job.record().slurm_tasks, "task")
            self._screen.footer.say(
                f"Slurm has job {job.id}, as an array of {tasks}. {job.record().notice}"
            )

        self._screen.explorer.open(Prompt("Run on Slurm", questions, accept))

    async def _start(self, launch: Launch, options: Slurm | None) -> Job:
        job = await asyncio.to_thread(
            lambda: launch.submit(options) if options else launch.detach()
        )
        started = replace(launch.run, status="queued", job=job.id, path=launch.output)
        same_model = started.spec.model.name == self._session.draft.model.name
        (self._session.follow if same_model else self._session.open)(started)
        if notice := job.record().notice:
            self._screen.explorer.say(notice, error=True)
        return job
