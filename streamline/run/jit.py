"""Compiling inner loops with numba, as late and as seldom as possible.

Importing numba takes a third of a second, and compiling a kernel about a second more. So a kernel is a
light stand-in until it is called, and one that can estimate its work runs small inputs as plain Python.
"""

import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, overload

Function = TypeVar("Function", bound=Callable[..., Any])
Steps = Callable[..., float]

# Steps that a process may run as plain Python, at about a microsecond each: the price of loading numba.
plain_steps_left = 400_000

_in_plain_run = ContextVar("in a plain run", default=False)
_warming_up = ContextVar("warming up", default=False)
may_compile = ContextVar("may compile", default=True)


class NotCached(BaseException):
    """A kernel would have to be compiled, and that was forbidden. No ``except Exception`` may hide this."""


@overload
def kernel(function: Function) -> Function: ...
@overload
def kernel(
    *, steps: Steps | None = None, inner: bool = False, in_place: bool = False
) -> Callable[[Function], Function]: ...
def kernel(
    function: Any = None, *, steps: Steps | None = None, inner: bool = False, in_place: bool = False
) -> Any:
    """Compile a function with numba when it is first called, and keep the result on disk.

    ``steps``, given the same arguments, estimates the microseconds that the call would take as plain
    Python, and so lets small calls run that way. Give it only if the kernel and all that it calls mean
    the same in Python: numba widens small integers and wraps large ones, and numpy and Python do not.

    ``inner`` is for a helper that makes no array and returns none. It is inlined, and counts no references
    to its arguments, which can otherwise cost more than its work. A call from Python compiles it apart.
    ``in_place`` is for such a function that Python calls: it counts no references either.
    """
    if function is None:
        return functools.partial(Kernel, steps=steps, inner=inner, in_place=in_place)
    return Kernel(function, steps, inner, in_place)


class Kernel:
    """Stands for a compiled function, in Python and inside other kernels."""

    def __init__(
        self,
        function: Callable[..., Any],
        steps: Steps | None = None,
        inner: bool = False,
        in_place: bool = False,
    ) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._steps, self.inner, self._in_place = function, steps, inner, in_place
        self._loaded = False
        self._dispatchers: dict[bool, Any] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if _in_plain_run.get():
            return self.py_func(*arguments, **named)
        if self._is_small(arguments, named):
            with _setting(_in_plain_run, True):
                return self.py_func(*arguments, **named)
        value = self.compiled(*arguments, **named)
        self._loaded = True
        return value

    def __reduce__(self) -> Any:
        module, name = self.py_func.__module__, self.py_func.__qualname__
        if module != "__main__" and getattr(sys.modules.get(module), name, None) is self:
            return name
        return Kernel, (self.py_func, self._steps, self.inner, self._in_place)

    @property
    def _numba_type_(self) -> Any:
        """How numba sees a kernel that another one calls."""
        return self._dispatcher(self.inner)._numba_type_

    @property
    def compiled(self) -> Any:
        """numba's dispatcher, for calls from Python."""
        return self._dispatcher(inner=False)

    def _dispatcher(self, inner: bool) -> Any:
        # A lock here could deadlock with the compiler's, so threads may race, and the first one wins.
        if inner not in self._dispatchers:
            from streamline.run.machine_code import dispatcher

            self._dispatchers.setdefault(
                inner, dispatcher(self.py_func, inner, _check_permission, self._in_place)
            )
        return self._dispatchers[inner]

    def _is_small(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> bool:
        global plain_steps_left
        if self._loaded or self._steps is None or _warming_up.get():
            return False
        steps = 1 + int(self._steps(*arguments, **named))
        if steps > plain_steps_left:
            return False
        plain_steps_left -= steps
        return True


def warm(load: Callable[[], object], compile: bool = True) -> None:
    """Run ``load`` with no kernel as plain Python. Without ``compile``, it may raise ``NotCached``."""
    with _setting(_warming_up, True), _setting(may_compile, compile):
        load()


def _check_permission() -> None:
    if not may_compile.get():
        raise NotCached


@contextmanager
def _setting(variable: ContextVar[bool], value: bool) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
