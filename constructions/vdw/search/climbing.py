"""The two methods that run on the driver: plain SAT, and local search from cycles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from constructions.vdw.search.equal import problem as equal
from constructions.vdw.search.mixed import problem as mixed
from constructions.vdw.search.palettes import Colouring
from constructions.vdw.search.plain import Plain, PlainProblem
from constructions.vdw.search.problem import ColouringProblem
from constructions.vdw.search.work import Work
from streamline.portfolio.driver import Driver
from streamline.portfolio.stops import Stop


@dataclass(frozen=True)
class Climb:
    """A search for colourings of ever more than ``reached`` integers, each of which is handed to ``take``."""

    lengths: Sequence[int]
    work: Work
    reached: int
    take: Callable[[Colouring], None]

    def by_sat(self, most_effort: float) -> bool:
        """Ends once a try would take more than ``most_effort`` seconds. True if no longer colouring exists."""
        solver = self.work.solver
        driver = self._driver(PlainProblem(self.lengths, solver), only=True)
        driver.portfolio.add(Plain(solver, most_effort=most_effort), plain=True)
        driver.portfolio.add(Plain(solver, mirror=True, most_effort=most_effort))
        return self._proves(driver)

    def from_cycles(self, period: int | None, with_sat: bool) -> bool:
        """Ends only at the deadline, or where plain SAT shows that no longer colouring exists."""
        if len(set(self.lengths)) == 1:
            self.work.load(equal.warm_up)
            return self._proves(self._driver(equal.EqualProblem(self.lengths, self.work.effort, period)))
        self.work.load(mixed.warm_up)
        driver = self._driver(mixed.MixedProblem(self.lengths, self.work.effort, period))
        if with_sat:
            driver.portfolio.add(Plain(self.work.solver), plain=True)
        return self._proves(driver)

    def _driver(self, problem: ColouringProblem, only: bool = False) -> Driver:
        return Driver(
            problem,
            seed=self.work.seed,
            bound=self.reached + 1,
            knowledge=self.reached,
            only=only,
            improved=lambda longer: self.take(longer.solution),
        )

    def _proves(self, driver: Driver) -> bool:
        """What cuts the search short is raised, since the deadline may be that of one step among several."""
        stop = driver.run(self.work.deadline, self.work.jobs, self.work.scheduler)
        if driver.error:
            raise driver.error
        return stop is Stop.PROVED
