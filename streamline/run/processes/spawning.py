"""Children that are new interpreters."""

import multiprocessing.connection
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

from streamline.run.processes.child import Child, exiting_on, leave_signals_to_parent, signals_held
from streamline.run.processes.parcels import open_parcel

# The parent's import path is set before any import, so that no file in the current folder shadows a module.
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from {module} import main; main(*{handles})"


def start(parcel: bytes) -> Child:
    """Run what a parcel holds in a new interpreter."""
    (ours, theirs), (lifeline, their_lifeline) = Pipe(), Pipe()
    with theirs, their_lifeline:
        process = interpreter(__name__, theirs, their_lifeline)

    def end() -> int:
        process.kill()
        lifeline.close()
        return process.wait()

    return Child(ours, end, parcel=parcel)


def interpreter(module: str, *connections: Connection) -> subprocess.Popen[bytes]:
    """A new Python that calls ``main`` of a module, with a handle for each connection."""
    handles = [connection.fileno() for connection in connections]
    command = [sys.executable, "-c", _PROGRAM.format(module=module, handles=handles), *map(str, sys.path)]
    # We do no linear algebra, and idle BLAS threads slow both start-up and forking.
    settings: dict[str, Any] = {"env": {"OPENBLAS_NUM_THREADS": "1", **os.environ}}
    if sys.platform == "win32":
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        settings["startupinfo"] = subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles})
        settings["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP  # which is deaf to Ctrl-C
    else:
        settings["pass_fds"] = handles
    with signals_held():
        return subprocess.Popen(command, **settings)


def adopt(handle: int) -> Connection:
    """The connection behind a handle from the parent. Programs that we run must not hold it open."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, False)
        return multiprocessing.connection.PipeConnection(handle)
    os.set_inheritable(handle, False)
    return multiprocessing.connection.Connection(handle)


def main(handle: int, lifeline: int) -> None:
    """The life of a spawned child."""
    leave_signals_to_parent()
    try:
        with _dying_with_parent(adopt(lifeline)):
            open_parcel(adopt(handle))
    finally:
        os._exit(0)


@contextmanager
def _dying_with_parent(lifeline: Connection) -> Iterator[None]:
    """Nothing is ever sent on the lifeline, so it stirs only when the parent has gone."""
    if sys.platform == "win32":
        threading.Thread(target=lambda: (wait([lifeline]), os._exit(0)), daemon=True).start()
        yield
        return
    import fcntl

    with exiting_on(signal.SIGIO):
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        yield
