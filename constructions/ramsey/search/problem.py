"""Ramsey colourings as a ``Problem``: the sources of groups and starts, and the two kinds of quotient."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from random import Random
from typing import Any

import numpy as np

from constructions.ramsey.methods import METHODS
from streamline.portfolio.problem import Problem, Quotient
from streamline.portfolio.registry import Source, register
from streamline.portfolio.tries import PROBE, Find, Report, State, Trial, key_of
from streamline.result import Result
from streamline.symmetry.group import order_of
from streamline.verify.ramsey.graphs import Forbidden

from . import actions
from .actions import Action
from .backtrack import FOUND, REFUTED, UNPROVED
from .board import MASK_ORBITS
from .engines import exhaust, wander
from .growth import LONGEST_NEW_ORBIT, enlarged, small_symmetry
from .progress import Colouring, Progress
from .quotient import EdgeOrbits, fingerprint, quotient
from .reporting import verified

GROUPS: dict[str, Callable[[Random, int], Iterator[Action]]] = {
    "circulant": actions.circulants,
    "cayley": actions.cayley,
    "orbits": partial(actions.several_orbits, most_blocks=4),
    "anneal": partial(actions.several_orbits, most_blocks=8),
}
RELEASE, GROW, MEND, PLAIN = "release", "grow", "mend", "plain"

# The groups of a source that are drawn at the goal itself, before other sizes get a turn.
_EARLY_DRAWS = Counter(circulant=8, cayley=100, orbits=50)
_STEPS_A_SECOND = 2.5e8  # of the kernels, roughly
_FIRST_BACKTRACKING = 0.3  # times the effort of a probe: most quotients are refuted well within it
_FIRST_REPAIR = 4  # the same for a repair, which has a variable for every edge
_SMALL = 100  # vertices, beyond which a probe grows with the cost of building the quotient
_FEWEST_TO_ANNEAL = 24  # orbits; backtracking settles fewer at once
_NEAR_MISS = 2  # faults, each of which stands for a whole orbit of copies
_NEAR_MISS_STEPS = 1_000_000
_COMPARED = 200  # the recent tries of a source among which a new one is ranked
_FURTHER_TRIES = 0.7  # against 1 for new groups. The source decides the kernel, so there is one engine
_GIVEN_WEIGHT = 2.0  # of growing and mending with a colouring from the user, against 1 for all other sources
_BELOW_GOAL = 0.3  # added to the rank of a size that can only serve as a base


@dataclass(frozen=True, eq=False)
class Candidate:
    """A group, and for a repair the matrix to start from. It is of use while nothing has ``n`` vertices."""

    source: str
    action: Action
    key: int
    n: int
    start: np.ndarray | None = None

    @property
    def annealed(self) -> bool:
        """Whether it is for annealing, rather than for backtracking."""
        return self.start is not None or self.source == "anneal"

    @property
    def name(self) -> str:
        """For the ledger."""
        return f"{self.action.name} ({self.n} vertices)"


@dataclass(frozen=True)
class Solution:
    """A good colouring. If it is one to report, ``result`` shows that the checker has passed it."""

    colouring: Colouring
    result: Result | None


def plain(n: int) -> Candidate:
    """The problem itself, for so few vertices that backtracking can take every edge."""
    return Candidate(PLAIN, actions.trivial(n), key_of(b"plain", bytes([n])), n)


@lru_cache(maxsize=1)  # a candidate's probe comes right after its key was made
def _quotient_by(action: Action) -> EdgeOrbits:
    return quotient(action.generators)


class RamseyProblem(Problem):
    """``graphs`` are in the user's order. Colourings of ``goal`` vertices or more are cut to it if ``exact``.

    The knowledge is a ``Progress``. With ``methods``, only those sources are used.
    """

    kind = "ramsey"
    optimises = True

    def __init__(
        self,
        graphs: tuple[Forbidden, ...],
        goal: int | None,
        exact: bool,
        seed: int,
        methods: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.graphs, self.goal, self.exact, self.seed, self.methods = graphs, goal or 0, exact, seed, methods
        self.widest = 64
        self.waiting: dict[str, Iterator[Action]] = {}
        self.drawn: Counter[str] = Counter()
        self.recent: dict[str, deque[Any]] = defaultdict(partial(deque, maxlen=_COMPARED))

    def source_weights(self, knowledge: Progress) -> dict[str, float]:
        weights = super().source_weights(knowledge)
        chosen = {name: weight for name, weight in weights.items() if name in (self.methods or weights)}
        shares = {name: weight / sum(chosen.values()) for name, weight in chosen.items()}
        for name in (GROW, MEND) if knowledge.given else ():
            if name in self.sources:
                shares[name] = _GIVEN_WEIGHT
        return shares

    def engine_weights(self) -> dict[str, float]:
        return {"search": _FURTHER_TRIES}

    def value_of(self, find: Find) -> int:
        return int(find.solution.colouring.n)

    def learn(self, find: Find, knowledge: Progress) -> Progress:
        knowledge.learn(find.solution.colouring)
        return knowledge

    def propose(self, source: str, seed: int, knowledge: Progress) -> Any:
        self.widest = knowledge.widest
        return super().propose(source, seed, knowledge)

    def quotient(self, candidate: Candidate, trial: Trial) -> Quotient | Report:
        if candidate.n < (trial.bound or 0) and trial.engine != PROBE:
            # The plain problem is never called refuted without a proof.
            return Report(State.UNSUITED if candidate.source == PLAIN else State.REFUTED)
        return (_Annealed if candidate.annealed else _Backtracked)(self, candidate, trial.bound or 0)


@dataclass
class _EdgeQuotient(Quotient):
    """One colour for each orbit of edges."""

    problem: RamseyProblem
    candidate: Candidate
    bound: int

    def lift(self, solution: Colouring) -> Solution:
        """A colouring that is to be reported goes to the checker here, so that the workers share that too."""
        problem = self.problem
        if solution.n < max(self.bound, problem.goal):
            return Solution(solution, None)
        n = problem.goal if problem.exact else solution.n
        return Solution(solution, verified(problem.graphs, solution, n, problem.seed))

    def _open(self, size: int, colouring: Colouring | None, rank: float) -> Report:
        is_below_goal = self.candidate.n < self.problem.goal
        return Report(State.OPEN, size, colouring, miss=rank + _BELOW_GOAL if is_below_goal else rank)


class _Backtracked(_EdgeQuotient):
    def solve(self, trial: Trial) -> Report:
        candidate, orbits = self.candidate, _quotient_by(self.candidate.action)
        rng = Random(trial.seed ^ candidate.key)
        outcome, matrix = exhaust(self.problem.graphs, orbits, rng, _steps(candidate, trial))
        if outcome == REFUTED:
            return Report(State.REFUTED, orbits.orbits)
        colouring = Colouring(matrix, candidate.action) if outcome == FOUND else None
        rank = _promise(candidate, outcome, max(self.bound, self.problem.goal))
        return self._open(orbits.orbits, colouring, rank)


class _Annealed(_EdgeQuotient):
    def solve(self, trial: Trial) -> Report:
        candidate = self.candidate
        colouring, distance = self._anneal(Random(trial.seed ^ candidate.key), _steps(candidate, trial))
        # Faults cannot be compared across sources, so a try is ranked among those of its own.
        recent = self.problem.recent[candidate.source]
        recent.append(distance)
        return self._open(MASK_ORBITS, colouring, sum(each < distance for each in recent) / len(recent))

    def _anneal(self, rng: Random, steps: int) -> tuple[Colouring | None, tuple[int, int]]:
        """A good colouring if one was met, and how far the try ended from the candidate's size, and its faults."""
        graphs, widest, candidate = self.problem.graphs, self.problem.widest, self.candidate
        action, matrix = candidate.action, candidate.start
        if candidate.source != GROW or matrix is None:
            faults, found = wander(graphs, _quotient_by(action), rng, steps, matrix)
            return None if faults else Colouring(found, action, repaired=matrix is not None), (0, faults)
        symmetry, grown, faults = action.generators[0], None, 0
        while len(matrix) < widest:
            if len(matrix) + LONGEST_NEW_ORBIT > widest:
                symmetry = np.arange(len(matrix))
            start, symmetry = enlarged(rng, matrix, symmetry)
            faults, larger = wander(graphs, quotient(symmetry[None]), rng, steps, start, len(matrix))
            if faults:
                break
            matrix, grown = larger, Colouring(larger, Action(action.name, symmetry[None]), repaired=True)
        return grown, (candidate.n - len(matrix), faults)


