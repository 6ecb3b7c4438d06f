"""Running tasks on this machine."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from icm_lab.study.records import Record
from icm_lab.study.sandbox import Crew
from icm_lab.study.settings import Settings
from icm_lab.study.tasks import Task

Runner = Callable[[Iterator[Task]], Iterator[Record]]
"""Gives records as they finish, and draws only a few tasks ahead."""

TASKS_PER_WORKER = 2


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def local_runner(settings: Settings, jobs: int) -> Iterator[Runner]:
    """Each thread does nothing but wait on a sandbox."""
    crew, threads = Crew(settings, str(Path.cwd())), ThreadPoolExecutor(jobs)

    def run(tasks: Iterator[Task]) -> Iterator[Record]:
        pending: set[Future[Record]] = set()
        while True:
            room = TASKS_PER_WORKER * jobs - len(pending)
            pending.update(threads.submit(crew.run, task) for task in islice(tasks, room))
            if not pending:
                return
            done, pending = wait(pending, return_when=FIRST_COMPLETED)
            for future in done:
                yield future.result()

    try:
        yield run
    finally:
        crew.close()
        threads.shutdown(cancel_futures=True)
