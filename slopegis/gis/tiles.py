"""The one tile loop. A raster tool is a pure function of a window, and this runs it on all cores."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from slopegis.declaration import Progress
from slopegis.gis.grid import Window

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
TILE_SIZE = 512


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def tiles(area: Window) -> list[Window]:
    size = TILE_SIZE
    return [
        Window(area.row + row, area.column + column, min(size, area.height - row), min(size, area.width - column))
        for row in range(0, area.height, size)
        for column in range(0, area.width, size)
    ]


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