def _next_group(source: str, problem: RamseyProblem, seed: int, progress: Progress) -> Candidate | None:
    rng = Random(seed)
    action = next(problem.waiting.get(source, iter(())), None)
    if action is None:
        problem.drawn[source] += 1
        early = problem.goal and problem.drawn[source] <= _EARLY_DRAWS[source]
        problem.waiting[source] = GROUPS[source](rng, problem.goal if early else progress.size(rng))
        return None
    orbits = _quotient_by(action)
    n = len(orbits.orbit)
    if source == "anneal":
        key = key_of(action.name.encode(), str(orbits.orbits).encode(), bytes([rng.randrange(256)]))
        return Candidate(source, action, key, n) if orbits.orbits >= _FEWEST_TO_ANNEAL else None
    return Candidate(source, action, fingerprint(orbits) >> 1, n) if orbits.orbits <= MASK_ORBITS else None


def _to_grow(problem: RamseyProblem, seed: int, progress: Progress) -> Candidate | None:
    rng = Random(seed)
    if not (base := progress.base(rng)):
        return None
    name = base.action.name
    if not name.startswith("grown"):
        name = f"grown from {base.n} vertices: {name}"
    symmetry = small_symmetry(rng, base.action.generators)
    return Candidate(GROW, Action(name, symmetry[None]), _key(GROW, seed), progress.best + 1, base.matrix)


