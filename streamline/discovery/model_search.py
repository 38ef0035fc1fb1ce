"""The search of one model of variables, whichever language it came in: set up the driver, and describe its best."""

from __future__ import annotations

import pkgutil
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from streamline.discovery import compiling, explaining, replaying
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.side_training import SideTraining
from streamline.discovery.steering import Steering
from streamline.discovery.streamliner import PLAIN, Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.training import Learned, Training
from streamline.discovery.variables import VariableProblem
from streamline.engines import registry
from streamline.errors import WorkerDied
from streamline.files import PathLike
from streamline.model.problem import Model
from streamline.options import options
from streamline.portfolio import account
from streamline.portfolio.driver import Driver
from streamline.portfolio.journal import Journal
from streamline.portfolio.schedule import Use
from streamline.portfolio.stops import CUT_SHORT, Stop
from streamline.portfolio.tries import Find, Trail, key_of
from streamline.run import jit
from streamline.run.deadline import NEVER, Deadline
from streamline.run.user_digest import digest_of
from streamline.run.workers import Lost, cores
from streamline.sat.encoding import encode
from streamline.sat.solvers import Outcome, attempt
from streamline.tables import Verbose

if TYPE_CHECKING:  # an ordinary search need not load the readers of names and files
    from streamline.discovery.prescribed.lists import Feed
    from streamline.discovery.prescribed.starting import Start

_NO_TRY = "nothing was tried: the model was still being written out as tables"
_PLAINLY = Use.PLAIN.value
_SETTING_UP = "writing the model out and loading code"
_FROM_START = replace(PLAIN, key=key_of(b"start"))  # beside the plain problem, which starts from nothing
_QUICK_SIZE = 20_000  # a problem that plain SAT may solve while the kernels compile
_QUICK_SECONDS = 1.0  # for that, which delay the compiling


@dataclass(frozen=True)
class Plan:
    """What a search is told besides its model.

    ``given`` streamliners are tried first, or with ``only`` alone. Those of the ``feed`` follow them, each from the
    ``start``. ``trail`` holds tries to repeat before all else.
    A formula has a ``rival``, which solves it plainly on a worker of its own, and is never interrupted.
    """

    given: Sequence[Streamliner] = ()
    feed: Feed | None = None
    start: Start | None = None
    only: bool = False
    trail: Trail = ()
    enough: int | None = None  # an objective at which to stop
    training: Training | None = None
    learned: Learned | None = None  # from it, before the model was tabulated
    engines: Sequence[str] = ()
    rival: Callable[[], Conclusion] | None = None
    only_rival_proves: bool = False
    by_discover: bool = False  # so that advice may name the flags of that command


def search_model(model: Model | TabulatedModel, **settings: Any) -> Conclusion:
    """Search until there is a solution or a proof. The deadline and Ctrl-C return the best so far.

    The ``settings`` are the arguments of ``ModelSearch``.
    """
    try:
        search = ModelSearch(model, **settings)
    except CUT_SHORT as error:
        return replace(Conclusion.cut_short(error), details=[_NO_TRY])
    search.driver.run(search.deadline, search.jobs, search.scheduler)
    return search.conclusion()


