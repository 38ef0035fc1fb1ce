"""A model of variables as a ``Problem``. The quotient has a Boolean variable for each orbit of assignments."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from streamline.discovery.compiling import warm_up
from streamline.discovery.knowledge import Knowledge, is_huge
from streamline.discovery.proposers.sources import draw, weakened
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.engines import registry
from streamline.engines.answers import REFUTED, UNDECIDED, Reply, Request
from streamline.engines.backtrack import backtrack
from streamline.engines.flat import Flat, as_lists
from streamline.engines.orbit_matrices import has_no_orbit_matrix
from streamline.engines.quotient import Reduction, quotient
from streamline.model.tables import MAX_TOTAL
from streamline.options import options
from streamline.portfolio.problem import Problem, Quotient
from streamline.portfolio.tries import POLISH, PROBE, Report, State, Trial
from streamline.run import jit
from streamline.symmetry.points import Lifted

_SAMPLE_FROM = 30_000  # nogoods; a quotient of fewer takes about a millisecond
_SAMPLED = 300  # nogoods for each variable of a quotient; a small sample refutes most that have few
_LARGEST_SAMPLE = 30_000
# A quotient of so large a problem costs many probes. One that is not small waits for its turn.
_WAITS_FROM, _FEW_VARIABLES = 1_000_000, 200
_WALK_UP_TO = 150_000  # a quotient's size; setting up a larger one would cost many probes
_SMALL_PART = 1 / 12  # of the whole problem, which is small enough for both, since it cost as much to make
_LARGEST_PROBED = 2_000_000  # literals of a quotient, however large the model: a tenth of a second
_LITERALS_A_CELL = 4  # so many literals of assignments take the memory of one in a constraint
_MOST_RECENT = 100  # quotients; few more get a second try
_FIRST_SET_UP = 0.02, 2e-7, 1.0  # seconds for an engine's first try: at least, for each literal, and at most
_SET_UP = 3e-7  # seconds that an engine needs for each literal of a quotient, before it searches
_LEAST_SEARCH = 0.1  # of that; with less, a probe would not get past its first decision
_LAZY_ROUNDS = 20  # at least, in one try
_BESIDE_CADICAL = 0.1  # of its weight, what pycosat keeps where CaDiCaL does the same work better


class _Substitution(NamedTuple):
    """The literal of each assignment, and the constraints to put it in: of ``flat``'s rows only ``rows``, if given."""

    flat: Flat
    literals: np.ndarray
    rows: np.ndarray | None
    whole: bool  # or else a sample


