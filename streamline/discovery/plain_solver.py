"""A SAT solver on the plain model, with its symmetry broken, in the race beside the streamliners.

It gets ever longer runs and a lane of its own. So a model with no useful symmetry costs a small
multiple of what the solver alone would take, and a symmetric model with no solution can be refuted.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations, islice
from time import process_time

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.discovery.variables import VariableProblem
from streamline.engines.answers import Request
from streamline.engines.leaders import SymmetryTest, on_literals, with_leaders
from streamline.engines.quotient import Reduction
from streamline.options import options
from streamline.portfolio.lanes import Lane
from streamline.portfolio.schedule import CANCELLED, Job, Portfolio, Use
from streamline.portfolio.tasks import SideTask
from streamline.portfolio.tries import Find, Trial
from streamline.run.workers import Lost
from streamline.symmetry.factors import involution
from streamline.symmetry.tower import Tower

SOLVERS = "cadical", "pycosat"  # the first that is in use runs

_SET_UP = 1e-6  # seconds for each literal of the model, to load it into the solver
_TEST = 3e-7  # seconds for each literal, to test one symmetry. The tests may take as long as the solver
_SWAPS_A_SECOND = 5_000  # of effort. Each swap costs some hundred clauses
_MOST_SWAPS = 5_000  # enough for every two of 100 points
_FIRST_EFFORT = {True: 0.05, False: 0.5}  # by whether the group is rich: a streamliner then mostly wins
_POOR_HEAD_START = 0.3  # of the usual one, where the group is not rich and the streamliners are guesses
_MOST_LOSSES = 3  # of workers, as for lack of memory, after which the solver leaves the race
_OVERRUN = 10, 60.0  # a run is killed after this many times its effort, plus these seconds


@dataclass(frozen=True)
class _Outcome:
    seconds: float
    refuted: bool = False
    find: Find | None = None
    suits: bool = True


class PlainSolver:
    """The solver's lane. ``plain`` gives a streamliner that loses no value of the objective."""

    def __init__(
        self, portfolio: Portfolio, problem: VariableProblem, plain: Callable[[], Streamliner]
    ) -> None:
        self.portfolio, self.plain = portfolio, plain
        self.solver = next(name for name in SOLVERS if name in problem.in_use)
        self.set_up = _SET_UP * problem.tabulated.size
        self.lane = Lane(self._weight, floor=0)
        self.effort = max(_FIRST_EFFORT[self._is_rich], self.set_up)
        self.runs, self.losses, self.is_ready = 0, 0, True

    @staticmethod
    def suits(problem: VariableProblem) -> bool:
        """Not if the user chose the engines, or if a lazy constraint may reject a solution or break a symmetry."""
        has_solver = not problem.in_use.isdisjoint(SOLVERS)
        return has_solver and not problem.engines_were_chosen and not problem.tabulated.model.lazy

    def begin(self) -> None:
        """Join the race, once the streamliners have had their head start."""
        head_start = options.plain_delay * (1 if self._is_rich else _POOR_HEAD_START)
        self.portfolio.add_lane(self.lane, self._offer, max(head_start, self.set_up / self._weight))

    @property
    def _is_rich(self) -> bool:
        knowledge = self.portfolio.knowledge
        return knowledge is None or knowledge.is_rich

    @property
    def _weight(self) -> float:
        return options.solver_weight_rich if self._is_rich else options.solver_weight

    def _offer(self) -> Job | None:
        if not self.is_ready:
            return None
        portfolio = self.portfolio
        self.runs, self.is_ready, self.lane.weight = self.runs + 1, False, self._weight
        trial = Trial(self.solver, self.effort, (portfolio.seed + self.runs) % 2**31, portfolio.bound)
        knowledge = portfolio.knowledge
        work = partial(
            _run, self.plain(), knowledge.tower if knowledge and not knowledge.points else None, trial
        )
        task = SideTask(work, _OVERRUN[0] * self.effort + _OVERRUN[1])
        return Job(task, self._done, (Use.SIDE_TASK, "solving the plain model"))

    def _done(self, outcome: _Outcome | Lost) -> None:
        if isinstance(outcome, Lost):
            self.losses += outcome is not CANCELLED
            self.is_ready = self.losses < _MOST_LOSSES
            return
        self.lane.charge(outcome.seconds)
        self.portfolio.proved |= outcome.refuted
        self.portfolio.report(outcome.find)
        self.is_ready = outcome.suits
        if outcome.find is None:
            self.effort *= options.effort_growth


def _run(plain: Streamliner, tower: Tower | None, trial: Trial, problem: VariableProblem) -> _Outcome:
    problem.prepare()
    began = process_time()
    reduced = problem.quotient_by(plain, trial.bound)
    if reduced is None:
        return _Outcome(0, refuted=True)
    flat = with_leaders(reduced.flat, _symmetries(reduced, tower, trial.effort)) if tower else reduced.flat
    reply = problem.engines[trial.engine](flat, Request(trial.effort, trial.seed))
    seconds = process_time() - began
    if reply is None or reply.truth is None or reply.surplus is None:
        return _Outcome(seconds, refuted=bool(reply and reply.refuted), suits=reply is not None)
    solution = problem.tabulated.model.value[reduced.lift(reply.truth)[: problem.tabulated.assignments]]
    value = problem.needed(trial.bound) + reply.surplus if problem.optimises else None
    return _Outcome(seconds, find=Find(solution, value, reduced.flat.variables - 1, ((plain, trial),)))


def _symmetries(reduced: Reduction, tower: Tower, effort: float) -> Iterator[np.ndarray]:
    """Maps of the literals: the generators that pass the exact test, and the swaps of every two points."""
    flat, test = reduced.flat, None
    tests_left = effort / (_TEST * (flat.size + 1))
    swaps_left = min(_MOST_SWAPS, int(_SWAPS_A_SECOND * effort))
    factors = (stars for layer in tower.layers for stars in layer.stars)
    for generators in [*map(partial(_swaps_with_first, tower.degree), factors), *([g] for g in tower.rest)]:
        passed = []
        for g in generators:
            if (tests_left := tests_left - 1) < 0:
                break
            test, image = test or SymmetryTest(flat), on_literals(reduced.literals, g, flat.variables)
            if image is not None and test.passes(image):
                passed.append(image)
        yield from passed
        for a, b in islice(combinations(passed, 2), swaps_left):
            swaps_left -= 1
            yield a[b[a]]


def _swaps_with_first(degree: int, stars: np.ndarray) -> Iterator[np.ndarray]:
    return (involution(pairs, degree) for pairs in stars)
