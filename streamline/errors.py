"""The exceptions that a caller is meant to handle."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the place and the cause."""


class TooLarge(InputError):
    """A model that tables cannot hold, though a learned rule or a solver with integer variables may."""


class OutOfTime(Exception):
    """A time limit ended the work."""


class WorkerDied(MemoryError):
    """One task lost its worker process time after time. The usual cause is a lack of memory."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{module.split('.')[0]} is not installed: run pip install '.[{extra}]' in Streamline's folder"
        ) from None


def check_range(name: str, value: float, least: float, most: float) -> None:
    """Refuse a setting that lies outside its limits."""
    if not least <= value <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {value:,}")