class VariableProblem(Problem):
    """A tabulated model, which is also what its sources and engines' weights are given.

    Beside CaDiCaL, pycosat runs only if it is the ``solver``. The variables of a formula have no meaningful order,
    so it gets only the sources that draw from its group. A ``polite`` worker yields to other work on its core.
    """

    kind = registry.KIND

    def __init__(
        self,
        tabulated: TabulatedModel,
        engines: Sequence[str] = (),
        solver: str | None = None,
        *,
        is_formula: bool = False,
        polite: bool = False,
    ) -> None:
        super().__init__(engines)
        self.tabulated, self.solver, self.is_formula, self.polite = tabulated, solver, is_formula, polite
        self.optimises = bool(tabulated.sign)
        self.set_up = min(_FIRST_SET_UP[0] + _FIRST_SET_UP[1] * tabulated.size, _FIRST_SET_UP[2])
        self.in_use = set(self.engine_weights())
        self._learned: list[np.ndarray] = []  # lazy nogoods, which hold under every streamliner
        self._recent: dict[tuple[int, int | None, int], Reduction] = {}  # the last used stands last
        self._no_symmetries: set[int] = set()  # the keys of streamliners that only claimed to be
        self._prepared = False

    @property
    def subject(self) -> TabulatedModel:
        return self.tabulated

    def source_weights(self, knowledge: Knowledge | None) -> dict[str, float]:
        weights = super().source_weights(knowledge)
        if self.is_formula or (
            knowledge and knowledge.is_rich and is_huge(self.tabulated)
        ):  # each would look at all of a huge model
            for needs_no_group in super().source_weights(None):
                if self.is_formula or needs_no_group != POLISH:
                    weights.pop(needs_no_group, None)
        return weights

    def engine_weights(self) -> dict[str, float]:
        weights = super().engine_weights()
        if {"cadical", "pycosat"} <= weights.keys() and not self.engines_were_chosen:
            weights["pycosat"] *= _BESIDE_CADICAL
            if self.solver != "pycosat":
                del weights["pycosat"]
        return weights

    def shown(self, value: int) -> int:
        return value * (self.tabulated.sign or 1)

    def dump(self, streamliner: Streamliner) -> Any:
        """The maps of one that is held on points would take megabytes."""
        return None if isinstance(streamliner.maps, Lifted) else streamliner.to_data(self.tabulated.model)

    def load(self, data: Any) -> Streamliner:
        return Streamliner.from_data(data, self.tabulated.assignments)

    def prepare(self) -> None:
        if not self._prepared:
            if self.polite and hasattr(os, "nice"):
                os.nice(1)
            jit.warm(warm_up)
            self._prepared = True
            _ = (
                self.tabulated.representatives
                if self.tabulated.size > options.orbits_from
                else self.tabulated.flat
            )

    def propose(self, source: str, seed: int, knowledge: Knowledge | None) -> Streamliner | None:
        return draw(self.sources[source], self.tabulated, seed, knowledge)

    def weaken(self, streamliner: Streamliner, seed: int) -> Streamliner | None:
        weaker = weakened(streamliner, seed)
        return weaker if weaker.maps or not is_huge(self.tabulated) else None

    def attempt(self, streamliner: Streamliner, trial: Trial) -> Report:
        """Lazy nogoods that a solution breaks are added, and the engine runs again."""
        began, rounds = time.monotonic(), 0
        while True:
            report = super().attempt(streamliner, trial)
            solved_by_orbits = report.solution is not None and self.is_by_orbits(streamliner)
            if solved_by_orbits and not self.tabulated.representatives.are_met(report.near):
                self._no_symmetries.add(streamliner.key)  # as where a model declares a false one
                continue
            if report.solution is None or not (broken := self.tabulated.model.broken_lazily(report.solution)):
                return report
            self._add_nogoods(report.solution, broken)
            rounds += 1
            if rounds >= _LAZY_ROUNDS and time.monotonic() - began > trial.effort:
                return Report(State.OPEN, report.size, miss=len(broken))

    def quotient(self, streamliner: Streamliner, trial: Trial) -> FlatQuotient | Report:
        is_new = trial.engine == PROBE and trial.start is None
        if isinstance(reduced := self._recent_quotient(streamliner, trial), Report):
            return reduced
        needed, kind = self.needed(trial.bound), None
        if is_new and not self.tabulated.model.lazy:  # quotients that look alike may differ in the lazy ones
            kind = (reduced.kind - needed) % 2**63
            if kind in trial.seen:
                return Report(State.REPEAT, reduced.flat.variables - 1)
        return FlatQuotient(self, reduced, needed, kind)

    def quotient_by(self, streamliner: Streamliner, bound: int | None = None) -> Reduction | None:
        """What substituting the orbits and propagating leaves. None if that refutes the streamliner."""
        return self._reduced(self._substitution(streamliner, bound))

    def _reduced(self, substitution: _Substitution | None) -> Reduction | None:
        if substitution is None:
            return None
        whole = quotient(substitution.flat, substitution.literals, rows=substitution.rows)
        return replace(whole, literals=whole.literals[: self.tabulated.tables.degree]) if whole else None

    def is_by_orbits(self, streamliner: Streamliner) -> bool:
        """Whether its quotient takes only a few constraints of each orbit."""
        is_large = self.tabulated.size > options.orbits_from
        return streamliner.is_symmetry and is_large and streamliner.key not in self._no_symmetries

    def _substitution(
        self, streamliner: Streamliner, bound: int | None, most: float = math.inf
    ) -> _Substitution | None:
        """With the streamliner's implications. It may be a sample if its quotient would hold over ``most`` literals."""
        if (imposed := self.tabulated.imposing(streamliner)) is None:
            return None
        literals, implications = imposed
        if self.is_by_orbits(streamliner):
            flat, rows, whole = self.tabulated.representatives.around(literals, most)
        else:
            flat, rows, whole = self.tabulated.flat, None, True
        flat = flat.raised(self.needed(bound))
        if self._learned:
            flat = flat.with_nogoods(*as_lists(self._learned))
        if len(implications):  # each is a nogood with a negated literal, for which there is no assignment
            pairs = np.column_stack([implications[:, 0], len(literals) + np.arange(len(implications))])
            flat = flat.with_nogoods(*as_lists([pairs]))
            literals = np.append(literals, literals[implications[:, 1]] ^ 1)
        return _Substitution(flat, literals, rows, whole)

    def _recent_quotient(self, streamliner: Streamliner, trial: Trial) -> Reduction | Report:
        """The promising streamliners come back again and again."""
        key = streamliner.key, trial.bound, sum(map(len, self._learned)) + len(self._no_symmetries)
        if (reduced := self._recent.pop(key, None)) is None:
            most = (
                min(_SMALL_PART * self.tabulated.size, _LARGEST_PROBED) if trial.engine == PROBE else math.inf
            )
            substitution = self._substitution(streamliner, trial.bound, max(most, _WALK_UP_TO))
            if substitution and trial.engine == PROBE and (report := self._by_sample(substitution, trial)):
                return report
            if (reduced := self._reduced(substitution)) is None:
                return Report(State.REFUTED)
        self._recent[key] = reduced
        sizes = [each.flat.size + len(each.literals) // _LITERALS_A_CELL for each in self._recent.values()]
        while len(sizes) > _MOST_RECENT or sum(sizes) > options.quotient_memory:
            del sizes[0]
            del self._recent[next(iter(self._recent))]
        return reduced

    def _by_sample(self, substitution: _Substitution, trial: Trial) -> Report | None:
        """For a probe of very many constraints: a report, if a sample of them settles what to do.

        Leaving out constraints only adds solutions, so this sample does refute.
        """
        flat, literals, rows, whole = substitution
        if whole and (flat.nogoods < _SAMPLE_FROM or rows is not None or trial.start is not None):
            return None
        size = int(literals.max()) // 2
        part = quotient(flat, literals, min(_SAMPLED * size, flat.nogoods // 4, _LARGEST_SAMPLE), rows)
        if part is None or backtrack(part.flat, Request(trial.effort / 2)).refuted:
            return Report(State.REFUTED, 0 if part is None else size)
        share = 2 * size / int(self.tabulated.plain.max())
        if not whole or (flat.size > _WAITS_FROM and size > _FEW_VARIABLES and share > _SMALL_PART):
            return Report(State.OPEN, size, set_up=_SET_UP * share * self.tabulated.size)
        return None

    def needed(self, bound: int | None) -> int:
        """The value that the goal must reach."""
        if self.tabulated.sign:
            return -MAX_TOTAL if bound is None else bound
        return self.tabulated.tables.wanted or 0

    def _add_nogoods(self, solution: np.ndarray, broken: list[np.ndarray]) -> None:
        made = self.tabulated.model.assignments_of(solution).astype(np.int32)
        by_width = {rows.shape[1]: [rows] for rows in self._learned}
        for variables in broken:
            by_width.setdefault(len(variables), []).append(made[variables][None])
        self._learned = [np.concatenate(blocks) for blocks in by_width.values()]


@dataclass
class FlatQuotient(Quotient):
    """A quotient in the engines' form. Its goal asks for the value ``needed``."""

    problem: VariableProblem
    reduced: Reduction
    needed: int
    kind: int | None = None

    def solve(self, trial: Trial) -> Report:
        """The solution is a mask of the assignments, since a weaker streamliner may start from it too."""
        flat, optimises = self.reduced.flat, self.problem.optimises
        size, set_up = flat.variables - 1, _SET_UP * flat.size
        start = None if trial.start is None else self.reduced.project(trial.start)
        least = _LEAST_SEARCH * (set_up + _SET_UP * len(self.reduced.literals))
        request = Request(trial.effort + least, trial.seed, optimises, start)
        engine = self._probe if trial.engine == PROBE else self.problem.engines.get(trial.engine)
        reply = engine(flat, request) if engine else None
        if reply is None or reply.refuted:
            return Report(State.UNSUITED if reply is None else State.REFUTED, size, kind=self.kind)
        report = Report(State.OPEN, size, miss=reply.miss, set_up=set_up, kind=self.kind)
        if reply.truth is not None:
            report.near = self.reduced.lift(reply.truth)
        if reply.surplus is not None and (optimises or flat.has_goal or not reply.solved):
            report.value = self.needed + reply.surplus
        if reply.solved:
            report.solution = report.near
        return report

    def lift(self, solution: np.ndarray) -> np.ndarray:
        """The value of each variable."""
        tabulated = self.problem.tabulated
        return tabulated.model.value[solution[: tabulated.assignments]]

    def _probe(self, flat: Flat, request: Request) -> Reply:
        """Backtrack, and then walk, which shows how close the quotient comes. Polishing only walks."""
        problem, reply = self.problem, UNDECIDED
        if request.start is None and "backtrack" in problem.in_use:
            request = replace(request, effort=request.effort / 2)
            reply = backtrack(flat, request)
            if reply.refuted or (reply.solved and not request.climb):
                return reply
        if (
            request.start is None
            and "orbit-matrices" in problem.in_use
            and has_no_orbit_matrix(flat, request.effort)
        ):
            return REFUTED
        for name in ("lattice", "packing") if request.start is None else ():
            special = problem.engines[name](flat, request) if name in problem.in_use else None
            if special and (special.refuted or (special.solved and not request.climb)):
                return special
        if flat.size > max(_WALK_UP_TO, _SMALL_PART * problem.tabulated.size) and request.start is None:
            return reply
        request = replace(request, start=reply.truth if reply.solved else request.start)
        few_rows = len(flat.low) + flat.nogoods < flat.variables
        for name in ("quadratic", "transfer", *(["tabu"] if few_rows else []), "local"):
            if name in problem.in_use and (walked := problem.engines[name](flat, request)):
                return walked
        return reply
