"""A pool of worker processes on this machine. Each runs a setup once, and then one job after another.

A worker asks for nothing and answers everything: after its setup, and after each job, it sends one
message. Its parent writes only to a worker that is known to be reading, so it never blocks on one.
"""

import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from streamline.errors import InputError, OutOfTime
from streamline.run import blame, jit, notices, processes
from streamline.run.deadline import NEVER, Deadline
from streamline.run.processes.child import signals_held
from streamline.run.processes.parcels import by_name, by_value

Setup = Callable[[], Any]
Report = Callable[[Any], None]

_MOST_ON_WINDOWS = 61  # workers. Before Python 3.13 it waits on at most 63 handles, as in concurrent.futures

_in_worker = False


@dataclass(frozen=True)
class Lost:
    """Stands for the value of a task whose worker died, or was killed at the task's own time limit."""

    timed_out: bool = False
    reason: str = "a worker process was killed, most likely for lack of memory"


class Job(NamedTuple):
    """``run(state, report)`` may report values before it returns one. It is killed after ``seconds``."""

    number: int
    run: Callable[[Any, Report], Any]
    seconds: float | None = None


class Kind(Enum):
    """What a message from a worker says, or what became of a job."""

    READY = auto()
    NOTICE = auto()
    REPORTED = auto()
    RETURNED = auto()
    RAISED = auto()
    LOST = auto()


class Event(NamedTuple):
    """``value`` is what was reported, returned or raised, or a ``Lost``."""

    job: Job
    kind: Kind
    value: Any


def cores(jobs: int | None = None) -> int:
    """``jobs``, or every core that this process may use."""
    if jobs is None:
        jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs


def in_worker() -> bool:
    """Whether this process is a worker."""
    return _in_worker


class Pool:
    """Starts workers as jobs need them. With ``fresh``, a job gets a new worker wherever that is cheap."""

    def __init__(self, setup: Setup, jobs: int | None = None, fresh: bool = False) -> None:
        self.capacity = cores(jobs)
        self._setup, self._fresh = setup, fresh
        self._idle: list[_Worker] = []
        self._busy: list[_Worker] = []

    def submit(self, job: Job) -> None:
        """Start a job."""
        if self._idle:
            self._busy.append(self._idle.pop())
            self._busy[-1].give(job)
        else:
            with signals_held():
                self._busy.append(_Worker(self._setup, job))

    def next_event(self, timeout: float) -> Event | None:
        """What happens next to a job, or None if there is nothing to tell within ``timeout`` seconds."""
        timeout = min([timeout, *(worker.limit.remaining for worker in self._busy)])
        readable = wait([worker.child.connection for worker in self._busy], timeout)
        for worker in self._busy:
            if worker.child.connection in readable:
                return self._hear(worker)
            if worker.limit.expired:
                self._dismiss(worker)
                return Event(worker.job, Kind.LOST, Lost(True, "a task ran past its own time limit"))
        return None

    def close(self) -> None:
        """Kill every worker."""
        with signals_held():
            for workers in (self._busy, self._idle):
                while workers:
                    workers.pop().child.kill()

    def _hear(self, worker: "_Worker") -> Event | None:
        try:
            message = worker.child.receive()
        except EOFError:
            return Event(worker.job, Kind.LOST, _loss(self._dismiss(worker)))
        if message is None:
            return None
        content = pickle.loads(message)
        if isinstance(content, BaseException):
            content = Kind.RAISED, content
        kind, value = content
        if kind is Kind.NOTICE:
            notices.tell(value)
            return None
        if kind is Kind.READY:
            worker.resume()
            return None
        if kind is Kind.REPORTED:
            self._busy.remove(worker)
            self._busy.append(worker)  # so that a talkative worker does not drown the others
        elif kind is Kind.RAISED or (self._fresh and worker.child.forked):
            self._dismiss(worker)
        else:
            self._busy.remove(worker)
            self._idle.append(worker)
        return Event(worker.job, kind, value)

    def _dismiss(self, worker: "_Worker") -> int | None:
        with signals_held():
            self._busy.remove(worker)
            return worker.child.kill()


class _Worker:
    """The parent's end of a worker."""

    def __init__(self, setup: Setup, job: Job) -> None:
        self.job, self.limit = job, NEVER
        self.child = processes.start(partial(_work, setup, job.run))

    def resume(self) -> None:
        """The setup is over, so the job's own time starts."""
        self.limit = Deadline.after(self.job.seconds)

    def give(self, job: Job) -> None:
        self.job = job
        self.child.send(by_value(job.run))
        self.resume()


def _loss(exit_code: int | None) -> Lost:
    if exit_code is None or exit_code == -9:  # SIGKILL, which the system sends when memory runs out
        return Lost()
    cause = signal.strsignal(-exit_code) if exit_code < 0 else f"exit code {exit_code}"
    return Lost(reason=f"a worker process crashed ({cause})")


def _work(setup: Setup, run: Callable[[Any, Report], Any], connection: Connection) -> None:
    """The life of a worker."""
    global _in_worker
    _in_worker = True
    sending = threading.Lock()  # a notice may come from any thread

    def send(kind: Kind, value: Any) -> None:
        with sending:
            connection.send_bytes(by_name((kind, value)))

    notices.forward(partial(send, Kind.NOTICE))
    jit.may_compile.set(True)  # whatever the parent was doing when it forked
    try:
        state = setup()
        send(Kind.READY, None)
        while True:
            send(Kind.RETURNED, run(state, partial(send, Kind.REPORTED)))
            run = connection.recv()
    except BaseException as error:
        connection.send_bytes(by_name(_portable(error)))


def _portable(error: BaseException) -> BaseException:
    """The error, with its traceback as a note, or a stand-in if it would not survive pickling."""
    if not isinstance(error, InputError | OutOfTime):
        error.add_note(traceback.format_exc())
        blame.users_place(error)
    try:
        pickle.loads(by_name(error))
    except Exception:
        stand_in = RuntimeError(f"{type(error).__name__}: {error}").with_traceback(error.__traceback__)
        return _portable(stand_in)
    return error
