"""`cadbal check` on any number of inputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cadbal.batch.cache import Cache
from cadbal.batch.runner import run_here, run_on_dask
from cadbal.batch.task import Answer, Task, failed
from cadbal.errors import CadbalError
from cadbal.job.request import Options


@dataclass(frozen=True)
class Batch:
    """How the checks are run: in `workers` processes here, or on a Dask `scheduler`."""

    timeout: float
    workers: int | None = None
    scheduler: str | None = None
    cache: Path | None = None

    def check(
        self,
        inputs: Sequence[tuple[str, CadbalError | None]],
        options: Options,
        wants_report: bool,
        on_done: Callable[[], None],
    ) -> list[Answer]:
        """One answer for each input, in their order. An input may come with the error that stands for it."""
        tasks = [
            Task(
                input=name,
                options=options,
                folder=str(Path.cwd()),
                timeout=self.timeout,
                wants_report=wants_report,
            )
            for name, _ in inputs
        ]
        cache = Cache(self.cache) if self.cache else None
        answers = [
            failed(task, error) if error else cache and cache.fetch(task)
            for (_, error), task in zip(inputs, tasks)
        ]
        waiting = [index for index, answer in enumerate(answers) if not answer]
        for _ in range(len(answers) - len(waiting)):
            on_done()
        todo = [tasks[index] for index in waiting]
        remote = self.scheduler if todo else None
        for number, answer in run_on_dask(todo, remote) if remote else run_here(todo, self.workers):
            answers[waiting[number]] = answer
            if cache:
                cache.store(todo[number], answer)
            on_done()
        return [answer for answer in answers if answer]
