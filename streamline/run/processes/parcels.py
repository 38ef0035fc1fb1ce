"""Pickles for a process that is no copy of ours: lambdas, ``__main__`` and loose files travel whole."""

import io
import marshal
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from streamline import options
from streamline.run.processes.child import Main


def by_value(value: Any) -> bytes:
    """A pickle that holds in full whatever code another process could not import."""
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()


def by_name(value: Any) -> bytes:
    """A pickle that names its classes if it can, so that a parent gets its own classes back."""
    try:
        return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError):
        return by_value(value)


def parcel(main: Main) -> bytes:
    """``main``, with the surroundings that a fork would inherit."""
    folder = None
    with suppress(FileNotFoundError):
        folder = os.getcwd()
    return pickle.dumps((folder, dict(os.environ), sys.path, options.changed(), by_value(main)))


def open_parcel(connection: Connection) -> None:
    """Greet the parent, and run the parcel that it sends. If that fails to open, send the error."""
    connection.send_bytes(b"")
    folder, environment, sys.path[:], changed_options, pickled = connection.recv()
    try:
        if folder is not None:
            os.chdir(folder)
        os.environ.clear()
        os.environ.update({"OPENBLAS_NUM_THREADS": "1", **environment})
        options.adopt(changed_options)
        main = pickle.loads(pickled)
    except Exception as error:
        connection.send_bytes(by_name(error))
    else:
        main(connection)


class _Pickler(cloudpickle.Pickler):
    """cloudpickle takes any module in ``sys.modules`` to be importable, even one loaded from a path."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop its file's name, which messages need
            return marshal.loads, (marshal.dumps(value),)
        module = value
        if isinstance(value, FunctionType | type):
            module = sys.modules.get(getattr(value, "__module__", ""))
        if isinstance(module, ModuleType) and _is_loose(module):
            cloudpickle.register_pickle_by_value(module)
        return super().reducer_override(value)


@cache
def _is_loose(module: ModuleType) -> bool:
    """Whether this is a Python file that an ``import`` of its name would not find."""
    file = getattr(module, "__file__", None) or ""
    if not file.endswith(".py") or module.__name__ == "__main__" or module.__name__ not in sys.modules:
        return False
    if module.__name__.partition(".")[0] in sys.stdlib_module_names:
        return False
    parts, path = module.__name__.split("."), None
    for depth in range(1, len(parts) + 1):
        name = ".".join(parts[:depth])
        specs = (finder.find_spec(name, path) for finder in sys.meta_path if hasattr(finder, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec is None:
            return True
        path = spec.submodule_search_locations or []
    return False
