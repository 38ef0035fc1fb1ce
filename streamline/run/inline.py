"""A pool with no processes, for a search that already has a worker of its own and is too short to start another.

Nothing here can stop a job, so the tasks must be brief, and the worker's parent must be ready to kill it.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from streamline.run.pool import Event, Job, Kind, Setup

is_on = ContextVar("serving in this process", default=False)


@contextmanager
def serving() -> Iterator[None]:
    """Have ``workers.serve`` and ``workers.call`` run their tasks in this process during the block."""
    token = is_on.set(True)
    try:
        yield
    finally:
        is_on.reset(token)


class InlinePool:
    """The interface of ``Pool``, less reports and the jobs' own time limits."""

    capacity = 1

    def __init__(self, setup: Setup) -> None:
        self._state = setup()
        self._jobs: deque[Job] = deque()

    def submit(self, job: Job) -> None:
        """Note a job, which runs when its event is asked for."""
        self._jobs.append(job)

    def next_event(self, timeout: float) -> Event:
        """Run the next job to its end."""
        job = self._jobs.popleft()
        return Event(job, Kind.RETURNED, job.run(self._state, lambda _: None))

    def close(self) -> None:
        """There is nothing to kill."""