def _to_mend(problem: RamseyProblem, seed: int, progress: Progress) -> Candidate | None:
    """A colouring that cannot be mended whole may be mended less a few vertices."""
    rng, given, wanted = Random(seed), progress.given, progress.best + 1
    if not given or given.n < wanted:
        return None
    n = rng.choice([given.n, rng.randint(wanted, given.n)])
    return _repair(MEND, f"repaired from {given.action.name}", _key(MEND, seed), given.matrix[:n, :n])


def _near_miss(problem: RamseyProblem, seed: int, progress: Progress) -> Candidate | None:
    """A Cayley colouring with few faults, of the wanted size or a little more, to repair with less symmetry."""
    rng, key, wanted = Random(seed), _key(RELEASE, seed), progress.best + 1
    n = min(rng.choice([wanted, problem.goal or wanted]), progress.widest)
    *_, action = actions.cayley(rng, min(n + rng.randrange(3), progress.widest))
    faults, matrix = wander(problem.graphs, quotient(action.generators), rng, _NEAR_MISS_STEPS)
    if faults > _NEAR_MISS:
        return None
    name = f"repaired from {len(matrix)} vertices: {action.name}"
    symmetry = small_symmetry(rng, action.generators)
    if (order := order_of(symmetry)) == 1:
        return _repair(RELEASE, name, key, matrix[:n, :n])
    kept = Action(f"{name}, keeping a symmetry of order {order}", symmetry[None])
    return Candidate(RELEASE, kept, key, len(matrix), matrix)


_DRAWS: dict[str, Callable[..., Candidate | None]] = {name: partial(_next_group, name) for name in GROUPS}
_DRAWS |= {RELEASE: _near_miss, GROW: _to_grow}
for _name, _method in METHODS.items():
    register(Source(_name, RamseyProblem.kind, _method.summary, _DRAWS[_name], _method.weight))
register(Source(MEND, RamseyProblem.kind, "repair the colouring that was given", _to_mend, weight=0))


def _key(source: str, seed: int) -> int:
    return key_of(source.encode(), str(seed).encode())


def _repair(source: str, name: str, key: int, start: np.ndarray) -> Candidate:
    return Candidate(source, Action(name, np.arange(len(start))[None]), key, len(start), start)


def _steps(candidate: Candidate, trial: Trial) -> int:
    steps = trial.effort * _STEPS_A_SECOND
    if trial.engine == PROBE:
        steps *= max(1, candidate.n / _SMALL) ** 2
        if candidate.start is not None:
            steps *= _FIRST_REPAIR
        elif not candidate.annealed:
            steps *= _FIRST_BACKTRACKING
    return int(steps)


def _promise(candidate: Candidate, outcome: int, wanted: int) -> float:
    """A rank for a quotient that backtracking left open. Lower ranks get the further tries first."""
    if outcome == UNPROVED:
        return -1
    if candidate.source == "circulant":
        return abs(candidate.n - wanted) / wanted  # early: they hold most records, and there are few of them
    return Random(candidate.key).random()  # nothing is known, so any order will do
