"""The one interface between a problem and the driver: its sources, the quotient by a streamliner, and the lift.

The driver holds one ``Problem`` and gives each worker a copy. That copy lives as long as the search, so it
may keep caches and any other state.
"""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Any, ClassVar

from streamline.errors import InputError, require
from streamline.options import options
from streamline.portfolio import registry
from streamline.portfolio.tries import (
    POLISH,
    Batch,
    Candidate,
    Exhausted,
    Find,
    Report,
    Slice,
    State,
    Trial,
    Tried,
)

_FUTILE_DRAWS = 30  # in a row with nothing new. They end a slice, so that a dry source soon loses its share


class Quotient(ABC):
    """What a streamliner leaves of a problem.

    A quotient ``is_partial`` if it lacks some of the solutions under its streamliner, as a sample of the orbits
    does. It can then find a solution, and refutes nothing.
    """

    is_partial: bool = False

    @abstractmethod
    def solve(self, trial: Trial) -> Report:
        """Spend the trial's effort. The report's ``solution`` is in the quotient's own terms."""

    @abstractmethod
    def lift(self, solution: Any) -> Any:
        """The solution of the whole problem that one of the quotient stands for."""


class Subproblem(ABC):
    """A streamliner that makes its own quotient, as the ``further`` problems of a report often do."""

    @abstractmethod
    def quotient(self, problem: Any, trial: Trial) -> Quotient | Report:
        """As ``Problem.quotient``."""


class Problem(ABC):
    """A problem as the driver sees it. A subclass names its ``kind`` and gives ``quotient``.

    It gets the sources and engines that are registered for its kind and are not switched off. With ``engines``
    it gets only those. A solution ends the search, unless the problem ``optimises``.
    """

    kind: ClassVar[str]
    optimises: bool = False
    slice_seconds: tuple[float, float] = 0.015, 30.0  # short at first, to learn quickly, and long later
    set_up: float = 0  # seconds that an engine's first try may take. It waits until its share has earned them

    def __init__(self, engines: Sequence[str] = ()) -> None:
        sources, known = registry.sources(self.kind), registry.engines(self.kind)
        for name in engines:
            if name not in known:
                raise InputError(f"unknown engine {name!r}; the engines are {', '.join(known)}")
            if needs := known[name].needs:
                require(*needs)
        self.sources = {name: source for name, source in sources.items() if name not in options.off}
        self.engines = {
            name: known[name]
            for name in engines or known
            if name not in options.off and known[name].is_installed
        }
        self.engines_were_chosen = bool(engines)

    @property
    def subject(self) -> Any:
        """What the functions of sources and engines are given as the problem."""
        return self

    # The driver's process calls these.

    def source_weights(self, knowledge: Any) -> dict[str, float]:
        """The share of each source that applies, given what is known so far."""
        weights = {name: each.weight_for(self.subject, knowledge) for name, each in self.sources.items()}
        return {name: weight for name, weight in weights.items() if weight > 0}

    def engine_weights(self) -> dict[str, float]:
        """The share of each engine that applies. Engines that the user chose share alike."""
        if self.engines_were_chosen:
            return {name: 1 / len(self.engines) for name in self.engines}
        weights = {name: each.weight_for(self.subject) for name, each in self.engines.items()}
        return {name: weight for name, weight in weights.items() if weight > 0}

    def learn(self, find: Find, knowledge: Any) -> Any:
        """The knowledge that draws are given from now on. Every find comes here, even one that is no better."""
        return knowledge

    def value_of(self, find: Find) -> int | None:
        """What a solution is worth, where that is not the value by which its streamliner is ranked."""
        return find.value

    def shown(self, value: int) -> int:
        """A value as the user states it. The search always maximises."""
        return value

    def dump(self, streamliner: Any) -> Any:
        """An open streamliner as JSON data for the ledger, or None if the ledger is not to keep it."""
        return None

    def load(self, data: Any) -> Any:
        """The inverse of ``dump``."""
        return None

    # Workers call these.

    def prepare(self) -> None:  # noqa: B027
        """Load what the tries need. It is called before each task, and is not timed."""

    @abstractmethod
    def quotient(self, streamliner: Any, trial: Trial) -> Quotient | Report:
        """What the streamliner leaves, or a report if the try is over already, as when propagation refutes it."""

    def propose(self, source: str, seed: int, knowledge: Any) -> Candidate | None:
        """The streamliner that a seed draws from a source, if any."""
        draw = self.sources[source].draw
        return draw(self.subject, seed, knowledge) if draw else None

    def weaken(self, streamliner: Any, seed: int) -> Candidate | None:
        """For the source POLISH: a streamliner that imposes less than this good one, or a variation of it."""
        return None

    def attempt(self, streamliner: Any, trial: Trial) -> Report:
        """One try: take the quotient, solve it, and lift the solution."""
        if isinstance(streamliner, Subproblem):
            quotient = streamliner.quotient(self, trial)
        else:
            quotient = self.quotient(streamliner, trial)
        if isinstance(quotient, Report):
            return quotient
        report = quotient.solve(trial)
        if report.state is State.REFUTED and (quotient.is_partial or report.further):
            report.state = State.SPENT
        if report.solution is not None:
            report.solution = quotient.lift(report.solution)
        return report

    def explore(self, turn: Slice) -> Batch:
        """Draw streamliners for one slice of time, and try each. A solution ends the slice.

        A problem whose workers choose their own tries, thousands a second, overrides this.
        """
        rng, began = Random(turn.seed), time.process_time()
        batch, futile = Batch(), 0
        while time.process_time() - began < turn.duration and futile < _FUTILE_DRAWS:
            seed = rng.getrandbits(32)
            try:
                if turn.source == POLISH:
                    drawn = self.weaken(turn.parent, seed)
                else:
                    drawn = self.propose(turn.source, seed, turn.knowledge)
            except Exhausted:
                batch.exhausted = True
                break
            if drawn is None or drawn.key in turn.seen:
                futile += 1
                continue
            batch.tried.append(self.timed_attempt(drawn, replace(turn.trial, seen=turn.seen)))
            report = batch.tried[-1].report
            futile = futile + 1 if report.state is State.REPEAT else 0
            turn.seen.added.update(key for key in (drawn.key, report.kind) if key is not None)
            if report.solution is not None or turn.source == POLISH:
                break
        return batch

    def timed_attempt(self, streamliner: Candidate, trial: Trial) -> Tried:
        """One try, as it is sent back to the driver."""
        began = time.process_time()
        report = self.attempt(streamliner, trial)
        kept = streamliner if report.state is State.OPEN else None
        light = replace(trial, start=None, seen=())
        return Tried(streamliner.name, streamliner.key, kept, light, report, time.process_time() - began)