class ModelSearch:
    """A model that is written out, with a ``driver`` that is ready to run.

    ``accept`` turns each solution into the one to report, or gives None to have the search go on.
    ``improved`` is told of each better solution as it comes. Both run in the caller's process. Where
    several models of one problem share a ledger, ``ledger_for`` names that problem.
    """

    def __init__(
        self,
        model: Model | TabulatedModel,
        *,
        deadline: Deadline = NEVER,
        seed: int = 0,
        jobs: int | None = None,
        solver: str | None = None,
        scheduler: str | None = None,
        ledger: PathLike | None = None,
        accept: Callable[[np.ndarray], np.ndarray | None] | None = None,
        improved: Callable[[Conclusion], object] | None = None,
        plan: Plan | None = None,
        ledger_for: dict[str, Any] | None = None,
    ) -> None:
        plan, began = plan or Plan(), time.monotonic()
        self.plan, self.accept, self.deadline, self.scheduler = plan, accept, deadline, scheduler
        self.tabulated = model if isinstance(model, TabulatedModel) else TabulatedModel.of(model, deadline)
        journal = _journal(self.tabulated, ledger, ledger_for)
        shares_core = plan.rival is not None and scheduler is None and cores(jobs) == 1
        self.jobs = 2 if shares_core else jobs
        problem = VariableProblem(
            self.tabulated, plan.engines, solver, is_formula=plan.rival is not None, polite=shares_core
        )
        sign = self.tabulated.sign
        # The ledger's best solution may lack the one streamliner that is asked for.
        stored = None if plan.only else replaying.best_in(journal, self.tabulated)
        self.driver = Driver(
            problem,
            seed=seed,
            journal=journal,
            known=stored,
            enough=None if plan.enough is None else sign * plan.enough,
            only=plan.only,
            holds_sources=True,
            accept=self._accepted,
            improved=improved and (lambda find: improved(self._described(find, briefly=True))),
        )
        self.portfolio = self.driver.portfolio
        self.side_training = SideTraining(self.driver, sign, plan.training, plan.learned)
        self.steering = Steering(
            self.driver, problem, not plan.only_rival_proves, self.side_training.with_group
        )
        self.plain_answer = Conclusion()
        self._begin(deadline, model if isinstance(model, Model) else None)
        self.driver.seconds_on[Use.SIDE_TASK, _SETTING_UP] = time.monotonic() - began

    def _begin(self, deadline: Deadline, whole: Model | None) -> None:
        """Queue what goes before the tries."""
        plan, portfolio = self.plan, self.portfolio
        if plan.rival:
            portfolio.side_task(partial(_alone, plan.rival), self._answered, failed=_give_up, doing=_PLAINLY)
        else:
            self._compile(None if plan.only else whole)
        if plan.trail:
            repeat = partial(replaying.repeated, plan.trail)
            portfolio.side_task(
                repeat, self._add_given, failed=self._add_given, doing="repeating the stored tries"
            )
        else:
            self._add_given()
        if not plan.only:
            self.side_training.begin()
            self.steering.begin(deadline)
            if whole and self.tabulated.size <= _QUICK_SIZE:
                self.steering.shrink_plain(whole)

    def conclusion(self) -> Conclusion:
        """The best solution, or why there is none, once the driver has stopped."""
        driver, portfolio, best, plan = self.driver, self.portfolio, self.driver.best, self.plan
        assert driver.stop
        # The numbers of a formula's variables mean little, so its group's cycles are not worth their time.
        ended = self._described(best, briefly=plan.rival is not None) if best else Conclusion()
        ended.end(driver.stop, self._reason())
        if not best and not ended.proved and portfolio.standings.open:
            ended.streamliner = min(portfolio.standings.open, key=lambda entry: entry.size).candidate
        if best and driver.stop not in (Stop.SOLVED, Stop.PROVED):
            ended.data["stopped"] = ended.reason

        winner = (best.trail[-1][0], best.size) if best and best.trail else None
        size = plan.training.target if plan.training else None
        rows = explaining.ranking(portfolio, winner, size, self.tabulated.sign)
        rows = ended.data.get("ranking", []) + rows
        ended.data |= account.data(driver) | {"ranking": rows} | self.plain_answer.data
        self.side_training.note_in(ended)
        is_open = not ended.proved and (best is None or bool(self.tabulated.sign))
        work = account.lines(driver, with_time=is_open and not best)
        if plan.only and not driver.error:  # one streamliner makes no tally worth reading
            work = [line if line == driver.journal.trouble else Verbose(line) for line in work]
        ended.details += [*work, *map(Verbose, self.steering.notes), *self.plain_answer.details]
        if is_open:
            ended.data["ruled_out"] = explaining.ruled_out(portfolio)
            if not best and not plan.only:
                ended.details += explaining.what_is_left(driver)
                ended.details += explaining.next_steps(driver, portfolio.knowledge, plan.by_discover)
            ended.details += [f"next: {line}" for line in registry.advice(self.tabulated)]
        return ended

    def _reason(self) -> str:
        if self.driver.stop is Stop.EXCLUDED:
            names = ", ".join(each.name for each in self.plan.given)
            return f"no better solution has {names}" if self.driver.best else f"no solution has {names}"
        if self.driver.stop is Stop.EXHAUSTED:
            return "no engine can take this problem"
        return "" if self.driver.stop is Stop.SOLVED else self.driver.reason

    def _accepted(self, find: Find) -> Find | None:
        if (solution := self.accept(find.solution) if self.accept else find.solution) is None:
            return None
        if self.portfolio.journal.path:
            self.portfolio.journal.add([replaying.record_of(find, self.tabulated)])
        return replace(find, solution=solution)

    def _described(self, find: Find, briefly: bool = False) -> Conclusion:
        if not find.trail and (by_rule := self.side_training.conclusion_of(find.solution)):
            return by_rule
        model, sign = self.tabulated.model, self.tabulated.sign
        streamliner = find.trail[-1][0] if find.trail else PLAIN
        if streamliner.is_group and not self.plan.only:
            made = model.assignments_of(find.solution)
            if all(np.array_equal(g[made], made) for g in streamliner.maps):
                streamliner = PLAIN  # it moves only values that the solution does not take
        objective = sign * find.value if sign and find.value is not None else None
        ended = Conclusion(find.solution, objective, streamliner=streamliner)
        ended.facts = {"symmetries": [streamliner.name] if streamliner.maps else []}
        ended.facts |= replaying.facts_of(find.trail, model)
        if sign:
            ended.facts["sense"] = "maximise" if sign > 0 else "minimise"
        if briefly:
            ended.details = [f"imposed: {streamliner.name}"] if streamliner.maps else []
            ended.data = {"group_order": explaining.group_order(model, streamliner)}
        else:
            ended.details, ended.data = explaining.explained(model, streamliner)
        ended.details += explaining.how_found(find)
        if find.trail:
            ended.data["engine"] = find.trail[-1][1].engine
        return ended

    def _add_given(self, repeated: Find | None = None) -> None:
        self.portfolio.report(repeated)
        for streamliner in self.plan.given:
            self.portfolio.add(streamliner, plain=streamliner == PLAIN)
        made, model = None, self.tabulated.model
        if start := self.plan.start:
            made = np.isin(np.arange(self.tabulated.tables.degree), model.assignments_of(start.values))
            self.portfolio.add(_FROM_START, start=made)
            if start.is_solution:
                self.portfolio.report(Find(start.values, start.value))
        if self.plan.feed:
            self.plan.feed.into(self.portfolio, made)

    def _compile(self, whole: Model | None) -> None:
        """On a first run the workers share the compiling, and plain SAT may solve a small model before that.

        Of the engines, only the leading one is awaited. Any other compiles when it first runs, a little later.
        """
        portfolio, parts = self.portfolio, list(compiling.PARTS)
        leading = max(portfolio.engines.values(), key=lambda lane: lane.weight, default=None)
        for name, lane in portfolio.engines.items():
            if (place := self.driver.problem.engines[name].warm_up) is None:
                continue
            if lane is leading:
                parts.insert(1, pkgutil.resolve_name(place))
            elif not compiling.is_cached(pkgutil.resolve_name(place)):
                lane.clock += options.uncompiled_delay
        missing = [part for part in parts if not compiling.is_cached(part)]
        is_small = self.tabulated.size <= _QUICK_SIZE
        if missing and whole and is_small and not whole.objective and not whole.lazy:
            quick = partial(_alone, partial(_quick_answer, whole))
            portfolio.side_task(quick, self._answered, _QUICK_SECONDS, doing=_PLAINLY)
        portfolio.before_all([partial(_alone, partial(jit.warm, part)) for part in missing], "compiling")

    def _answered(self, answer: Conclusion) -> None:
        self.plain_answer = answer
        self.portfolio.proved |= answer.proved
        if answer.solution is not None:
            self.portfolio.report(Find(answer.solution, None))


def _journal(
    tabulated: TabulatedModel, ledger: PathLike | None, ledger_for: dict[str, Any] | None
) -> Journal:
    own = {"model": tabulated.fingerprint()} if ledger else {}
    code = digest_of(tabulated.model.lazy) if ledger and tabulated.model.lazy else None
    return Journal(ledger, ledger_for or own, own if ledger_for else {}, code)


def _give_up() -> None:
    raise WorkerDied(Lost().reason)


def _alone(work: Callable[[], Any], problem: VariableProblem) -> Any:
    return work()


def _quick_answer(model: Model) -> Conclusion:
    """Plain SAT needs no kernel, so a small problem need not wait for the compiler."""
    encoding = encode(model)
    answer = attempt(encoding.cnf)
    if answer.model is not None:
        return Conclusion(encoding.decode(answer.model))
    return Conclusion(stop=Stop.PROVED if answer.outcome is Outcome.UNSAT else Stop.EXHAUSTED)
