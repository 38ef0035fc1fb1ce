"""A digest of a user's function and of all that it refers to, by which a ledger notices an edit.

It errs on the safe side: what differs from run to run, or cannot be pickled, is taken to have changed. It
does not see a file that the function itself reads when it is called, nor into an installed library.
"""

import hashlib
import io
import os
import pickle
import sys
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from streamline.run.blame import is_library
from streamline.run.fingerprint import globals_used


def digest_of(value: Any) -> str:
    """The same in two runs only if the value means the same. Comments and line numbers do not count."""
    file = io.BytesIO()
    try:
        _Describer(file).dump(value)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError, OSError):
        return os.urandom(16).hex()
    return hashlib.sha256(file.getvalue()).hexdigest()[:32]


class _Describer(pickle.Pickler):
    """Its pickles are never opened. Code is given as the state of an empty list, since that may be circular."""

    def persistent_id(self, value: Any) -> Any:
        """The order of a set of texts changes from run to run."""
        return sorted(map(digest_of, value)) if type(value) in (set, frozenset) else None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return list, (), (value.co_code, value.co_consts, value.co_names, value.co_exceptiontable)
        if isinstance(value, ModuleType):
            file = getattr(value, "__file__", None)
            return list, (), Path(file).read_bytes() if file and not is_library(file) else value.__name__
        if isinstance(value, FunctionType) and not _is_installed(value):
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            used = list(globals_used(value.__code__, value.__globals__))
            return list, (), (value.__code__, value.__defaults__, value.__kwdefaults__, cells, used)
        if isinstance(value, type) and not _is_installed(value):
            members = {name: each for name, each in vars(value).items() if name not in _AUTOMATIC}
            return list, (), (value.__bases__, members)
        if isinstance(value, property):
            return list, (), value.fget
        if callable(value) and hasattr(value, "__wrapped__") and not _is_installed(value):  # such as a cache
            return list, (), value.__wrapped__
        return NotImplemented


_AUTOMATIC = ("__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__")


def _is_installed(value: Any) -> bool:
    """Whether a library defines this function or class under its own name."""
    name = getattr(value, "__module__", None) or ""
    file = getattr(sys.modules.get(name), "__file__", None)
    is_librarys = is_library(file) if file else name in sys.builtin_module_names
    return is_librarys and name != "__main__" and "<" not in getattr(value, "__qualname__", "")
