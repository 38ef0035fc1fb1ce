"""The best solution of an imported model so far, in the model's own terms, and the result that reports it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from streamline.certificate.format import Certificate, provenance
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.imported.relaxing import (
    marked_in,
)
from streamline.importers.checking import objective_of, witness_of
from streamline.importers.expressions import Var
from streamline.importers.source import Source
from streamline.importers.statements import Statement
from streamline.portfolio.stops import Stop
from streamline.result import Result, found, none, unknown

# In a provenance: its streamliner acts on the variables as the author declared them.
AS_DECLARED = "as declared"
_MOST_LISTED = 8


@dataclass(frozen=True)
class Answer:
    """A solution in the source's variables. It meets the ``restored`` statements, but need not the ``waived``."""

    values: dict[Var, int]
    objective: int | None
    conclusion: Conclusion
    restored: Sequence[Statement] = ()
    waived: Sequence[Statement] = ()


class Answers:
    """``problem`` goes into the certificate. ``last`` is the latest search to end, and ``reason`` why it did."""

    def __init__(
        self, source: Source, problem: dict[str, Any], seed: int, improved: Callable[[Result], object] | None
    ) -> None:
        self.source, self.problem, self.seed, self.improved = source, problem, seed, improved
        self.best: Answer | None = None
        self.last = Conclusion()
        self.proved, self.reason = False, ""
        self.waived: list[Statement] = []

    @property
    def is_settled(self) -> bool:
        """Whether there is nothing more to search for."""
        return self.proved or (self.best is not None and self.source.goal is None)

    def record(self, values: dict[Var, int], conclusion: Conclusion, restored: Sequence[Statement]) -> None:
        """Keep a solution unless it is worse than the best."""
        goal = self.source.goal
        objective = objective_of(self.source, values) if goal else None
        gain = 1
        if self.best:
            gain = goal.sign * (objective - self.best.objective) if goal else 0  # type: ignore[operator]
        if gain >= 0:  # the last word on a solution has the most to tell of how it was found
            self.best = Answer(values, objective, conclusion, restored, self.waived)
        if gain > 0 and goal and self.improved:
            self.improved(self.result())

    def result(self) -> Result:
        """The best solution, verified against the source, or why there is none."""
        source, best = self.source, self.best
        marked = [*source.omitted, *map(str, marked_in(source))]
        waived, restored = list(map(str, self.waived)), list(map(str, best.restored if best else []))
        details = [
            *source.notes,
            *listing("set aside, as marked symmetry breaking", marked),
            *listing("dropped on request, so the answer may break them", waived),
            *listing("set aside in the search, and restored by a symmetry", restored),
        ]
        data: dict[str, Any] = {"dropped": marked + waived + restored}
        if best is None:
            report = none if self.proved else unknown
            reason = Stop.PROVED.value if self.proved else self.reason
            result = report(reason or "the search ended with no solution", **(self.last.data | data))
            return replace(result, details=[*self.last.details, *details])

        claim: dict[str, Any] = {"satisfiable": True}
        facts = {"seed": self.seed} | best.conclusion.facts | data
        if source.as_declared:
            facts["variables"] = AS_DECLARED
        if source.goal:
            claim["objective"] = best.objective
            facts["sense"] = "maximise" if source.goal.sign > 0 else "minimise"
            data |= {"objective": best.objective, "optimal": self.proved}
            details.append("this is optimal" if self.proved else "this is not proved to be optimal")
        without = sorted({str(statement.kind) for statement in best.waived})
        problem = self.problem | ({"without": without} if without else {})
        certificate = Certificate(problem, claim, witness_of(source, best.values), provenance(**facts))
        data = best.conclusion.data | data | {"restored": restored, "values": certificate.witness["values"]}
        if self.proved:
            data.pop("stopped", None)  # it may have been found by a search that was cut short
        return found(certificate, *best.conclusion.details, *details, model=source, **data)  # type: ignore[arg-type]


def listing(title: str, lines: Sequence[str]) -> list[str]:
    """A title and the first few lines under it, or nothing if there are none."""
    if not lines:
        return []
    counts = list(Counter(lines).items())  # one line of a MiniZinc model may make many constraints
    shown = [f"  {line} ({n:,} times)" if n > 1 else f"  {line}" for line, n in counts[:_MOST_LISTED]]
    if len(counts) > _MOST_LISTED:
        shown.append(f"  and {sum(n for _, n in counts[_MOST_LISTED:]):,} more")
    return [f"{title}:", *shown]
