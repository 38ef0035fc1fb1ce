"""Starting a child process, in the quickest way that is safe.

A fork copies locks that other threads hold, and nobody ever releases the copies. So there are three ways:

- ``fork``: on Linux, when this is Python's only thread. Nothing is pickled, and all that is loaded is shared.
- ``server``: on Linux otherwise. A clean process with one thread forks on our behalf.
- ``spawn``: everywhere else. Each child is a new interpreter.

No way imports ``__main__`` again. The variable STREAMLINE_WORKERS overrides the choice.

No library serves. A search must kill one task and keep the others, which the executors of concurrent.futures
and loky cannot do. multiprocessing can, and so can pebble, which builds on it. But its ``spawn`` and
``forkserver`` run the user's script again and cannot send a lambda, its fork server loads nothing once it has
started, so that every child would load the kernels anew, and its children outlive a killed parent. We use
its connections, with subprocess and cloudpickle.
"""

import os
import pickle
import sys

from streamline.errors import InputError
from streamline.run.processes import forking, server, spawning
from streamline.run.processes.child import Child, Main
from streamline.run.processes.parcels import parcel

_WAYS = ("fork", "server", "spawn")


def start(main: Main) -> Child:
    """Run ``main(connection)`` in a new process."""
    way = _way()
    if way == "fork":
        return forking.start(main)
    try:
        pickled = parcel(main)
    except (pickle.PicklingError, TypeError) as error:
        if _forced() or not hasattr(os, "fork"):
            raise InputError(f"the work cannot be sent to another process: {error}") from error
        return forking.start(main)  # a small risk of deadlock is better than a certain failure
    return server.start(pickled) if way == "server" else spawning.start(pickled)


def _way() -> str:
    if forced := _forced():
        return forced
    if sys.platform != "linux" or not hasattr(os, "fork"):
        return "spawn"  # the system libraries of macOS do not survive a fork
    # Unlike the threading module, this also counts threads that C code or _thread started.
    return "fork" if len(sys._current_frames()) == 1 else "server"


def _forced() -> str:
    way = os.environ.get("STREAMLINE_WORKERS", "")
    if way and way not in _WAYS:
        raise InputError(f"STREAMLINE_WORKERS must be one of {', '.join(_WAYS)}, not {way!r}")
    return way
