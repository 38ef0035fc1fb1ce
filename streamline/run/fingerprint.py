"""A digest of everything that decides what a kernel compiles to.

That is its bytecode, and whatever the bytecode names: constants, tables and other functions, in any file.
Comments, line numbers and the rest of the file are left out, so an unrelated edit rebuilds nothing.
An implementation registered with numba's ``overload`` is named by no bytecode, so kernels must not use one.
"""

import dis
import hashlib
import sys
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Their versions are part of the cache's key.
_TRUSTED = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names} - {"__main__"}


def fingerprint(function: Callable[..., Any], options: object = None) -> str:
    """A digest that changes when the function does, or anything that it uses, or the options."""
    return hashlib.sha256(repr([options, *_describe(function, [])]).encode()).hexdigest()


def _describe(value: Any, seen: list[Any]) -> Iterator[object]:
    if isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, np.ndarray):
        yield str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, tuple | list):
        yield getattr(value, "_fields", None), [list(_describe(item, seen)) for item in value]
    elif isinstance(value, frozenset | set):
        yield sorted(map(repr, value))  # their order varies from run to run
    elif isinstance(value, type) and issubclass(value, Enum):
        yield repr(list(value))
    elif isinstance(value, type):
        yield (
            value.__qualname__,
            getattr(value, "_fields", None),
            repr(getattr(value, "_field_defaults", None)),
        )
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount, value.co_exceptiontable
        yield from _describe(value.co_consts, seen)
    elif isinstance(function := _python_function(value), FunctionType):
        yield getattr(value, "inner", False)
        yield from _describe_function(function, seen)
    else:
        yield repr(value)


def _python_function(value: Any) -> Any:
    """The function inside a kernel, a numba dispatcher or an intrinsic."""
    for name in ("py_func", "_defn", "__wrapped__"):
        if hasattr(value, name):
            return getattr(value, name)
    return value


def _describe_function(function: FunctionType, seen: list[Any]) -> Iterator[object]:
    yield function.__module__, function.__qualname__
    if function in seen or str(function.__module__).partition(".")[0] in _TRUSTED:
        return
    seen.append(function)
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _describe((function.__code__, function.__defaults__, cells), seen)
    yield from _describe(list(globals_used(function.__code__, function.__globals__)), seen)


def globals_used(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    """The value of each ``name`` and ``module.name`` in the code, and in the functions nested in it."""
    for name, *attributes in _dotted_names(code):
        value = namespace.get(name)
        yield value
        for attribute in attributes:
            if not _is_own_module(value):
                break
            value = getattr(value, attribute, None)
            yield value
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from globals_used(constant, namespace)


@cache  # many kernels call one helper, and reading its bytecode is slow
def _dotted_names(code: CodeType) -> list[list[str]]:
    """Each global that the code loads, with the attributes that follow it."""
    names: list[list[str]] = []
    goes_on = False
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            names.append([instruction.argval])
            goes_on = True
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and goes_on:
            names[-1].append(instruction.argval)
        elif instruction.opname != "EXTENDED_ARG":
            goes_on = False
    return names


def _is_own_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _TRUSTED
