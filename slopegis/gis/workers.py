"""Running independent tasks on all cores, with outcomes in the order of the tasks."""

import os
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from slopegis.declaration import Progress

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
_WORTH_PROCESSES = 2.0  # seconds of work left


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_tasks(
    function: Callable[[Task], Outcome], tasks: Sequence[Task], workers: int | None, progress: Progress
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yield each task with its outcome, in order. Few are under way at once, so memory stays flat."""
    workers = workers or core_count()
    # Freeing one large block teaches glibc to keep memory between tasks, not to fault it in afresh for each.
    np.empty(30 * 2**20, dtype=np.uint8)
    pool = ThreadPoolExecutor(workers)
    ahead = 2 * workers
    try:
        pending: deque[Future[Outcome]] = deque(pool.submit(function, task) for task in tasks[:ahead])
        for index, task in enumerate(tasks):
            outcome = pending.popleft().result()
            if index + ahead < len(tasks):
                pending.append(pool.submit(function, tasks[index + ahead]))
            yield task, outcome
            progress((index + 1) / len(tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def run_in_processes(
    function: Callable[[Task], Outcome], tasks: Sequence[Task], workers: int | None, progress: Progress
) -> list[Outcome]:
    """For tasks on small arrays, which threads cannot share out. Processes start only once they would pay."""
    outcomes: list[Outcome] = []
    workers, started = workers or core_count(), time.monotonic()
    while len(outcomes) < len(tasks):
        left = len(tasks) - len(outcomes)
        if (
            outcomes
            and min(workers, left) > 1
            and (time.monotonic() - started) / len(outcomes) * left > _WORTH_PROCESSES
        ):
            import joblib

            pool = joblib.Parallel(min(workers, left), return_as="generator")
            batch = pool(joblib.delayed(function)(task) for task in tasks[-left:])
        else:
            batch = [function(tasks[-left])]
        for outcome in batch:
            outcomes.append(outcome)
            progress(len(outcomes) / len(tasks))
    return outcomes
