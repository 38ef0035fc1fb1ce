"""Run a family's own code: let it import the modules beside it, and say where in it a fault lies."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from streamline.errors import InputError, OutOfTime
from streamline.run.blame import users_place
from streamline.run.watchdog import watched

# How NumPy refuses an array that no machine could hold.
_TOO_BIG = ("array is too big", "Maximum allowed")


@contextmanager
def running(doing: str, file: Path | None) -> Iterator[None]:
    """Turn whatever a family's code raises into one line. ``file`` is the model file, if it has one."""
    try:
        with ExitStack() as stack:
            if file:
                stack.enter_context(_importing_from(file.resolve().parent))
                stack.callback(setattr, sys, "argv", sys.argv)
                sys.argv = [str(file)]  # a script that reads its arguments must not see ours
                stack.enter_context(watched())
            yield
    except OutOfTime:
        raise
    except SyntaxError as error:
        where = f"{error.filename}, line {error.lineno}" if error.lineno else file  # a null byte has no line
        raise InputError(f"{where}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        # When an installed family refuses a size, its source is no help to the user.
        place = None if file is None and _is_refusal(error) else users_place(error)
        message = f"{doing}: {' '.join(_cause(error).split())}"
        raise InputError(f"{place}: {message}" if place else message) from error


def _is_too_large(error: BaseException) -> bool:
    overflow = isinstance(error, OverflowError) and "int" in str(error)
    return overflow or isinstance(error, MemoryError) or str(error).startswith(_TOO_BIG)


def _is_refusal(error: BaseException) -> bool:
    return isinstance(error, InputError) or _is_too_large(error)


def _cause(error: BaseException) -> str:
    if _is_too_large(error):
        return "the model is too large to build at this size"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Find modules in ``folder``, as a script does, and forget them afterwards.

    cloudpickle sends a forgotten module's functions by value, so a worker needs no copy of the folder.
    And two model files can each have a ``helpers.py`` of their own.
    """
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        new = set(sys.modules) - before
        beside = {name for name in new if "." not in name and _lies_in(folder, name)}
        sys.path.remove(str(folder))
        for name in new:
            if name.partition(".")[0] in beside:
                del sys.modules[name]


def _lies_in(folder: Path, name: str) -> bool:
    module = sys.modules[name]
    places = getattr(module, "__path__", None) or [getattr(module, "__file__", None)]
    return any(place and Path(place).parent == folder for place in places)
