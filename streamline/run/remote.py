"""A pool on a dask.distributed cluster.

Dask cannot stop a running task. So a Dask worker only relays: it hands each job to a local pool of one
process, which keeps the setup's state, and kills that process once the scheduler no longer wants the job.
"""

import concurrent.futures as futures
import logging
import pickle
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from streamline.errors import InputError, require
from streamline.run.deadline import Deadline
from streamline.run.pool import Event, Job, Kind, Lost, Pool, Report, Setup
from streamline.run.processes import server
from streamline.run.processes.parcels import by_value

CONNECT_SECONDS = 5.0
WORKER_SECONDS = 60.0
_POLL_SECONDS = 0.2  # how late a cancellation or a deadline may be noticed
_RECOUNT_SECONDS = 1.0  # Dask workers come and go


class RemotePool:
    """The interface of ``Pool``, less reports. ``jobs`` defaults to the cluster's threads."""

    def __init__(self, setup: Setup, jobs: int | None, scheduler: str, deadline: Deadline) -> None:
        self._distributed = require("distributed", "cluster")
        self._jobs, self._scheduler = jobs, scheduler
        self._running: dict[futures.Future[tuple[Kind, Any]], Job] = {}
        self._patience = Deadline.after(WORKER_SECONDS)
        self._session = uuid.uuid4().hex
        with ExitStack() as stack:
            logger = logging.getLogger("distributed")
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)  # it logs tracebacks for what we report in one line
            self._client = self._connect(deadline)
            stack.callback(self._client.close)  # which releases every task
            self._count_threads()
            # As a task, the setup travels once to each Dask worker, and outlives any of them.
            parcel = pickle.dumps((server.own_modules(), by_value(setup)))
            self._setup = self._client.submit(pickle.loads, parcel, key=_key(self._session))
            self._executor = self._client.get_executor(pure=False)
            self._cleanup = stack.pop_all()

    def submit(self, job: Job) -> None:
        """Start a job."""
        run = by_value(job.run)
        self._running[self._executor.submit(_relay, self._session, self._setup, run, job.seconds)] = job

    def next_event(self, timeout: float) -> Event | None:
        """What happens next to a job, or None if there is nothing to tell yet."""
        if self._recount.expired:
            self._count_threads()
        done, _ = futures.wait(self._running, min(timeout, _POLL_SECONDS), futures.FIRST_COMPLETED)
        if not done:
            return None
        future = done.pop()
        return Event(self._running.pop(future), *self._outcome(future))

    def close(self) -> None:
        """Leave the cluster, which kills every worker."""
        self._cleanup.close()

    def _connect(self, deadline: Deadline) -> Any:
        timeout = min(CONNECT_SECONDS, max(deadline.remaining, 0.01))
        try:
            return self._distributed.Client(self._scheduler, timeout=timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            deadline.check()
            raise self._error(f"cannot reach the scheduler: {_line(error)}") from None

    def _count_threads(self) -> None:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:  # what Dask raises depends on when it lost the connection
            raise self._error(f"lost the scheduler: {_line(error)}") from None
        if threads:
            self._patience = Deadline.after(WORKER_SECONDS)
        elif self._patience.expired:
            raise self._error(f"the scheduler has had no workers for {WORKER_SECONDS:g} s")
        self.capacity = self._jobs or max(threads, 1)
        self._recount = Deadline.after(_RECOUNT_SECONDS)

    def _outcome(self, future: futures.Future[tuple[Kind, Any]]) -> tuple[Kind, Any]:
        try:
            kind, value = future.result()
        except futures.CancelledError:
            raise self._error("lost the scheduler, or it cancelled the work") from None
        except self._distributed.KilledWorker:
            return Kind.LOST, Lost(reason=f"{self._scheduler}: several workers died on the same task")
        except ModuleNotFoundError as error:
            kind, value = Kind.RAISED, error
        if kind is Kind.RAISED and isinstance(value, ModuleNotFoundError):
            raise self._error(f"a worker lacks a package: {value}")
        return kind, pickle.loads(value) if kind is Kind.RETURNED else value

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._scheduler}: {cause}")


def _key(session: str) -> str:
    return f"streamline-setup-{session}"


def _line(error: Exception) -> str:
    return " ".join(str(error).split()) or type(error).__name__


# What follows runs on Dask workers. Only their children open the pickles.

_idle: dict[str, list[Pool]] = {}  # by the key of their setup
_idle_lock = threading.Lock()


def _relay(
    session: str, setup: tuple[list[str], bytes], run: bytes, seconds: float | None
) -> tuple[Kind, Any]:
    host = require("distributed", "cluster").get_worker()
    task = host.state.tasks[host.get_current_task()]
    key = _key(session)
    pool = _borrow(key, lambda: key in host.data)
    if pool is None:
        modules, pickled = setup
        server.share_modules(modules)
        pool = Pool(partial(_set_up, pickled))
    with ExitStack() as stack:
        stack.callback(pool.close)
        pool.submit(Job(0, partial(_run, run), seconds))
        while (event := pool.next_event(_POLL_SECONDS)) is None:
            if task.state == "cancelled":
                return Kind.LOST, Lost()
        with _idle_lock, suppress(KeyError):
            _idle[key].append(pool)
            stack.pop_all()
    return event.kind, event.value


def _borrow(key: str, wanted: Callable[[], bool]) -> Pool | None:
    with _idle_lock:
        if key not in _idle:
            _idle[key] = []
            threading.Thread(target=_close_when_unwanted, args=(key, wanted), daemon=True).start()
        return _idle[key].pop() if _idle[key] else None


def _close_when_unwanted(key: str, wanted: Callable[[], bool]) -> None:
    """Dask forgets a setup when its client leaves or dies."""
    while wanted():
        time.sleep(_POLL_SECONDS)
    with _idle_lock:
        pools = _idle.pop(key)
    for pool in pools:
        pool.close()


def _set_up(setup: bytes) -> Any:
    return pickle.loads(setup)()


def _run(run: bytes, state: Any, report: Report) -> bytes:
    return by_value(pickle.loads(run)(state, lambda _: None))
