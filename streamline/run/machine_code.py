"""numba's dispatchers, with a cache of our own on disk.

numba's cache misses a change in a function that a kernel calls from another file, trusts damaged files,
and fails where it cannot write. Here a file holds one signature of one kernel behind a checksum, and is
named by a digest of all that went into it. There is no index, so processes can share a folder unlocked.

numba has no public way to do this. Its cache locators choose only a folder and a stamp, and keep the index,
and its ahead-of-time compiler is deprecated and needs a C compiler. So this file leans on
its internals: a dispatcher's ``_cache``, a result's ``_reduce`` and ``_rebuild``, and the option ``_nrt``.
pyproject.toml therefore bounds numba's version. Before raising that bound, run tests/core/test_kernels.py.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from streamline.errors import InputError
from streamline.files import atomic_write
from streamline.run import notices
from streamline.run.collector import uncollected
from streamline.run.fingerprint import fingerprint

_OPTIONS = {
    "nogil": True,  # kernels run side by side on threads, since numba's own pool does not survive a fork
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # it takes time to compile, and no C code calls us
}
_INNER_OPTIONS = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")  # numba's own


def dispatcher(
    function: Callable[..., Any], inner: bool, on_miss: Callable[[], None], in_place: bool = False
) -> Any:
    """What compiles and calls a kernel. It calls ``on_miss`` before it compiles."""
    if numba.config.DISABLE_JIT:
        return function
    options = _OPTIONS | _INNER_OPTIONS if inner else _OPTIONS | {"_nrt": False} if in_place else _OPTIONS
    digest = fingerprint(function, options)
    made = numba.njit(**options)(_renamed(function, f"{function.__qualname__}_{digest[:16]}"))
    made._cache = _Cache(function, digest, on_miss)
    made.compile = uncollected()(made.compile)
    return made


def _renamed(function: Any, name: str) -> FunctionType:
    """A copy under another name.

    numba names machine code by the function and a counter. Two closures of one function, compiled in
    different runs, can share both, and a kernel that called the two would then get one of them twice.
    """
    code, cells = function.__code__, function.__closure__
    copy = FunctionType(code, function.__globals__, function.__name__, function.__defaults__, cells)
    copy.__qualname__ = name
    return copy


class _Cache(NullCache):
    def __init__(self, function: Callable[..., Any], digest: str, on_miss: Callable[[], None]) -> None:
        self._function, self._fingerprint, self._on_miss = function, digest, on_miss

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._name(signature, context.codegen())
        for folder in _folders(self._function):
            if payload := _read(folder / name):
                # numba would load its whole compiler here. Running code needs only the memory manager.
                rtsys.initialize(context)
                if b"_numba_hashsecret" in payload:  # but code that hashes text needs a key from it
                    context.refresh()
                return CompileResult._rebuild(context, *pickle.loads(payload))
        self._on_miss()
        context.refresh()
        notices.tell(notices.COMPILING)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses in this process
            return
        name, payload = self._name(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        for folder in _folders(self._function):
            with suppress(OSError, InputError):
                folder.mkdir(parents=True, exist_ok=True)
                with atomic_write(folder / name) as file:
                    file.write(hashlib.sha256(payload).digest() + payload)
                return
        notices.tell(notices.UNWRITABLE)

    def _name(self, signature: Any, codegen: Any) -> str:
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        key = self._fingerprint, signature, codegen.magic_tuple(), versions, settings
        digest = hashlib.sha256(repr(key).encode()).hexdigest()
        return f"{self._function.__name__.strip('<>')}-{digest[:32]}.nbc"


def _folders(function: Callable[..., Any]) -> list[Path]:
    """Where a kernel may be kept, best first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "streamline")]
    personal = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    folders = [Path(os.path.expanduser(personal), "streamline")]
    source = Path(function.__code__.co_filename)
    if source.is_file():
        folders.insert(0, source.parent / "__pycache__")
    return folders


def _read(path: Path) -> bytes | None:
    """The payload of a file that is there and whole."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    return payload if hashlib.sha256(payload).digest() == checksum else None
