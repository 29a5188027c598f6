"""Run independent tasks, here or in other processes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from thermostat.quantities import Json

# Called with the tasks done, their total, and what they are for.
Progress = Callable[[int, int, str], None]


class Task(Protocol):
    """Work whose result depends on nothing but its own fields."""

    def run(self) -> Json: ...


@dataclass(frozen=True)
class Workers:
    jobs: int = 1
    progress: Progress | None = None

    def run(self, tasks: Sequence[Task], label: str) -> list[Json]:
        """Return the result of each task, in order."""
        if self.jobs == 1 or len(tasks) < 2:
            finished = (task.run() for task in tasks)
        else:
            from joblib import Parallel, delayed

            finished = Parallel(self.jobs, return_as="generator")(delayed(t.run)() for t in tasks)
        results: list[Json] = []
        self._report(0, len(tasks), label)
        for result in finished:
            results.append(result)
            self._report(len(results), len(tasks), label)
        return results

    def _report(self, done: int, total: int, label: str) -> None:
        if self.progress is not None:
            self.progress(done, total, label)
