"""The whole search: the portfolio shares the time among the methods, and each find raises the bound."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from constructions.ramsey.certificates import certificate_of
from constructions.ramsey.files.loading import read
from constructions.ramsey.methods import METHODS
from streamline import result as results
from streamline.certificate.format import Certificate
from streamline.documents.loading import naming
from streamline.errors import InputError, check_range
from streamline.family.formats import Source
from streamline.files import PathLike
from streamline.portfolio import account
from streamline.portfolio.driver import Driver
from streamline.portfolio.journal import Journal
from streamline.portfolio.stops import CUT_SHORT, Stop, words_for
from streamline.portfolio.tries import Find
from streamline.result import Result
from streamline.run.deadline import Deadline
from streamline.run.workers import call, preload
from streamline.verify.dispatch import verify
from streamline.verify.ramsey import cliques
from streamline.verify.ramsey.automorphisms import automorphisms
from streamline.verify.ramsey.colouring import coloured_graph
from streamline.verify.ramsey.graphs import Forbidden, forbidden_graphs

from . import actions, engines
from .actions import Action
from .bits import MAX_VERTICES
from .patterns import patterns
from .problem import RamseyProblem, plain
from .progress import ONE_VERTEX, Colouring, Progress
from .reporting import verified

DEFAULT_CLIMB = 60.0  # seconds, when neither a size nor a time limit would end the search

_PLAIN_VERTICES = 11  # the most whose edges are few enough to backtrack over with no group
_HEAD_START = 0.5  # about the seconds that the leading methods have alone, in a search that starts afresh


def find_colouring(
    graphs: str | Iterable[str | int],
    vertices: int | None = None,
    *,
    at_least: int | None = None,
    start: Certificate | PathLike | None = None,
    methods: Sequence[str] = (),
    ledger: PathLike | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    improved: Callable[[Result], object] | None = None,
) -> Result:
    """Colour the edges of a complete graph so that no colour holds its graph, as in ``"K4-e,K11"``.

    The colouring has exactly ``vertices`` vertices, or ``at_least`` that many. With neither, the search climbs
    until the time limit, by default a minute, and calls ``improved`` with each larger colouring. ``start`` is a
    file or a certificate with a colouring to repair and grow, ``methods`` narrows the search, and ``ledger`` lets
    it resume.
    """
    forbidden = forbidden_graphs(graphs)
    patterns(forbidden)  # refuses a graph that is too large
    if vertices is not None and at_least is not None:
        raise InputError("give either --vertices or --at-least, not both")
    goal = at_least if vertices is None else vertices
    if goal is not None:
        check_range("the number of vertices", goal, 1, MAX_VERTICES)
    for method in set(methods) - METHODS.keys():
        raise InputError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    deadline = Deadline.after(DEFAULT_CLIMB if goal is None and time_limit is None else time_limit)
    problem = RamseyProblem(forbidden, goal, vertices is not None, seed, methods)
    climb = _Climb(problem, ledger, improved)
    try:
        climb.begin(start, deadline)
        stopped_by = climb.run(deadline, jobs, scheduler)
    except CUT_SHORT as error:
        stopped_by = words_for(error)
    return climb.conclusion(stopped_by)


@cache
def _warm_up(vertices: int) -> Callable[[], None]:
    return partial(engines.warm_up_to, vertices)


class _Climb:
    def __init__(
        self, problem: RamseyProblem, ledger: PathLike | None, improved: Callable[[Result], object] | None
    ) -> None:
        self.graphs, self.exact, self.seed, self.improved = (
            problem.graphs,
            problem.exact,
            problem.seed,
            improved,
        )
        self.progress = Progress(problem.goal or None)
        self.journal = Journal(ledger, {"problem": "ramsey", "graphs": [str(graph) for graph in self.graphs]})
        self.kept = [self._from_record(record) for record in self.journal.records if "rows" in record]
        self.driver = Driver(
            problem,
            seed=self.seed,
            journal=self.journal,
            bound=max((colouring.n for colouring in self.kept), default=1) + 1,
            knowledge=self.progress,
            enough=problem.goal or MAX_VERTICES,
            holds_sources=True,
        )
        self.portfolio = self.driver.portfolio
        self.result: Result | None = None

    @property
    def finished(self) -> bool:
        return self.progress.best >= (self.progress.goal or MAX_VERTICES)

    def begin(self, start: Certificate | PathLike | None, deadline: Deadline) -> None:
        """Take in the ledger's colourings and the user's. One vertex is always good."""
        preload(cliques.warm_up, deadline)
        known = list(self.kept)
        if start is not None:
            given, good = call(partial(_read, start, self.graphs), deadline)
            self.progress.given, self.progress.given_is_good = given, good
            if good:
                known.append(given)
        for colouring in known:
            self.progress.learn(colouring)
        largest = max(known, key=lambda colouring: colouring.n, default=ONE_VERTEX)
        if largest.n >= (self.progress.goal or 0):
            n = self.progress.goal if self.exact and self.progress.goal else largest.n
            self.result = call(partial(verified, self.graphs, largest, n, self.seed), deadline)

    def run(self, deadline: Deadline, jobs: int | None, scheduler: str | None) -> str:
        """Search until the goal is reached or is shown to be out of reach. Returns why it stopped, in words."""
        if self.finished:
            return Stop.SOLVED.value
        head_start = 0 if self.progress.given or self.journal.records else _HEAD_START
        self.driver.open_sources(
            delays={name: head_start for name, each in METHODS.items() if not each.leads}
        )
        preload(actions.warm_up, deadline)
        self._raise_bound(deadline)
        self.driver.improved = partial(self._take, deadline)
        self.driver.run(deadline, jobs, scheduler)
        return self.driver.reason

    def _take(self, deadline: Deadline, larger: Find) -> None:
        colouring, result = larger.solution.colouring, larger.solution.result
        self.result = result or self.result
        self.journal.add([self._record(colouring)])
        if result and self.improved:
            self.improved(result)
        if not self.finished:
            self._raise_bound(deadline)

    def _raise_bound(self, deadline: Deadline) -> None:
        portfolio, progress = self.portfolio, self.progress
        portfolio.bound = progress.best + 1
        n = min(progress.goal or progress.best + 1, _PLAIN_VERTICES)
        known = max(progress.best, progress.given.n - 1 if progress.given else 0)
        if n > known and (portfolio.plain is None or portfolio.plain.candidate.n != n):
            portfolio.add(plain(n), plain=True)
        vertices = 64
        while vertices <= progress.widest:
            preload(_warm_up(vertices), deadline)
            vertices *= 2

    def conclusion(self, stopped_by: str) -> Result:
        """The best verified colouring, or why there is none."""
        portfolio, best = self.portfolio, self.progress.best
        names = [str(graph) for graph in self.graphs]
        notes, work = account.lines(self.driver, with_time=not self.result), account.data(self.driver)
        impossible = portfolio.plain.candidate.n if portfolio.proved and portfolio.plain else None
        proof = (
            f"a complete search shows that no colouring of {impossible} vertices avoids {', '.join(names)}"
        )
        if self.result:
            optimal = impossible == self.result["n"] + 1
            details = [*self.result.details, *notes, *([proof] if optimal else [])]
            return replace(self.result, details=details, data=self.result.data | work | {"optimal": optimal})
        if impossible:
            return results.none(proof, graphs=names)
        reason = f"{stopped_by}; the largest colouring met has {best} vertices" if best > 1 else stopped_by
        notes.append(
            "next: give it more time, with --ledger FILE to resume, or start --from a smaller colouring"
        )
        return replace(results.unknown(reason, graphs=names, largest=best, **work), details=notes)

    def _record(self, colouring: Colouring) -> dict[str, object]:
        rows = certificate_of(self.graphs, colouring.matrix, {}).witness["rows"]
        action = {"name": colouring.action.name, "generators": colouring.action.generators.tolist()}
        return {"rows": rows, "repaired": colouring.repaired, **action}

    def _from_record(self, record: dict) -> Colouring:
        problem = {"name": "ramsey", "graphs": [str(graph) for graph in self.graphs]}
        witness = {"kind": "triangle", "rows": record["rows"]}
        _, matrix = coloured_graph(Certificate(problem, {"n": len(record["rows"])}, witness))
        return Colouring(matrix, Action(record["name"], np.array(record["generators"])), record["repaired"])


def _read(start: Certificate | PathLike, graphs: tuple[Forbidden, ...]) -> tuple[Colouring, bool]:
    """The given colouring, with its own symmetries, and whether it is good for these graphs."""
    names = [str(graph) for graph in graphs]
    with naming("the certificate" if isinstance(start, Certificate) else start):
        if isinstance(start, Certificate):
            certificate = replace(start, problem=start.problem | {"graphs": names})
        else:
            loaded = read(Source(start), names)
            assert loaded
            certificate = loaded.certificate
        _, matrix = coloured_graph(certificate)
        check_range("the number of vertices", len(matrix), 1, MAX_VERTICES)
    generators = np.array([np.arange(len(matrix)), *automorphisms(matrix)])
    return Colouring(matrix, Action("the given colouring", generators)), verify(certificate).valid
