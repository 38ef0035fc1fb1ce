"""Telling a mistake in a user's own code from a fault in ours."""

import os
import site
import sys
import sysconfig
import traceback
from functools import cache
from pathlib import Path

PACKAGES = ("streamline", "constructions")

_PLACE = "streamline_users_place"


def users_place(error: BaseException) -> str | None:
    """The file and line of the innermost call, if any, that is neither ours nor an installed library's.

    The answer is kept on the error, because its traceback does not survive the trip from a worker.
    """
    if not hasattr(error, _PLACE):
        frames = traceback.extract_tb(error.__traceback__)
        places = [f"{frame.filename}, line {frame.lineno}" for frame in frames if _is_users(frame.filename)]
        setattr(error, _PLACE, places[-1] if places else None)
    return getattr(error, _PLACE)


def is_library(file: str) -> bool:
    """Whether a file belongs to Python, to an installed package or to us."""
    path = Path(os.path.realpath(file))
    return any(path.is_relative_to(folder) for folder in _library_folders())


def _is_users(file: str) -> bool:
    """Generated code and the source of an extension have names that do not end in ``.py``."""
    return file.lower().endswith(".py") and not is_library(file)


@cache
def _library_folders() -> list[str]:
    root = Path(__file__).resolve().parents[2]
    installed = [entry for entry in sys.path if Path(entry).name in ("site-packages", "dist-packages")]
    ours = [str(root / name) for name in PACKAGES]
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), *installed, *ours]
    return [os.path.realpath(folder) for folder in folders]
