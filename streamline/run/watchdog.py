"""Stopping a user's own code, which runs in our process while it builds a model.

A signal handler raises an exception in it. But that code may catch every exception, and Python runs no
handler and no thread during one long call into C. So a program can ask for a *watchdog*: a small child
that sees the deadline or Ctrl-C pass, prints the program's last words, and ends it.
"""

import os
import select
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from types import FrameType
from typing import NamedTuple

from streamline.errors import OutOfTime
from streamline.run.deadline import NEVER, Deadline

_PATIENCE = 0.25  # seconds in which the exception may do its work, and the program end as usual
_LONGEST_WAIT = 3600.0  # the system refuses an endless timeout
_DONE = b"\0"  # the other bytes on the pipe are the numbers of signals


class _Orders(NamedTuple):
    deadline: Deadline
    last_words: Callable[[BaseException], object]
    process: int  # a fork inherits the orders, and must not act on them


_orders: ContextVar[_Orders | None] = ContextVar("the watchdog's orders", default=None)
_is_watched = ContextVar("is watched", default=False)


@contextmanager
def on_call(deadline: Deadline, last_words: Callable[[BaseException], object]) -> Iterator[None]:
    """Let ``watched`` blocks end this program with exit code 3, once ``last_words`` has said why."""
    token = _orders.set(_Orders(deadline, last_words, os.getpid()))
    try:
        yield
    finally:
        _orders.reset(token)


@contextmanager
def watched() -> Iterator[None]:
    """A block of code that may not let itself be stopped. Outside ``on_call`` this does nothing."""
    orders = _orders.get()
    can_watch = hasattr(os, "fork") and _takes_signals() and not _is_watched.get()
    if orders is None or orders.process != os.getpid() or not can_watch:
        yield
        return
    from streamline.run.processes import forking
    from streamline.run.processes.child import exiting_on

    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with exiting_on(signal.SIGQUIT):  # whose number, 3, is also the exit code of "unknown"
        watchdog = forking.fork(partial(_watch, orders, reader, writer))
        token, previous = _is_watched.set(True), signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
        try:
            yield
        finally:
            # It is not killed, so that only one of us gives the verdict.
            os.write(writer, _DONE)
            signal.set_wakeup_fd(previous)
            _is_watched.reset(token)
            with suppress(ChildProcessError):
                os.waitpid(watchdog, 0)
            os.close(reader)
            os.close(writer)


def _watch(orders: _Orders, reader: int, writer: int) -> None:
    os.close(writer)
    cause: BaseException = OutOfTime()
    deadline = Deadline(orders.deadline.at + _PATIENCE)
    while not deadline.expired:
        if select.select([reader], [], [], min(deadline.remaining, _LONGEST_WAIT))[0]:
            heard = os.read(reader, 1)
            if heard in (_DONE, b""):
                return
            if heard[0] in (signal.SIGINT, signal.SIGTERM):
                cause, deadline = KeyboardInterrupt(), deadline.within(_PATIENCE)
    try:
        orders.last_words(cause)
    finally:
        os.kill(orders.process, signal.SIGQUIT)


def _keep_signals_private() -> None:
    """A signal to a fork that the user's code has made is no request to stop the program."""
    if _is_watched.get():
        signal.set_wakeup_fd(-1)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_keep_signals_private)


@contextmanager
def alarm_at(deadline: Deadline) -> Iterator[None]:
    """For the library: raise ``OutOfTime`` in the block at the deadline, unless the host has set an alarm."""
    can_ring = hasattr(signal, "setitimer") and _takes_signals()
    if deadline == NEVER or not can_ring or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return

    def ring(number: int, frame: FrameType | None) -> None:
        # An import that is cut short may leave a package broken for the rest of the session.
        files = (each.f_code.co_filename for each, _ in traceback.walk_stack(frame))
        if deadline.expired and not any(file.startswith("<frozen importlib") for file in files):
            raise _Stop

    previous = signal.signal(signal.SIGALRM, ring)
    try:
        try:
            signal.setitimer(
                signal.ITIMER_REAL, min(deadline.remaining + _PATIENCE, _LONGEST_WAIT), _PATIENCE
            )
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _Stop:
        raise OutOfTime from None
    finally:
        signal.signal(signal.SIGALRM, previous or signal.SIG_DFL)


class _Stop(BaseException):
    """Passes through ``except Exception`` in the user's code."""


def _takes_signals() -> bool:
    return threading.current_thread() is threading.main_thread()
