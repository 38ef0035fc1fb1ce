"""The workers' tasks, run in this process. On a tiny model, starting a worker costs more than the search."""

from collections import deque
from contextlib import AbstractContextManager
from functools import cache
from typing import Any
from unittest.mock import patch

from streamline.run.pool import Event, Job, Kind, Setup


class _InlinePool:
    capacity = 1

    def __init__(self, setup: Setup, *_: Any, **__: Any) -> None:
        self._state = cache(setup)
        self._events: deque[Event] = deque()

    def submit(self, job: Job) -> None:
        value = job.run(self._state(), lambda report: self._events.append(Event(job, Kind.REPORTED, report)))
        self._events.append(Event(job, Kind.RETURNED, value))

    def next_event(self, timeout: float) -> Event:
        return self._events.popleft()

    def close(self) -> None:
        pass


def without_workers() -> AbstractContextManager[Any]:
    return patch("streamline.run.workers.Pool", _InlinePool)
