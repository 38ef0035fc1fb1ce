"""How Ctrl-C and the time limit stop a command: as an exception, raised by a signal handler.

Native code may swallow that exception, or turn it into another, as igraph and numpy's import do. So the
request to stop is also noted here, and raised again or recognised later.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import click

from streamline.errors import InputError, OutOfTime
from streamline.options import options
from streamline.run import watchdog
from streamline.run.deadline import Deadline

_LONGEST_ALARM = 1e8  # the system's timer overflows not far above this
_SOON = 0.05  # long enough to leave the code that could not be stopped

_ALARM = getattr(signal, "SIGALRM", signal.SIGABRT)  # Windows has no alarm, so a thread feigns a signal

_requested: type[BaseException] | None = None
_put_off: type[BaseException] | None = None
_listening = _shielded = False
_timer: threading.Timer | None = None


def listen() -> None:
    """For the whole program: take SIGTERM as Ctrl-C. A signal that our parent ignores stays ignored."""
    global _listening
    _listening = True
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: _stop(KeyboardInterrupt))
    sys.unraisablehook = _raise_again_if_swallowed


def stop_listening() -> None:
    """The exit code is known, and nothing may change it."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Raise ``OutOfTime`` in the block soon after ``seconds``, and undo any disguise of a stop."""
    global _requested, _put_off
    receives_signals = threading.current_thread() is threading.main_thread()
    if not receives_signals or (seconds is None and not _listening):  # a host's own alarm is left alone
        yield
        return
    _requested = _put_off = None
    previous = signal.signal(_ALARM, lambda *_: _stop(_put_off or OutOfTime))
    try:
        if seconds is not None and seconds < _LONGEST_ALARM:
            _ring_in(seconds + options.grace_seconds)
        yield
    except Exception as error:
        if _requested and _may_be_disguise(error):
            raise _requested from None
        raise
    finally:
        _ring_in(0)
        signal.signal(_ALARM, previous or signal.SIG_DFL)


def watchdog_on_call(
    seconds: float | None, last_words: Callable[[BaseException], object]
) -> AbstractContextManager[None]:
    """Where the exception cannot stop a user's code, end the program. A host that calls us is never ended."""
    if not _listening:
        return nullcontext()
    return watchdog.on_call(Deadline.after(seconds and seconds + options.grace_seconds), last_words)


@contextmanager
def shielded() -> Iterator[None]:
    """A result that exists is saved and printed, however late it is. A second Ctrl-C gets through."""
    global _shielded
    _shielded = True
    if _put_off:
        _ring_in(0)
    try:
        yield
    finally:
        _shielded = False
        _ring_soon_if_put_off()


def _stop(kind: type[BaseException]) -> None:
    global _requested, _put_off
    _requested = kind
    insisting = kind is _put_off is KeyboardInterrupt
    if _shielded and not insisting:
        _put_off = kind
        return
    _put_off = None
    raise kind


def _may_be_disguise(error: Exception) -> bool:
    if isinstance(error, InputError):  # such as a failure to save the best result, which must be told
        return isinstance(error.__context__, ImportError | SystemError)
    return not isinstance(error, OutOfTime | click.exceptions.Exit | click.ClickException)


def _raise_again_if_swallowed(unraisable: Any) -> None:
    global _put_off
    if unraisable.exc_type is _requested:
        _put_off = _requested
        _ring_soon_if_put_off()
    else:
        sys.__unraisablehook__(unraisable)


def _ring_soon_if_put_off() -> None:
    if _put_off and callable(signal.getsignal(_ALARM)):
        _ring_in(_SOON)


def _ring_in(seconds: float) -> None:
    """Set the alarm, or with 0 cancel it."""
    global _timer
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_REAL, seconds)
        return
    if _timer:
        _timer.cancel()
    if seconds:
        _timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), _thread.interrupt_main, [_ALARM])
        _timer.daemon = True
        _timer.start()
