"""Plain SAT on the general model, with and without the mirror that makes a colouring a palindrome.

It gives the smallest cells, whose best colourings have no period, and it alone can show that one is settled.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from constructions.formats.colourings.witnesses import explicit
from constructions.vdw.model import colouring_model
from constructions.vdw.search.completion import with_ends
from constructions.vdw.search.palettes import Colouring
from constructions.vdw.search.problem import ColouringProblem
from streamline.portfolio.problem import Quotient, Subproblem
from streamline.portfolio.tries import Report, State, Trial, key_of
from streamline.sat.encoding import encode
from streamline.sat.solvers import Outcome, attempt

_MOST_LITERALS = 20_000_000  # the solver then takes about a gigabyte
_PROPAGATIONS_A_SECOND = 4_000_000
_LITERALS_A_SECOND = 1_000_000  # building the formula; a try that could do little else waits for more effort
_LEAST_SECONDS = 0.05  # what any try may spend on that
# A palindrome may exist where a shorter one does not, so these gains are all tried.
_GAINS = (*range(1, 9), 12, 16, 32, 64, 128)


def in_blocks(lengths: Sequence[int]) -> Colouring:
    """Each colour takes as many consecutive integers as it may."""
    colours = np.repeat(np.arange(len(lengths)), np.array(lengths) - 1)
    return Colouring(len(colours), explicit(colours), "sat", ("one block of each colour",))


@dataclass(frozen=True)
class Plain(Subproblem):
    """The model itself, or its palindromes. A try of more than ``most_effort`` is declined, so a search can end."""

    solver: str
    mirror: bool = False
    most_effort: float = math.inf

    @property
    def name(self) -> str:
        return "reverse" if self.mirror else "plain"

    @property
    def key(self) -> int:
        return key_of(self.name.encode())

    def quotient(self, problem: ColouringProblem, trial: Trial) -> Quotient | Report:
        bound = trial.bound or 1
        literals = len(problem.lengths) * bound**2 // 2
        if trial.effort > self.most_effort or literals > _MOST_LITERALS:
            return Report(State.UNSUITED)
        if literals > _LITERALS_A_SECOND * max(trial.effort, _LEAST_SECONDS):
            return Report(State.OPEN, bound)
        return _Formula(problem.lengths, self.solver, self.mirror)


class PlainProblem(ColouringProblem):
    """For a search that tries only the two ``Plain`` streamliners."""

    def __init__(self, lengths: Sequence[int], solver: str) -> None:
        super().__init__(lengths)
        self.solver = solver

    def engine_weights(self) -> dict[str, float]:
        return {self.solver: 1}

    def quotient(self, streamliner: Plain, trial: Trial) -> Quotient | Report:
        return streamliner.quotient(self, trial)


@dataclass
class _Formula(Quotient):
    lengths: Sequence[int]
    solver: str
    mirror: bool

    def solve(self, trial: Trial) -> Report:
        """Look for a colouring that reaches the bound."""
        bound = trial.bound or 1
        if not self.mirror:
            return self._solve(bound, trial.effort, trial.seed)
        sizes = [bound - 1 + gain for gain in _GAINS if gain <= max(bound // 2, 2)]
        Random(trial.seed).shuffle(sizes)
        for n in sizes:
            report = self._solve(n, trial.effort / len(sizes), trial.seed)
            if report.solution is not None:
                return report
        return Report(State.OPEN, bound // 2)

    def lift(self, solution: Colouring) -> Colouring:
        """The encoding has decoded it already, since its ends decide its value."""
        return solution

    def _solve(self, n: int, effort: float, seed: int) -> Report:
        model = colouring_model(self.lengths, n)
        symmetries = model.symmetries[:1] if self.mirror else []
        encoding = encode(model, symmetries)
        propagations = round(effort * _PROPAGATIONS_A_SECOND)
        answer = attempt(encoding.cnf, solver=self.solver, seed=seed, effort=propagations)
        if answer.model is None:
            return Report(State.REFUTED if answer.outcome is Outcome.UNSAT else State.OPEN, n)
        step = f"{'a palindrome' if self.mirror else 'a colouring'} of {n} integers found by {self.solver}"
        names = tuple(each.name for each in symmetries)
        made = Colouring(n, explicit(encoding.decode(answer.model)), "sat", (step,), names)
        made = with_ends(made, self.lengths)
        return Report(State.OPEN, n, made, made.n)
