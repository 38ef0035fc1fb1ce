"""What the searches for Van der Waerden colourings share as a ``Problem``."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from streamline.portfolio.problem import Problem
from streamline.portfolio.registry import Source, register
from streamline.portfolio.tries import POLISH, Find


class ColouringProblem(Problem):
    """Colour as many integers as can be. The knowledge is the length of the longest colouring so far."""

    kind = "vdw"
    optimises = True

    def __init__(self, lengths: Sequence[int]) -> None:
        super().__init__()
        self.lengths = lengths

    def learn(self, find: Find, knowledge: int) -> int:
        return max(knowledge, find.value or 0)


class CyclicProblem(ColouringProblem):
    """Solve a cycle under a group, and grow its repeats by local search. With a ``period``, only that is drawn."""

    def __init__(self, lengths: Sequence[int], effort: int, period: int | None) -> None:
        super().__init__(lengths)
        self.effort, self.period = effort, period

    def engine_weights(self) -> dict[str, float]:
        return {"local search": 1}

    @abstractmethod
    def draw_cycle(self, seed: int, reached: int) -> Any:
        """The streamliner that a seed draws, if it might pass the ``reached`` integers."""


def _cycle(problem: CyclicProblem, seed: int, reached: int) -> Any:
    return problem.draw_cycle(seed, reached)


# Beside 1 for further tries of the open cycles. Good cycles are rare and decide everything, so drawing them
# comes first. Its share falls by itself once the draws only repeat.
register(Source("cycles", ColouringProblem.kind, "cyclic colourings with a group", _cycle, 3.0))
register(Source(POLISH, ColouringProblem.kind, "variations of the longest colourings", weight=1.0))
