"""The one registry of sources of streamliners, engines and kinds of problem.

The built-in ones call ``register`` beside their code, as a model's file or another package does. A package
names the module that does so in the entry point group ``streamline.search``. The order of registration means
nothing, and the option ``off`` switches off any source or engine.
"""

from __future__ import annotations

import math
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from importlib.util import find_spec
from typing import Any, TypeVar

from streamline.errors import InputError, OutOfTime
from streamline.options import options


@dataclass(frozen=True)
class Source:
    """A way to draw streamliners for one ``kind`` of problem.

    ``draw(problem, seed, knowledge)`` runs in a worker. It gives a streamliner, or None for a draw that came to
    nothing, or raises ``Exhausted``. ``weight`` is the source's share of the time at the start, against about 1
    for all sources together. It may be a function ``(problem, knowledge)``, which gives 0 where the source does
    not apply. The weight halves after ``patience`` seconds of draws.
    """

    name: str
    kind: str
    purpose: str
    draw: Callable[[Any, int, Any], Any] | None = None  # None if the problem's ``explore`` does the work
    weight: float | Callable[[Any, Any], float] = 0.1
    patience: float = math.inf

    def weight_for(self, problem: Any, knowledge: Any) -> float:
        """Its share of the time at the start, for this problem."""
        return self.weight(problem, knowledge) if callable(self.weight) else self.weight


@dataclass(frozen=True)
class Engine:
    """A solver for the quotients of one ``kind`` of problem, which also says how ``run`` is called.

    ``run`` may be named as ``"module:function"``, and is then imported on first use. ``weight`` is the engine's
    share of the time at the start, against about 1 for all engines together, or a function of the problem that
    gives it. ``needs`` is a module that must be installed, and the extra that brings it. ``warm_up`` names a
    function that calls its kernels, so that they can be loaded once for all workers.
    """

    name: str
    kind: str
    purpose: str
    run: Callable[..., Any] | str
    weight: float | Callable[[Any], float] = 0.1
    needs: tuple[str, str] | None = None
    warm_up: str | None = None

    @property
    def is_installed(self) -> bool:
        """Whether the module that it needs is there."""
        return self.needs is None or find_spec(self.needs[0]) is not None

    def weight_for(self, problem: Any) -> float:
        """Its share of the time at the start, for this problem."""
        return self.weight(problem) if callable(self.weight) else self.weight

    def __call__(self, *arguments: Any) -> Any:
        run = pkgutil.resolve_name(self.run) if isinstance(self.run, str) else self.run
        return run(*arguments)


@dataclass(frozen=True)
class ProblemKind:
    """How ``discover`` searches some models: ``search(model, request)`` gives the verified ``Result``.

    Of the kinds for which ``takes(model)`` is true, the one with the highest ``priority`` gets the model. The
    general kinds have 0.
    """

    name: str
    takes: Callable[[Any], bool]
    search: Callable[[Any, Any], Any]
    priority: int = 1


Part = TypeVar("Part", Source, Engine, ProblemKind)

_parts: dict[tuple[type, str, str], Any] = {}


def register(part: Part) -> Part:
    """Add a source, an engine or a kind of problem. It replaces one of its name, so a file may run twice."""
    _parts[_key(part)] = part
    return part


def unregister(part: Part) -> None:
    """Take a part out again."""
    _parts.pop(_key(part), None)


def sources(kind: str) -> dict[str, Source]:
    """The sources for a kind of problem by name, with those that are switched off."""
    return _registered(Source, kind)


def engines(kind: str) -> dict[str, Engine]:
    """The engines for a kind of problem by name, with those that are switched off or not installed."""
    return _registered(Engine, kind)


def kind_of(model: Any) -> ProblemKind:
    """The kind of problem that searches this model."""
    taking = [kind for kind in _registered(ProblemKind, "").values() if kind.takes(model)]
    return max(taking, key=lambda kind: (kind.priority, kind.name))


def check_switched_off() -> None:
    """Refuse a name in the option ``off`` that nothing has."""
    _load_packages()
    known = sorted({name for sort, _, name in _parts if sort is not ProblemKind})
    for name in options.off:
        if name not in known:
            raise InputError(f"no source or engine is called {name!r}; there are {', '.join(known)}")


def _key(part: Source | Engine | ProblemKind) -> tuple[type, str, str]:
    if isinstance(part, ProblemKind):
        return ProblemKind, "", part.name
    return Source if isinstance(part, Source) else Engine, part.kind, part.name


def _registered(sort: type, kind: str) -> dict[str, Any]:
    _load_packages()
    return {key[2]: part for key, part in _parts.items() if key[:2] == (sort, kind)}


@cache
def _load_packages() -> None:
    for point in entry_points(group="streamline.search"):
        try:
            point.load()
        except OutOfTime:
            raise
        except Exception as error:
            raise InputError(
                f"{point.value}, which adds to the search, cannot be loaded: {error!r}"
            ) from error
