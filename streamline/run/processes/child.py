"""What all children have in common, however they were started."""

import ctypes
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection

Main = Callable[[Connection], None]

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGALRM") if hasattr(signal, name)]


@dataclass
class Child:
    """The parent's end of a child. ``end`` kills the process, and returns its exit code if that is known.

    A child that was not forked from its parent greets it, and is then sent its ``parcel``. Sending it any
    sooner would block the parent, past its deadline, while the child starts up.
    """

    connection: Connection
    end: Callable[[], int | None]
    forked: bool = False
    parcel: bytes | None = None

    def send(self, message: bytes) -> None:
        """Write to a child that is reading. If it has died, the next ``receive`` shows that."""
        with suppress(OSError):
            self.connection.send_bytes(message)

    def receive(self) -> bytes | None:
        """The next message, or None for the greeting. Raises ``EOFError`` if the child has died."""
        try:
            message = self.connection.recv_bytes()
        except OSError:
            raise EOFError from None
        if self.parcel is None:
            return message
        self.send(self.parcel)
        self.parcel = None
        return None

    def kill(self) -> int | None:
        """End the process and close the connection."""
        with signals_held():
            code = self.end()
            self.connection.close()
        return code


@contextmanager
def signals_held() -> Iterator[None]:
    """Put off Ctrl-C and the alarm, which must not come between starting a child and noting it down.

    A child starts with them held too, until it calls ``leave_signals_to_parent``.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def leave_signals_to_parent() -> None:
    """Ctrl-C reaches the whole group of processes, and the parent decides what it ends.

    SIGINT stays blocked as well as ignored, since CaDiCaL installs a handler of its own while it solves.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


@contextmanager
def exiting_on(number: int) -> Iterator[None]:
    """Have a signal end this process at once, with the signal's number as the exit code. Not on Windows.

    A handler in Python would wait for the GIL, which a solver or one long call may hold for hours. So the
    handler is C's own ``_exit``.
    """
    libc, previous = ctypes.CDLL(None), signal.getsignal(number)
    libc.signal(int(number), libc._exit)
    try:
        yield
    finally:
        signal.signal(number, previous or signal.SIG_DFL)
