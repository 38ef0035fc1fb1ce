"""A table of Ramsey numbers, for ``streamline table``."""

from collections.abc import Callable, Sequence

from constructions.ramsey.published import cell_of
from constructions.ramsey.search import actions, engines
from constructions.ramsey.search.bits import MAX_VERTICES
from constructions.ramsey.search.climbing import find_colouring
from streamline.campaign.subject import Subject, Visit
from streamline.certificate.format import Certificate
from streamline.result import Result
from streamline.run import jit
from streamline.verify.dispatch import verify
from streamline.verify.ramsey import cliques

_WARM_UPS = cliques.warm_up, actions.warm_up, engines.warm_up


class RamseyTable(Subject):
    """A cell is named by ``graphs``, or by two cliques ``a`` and ``b``. Its value is the vertices of a colouring."""

    shortest_visit, longest_visit = 2.0, 60.0  # most colourings that are found at all come within the first
    value_columns = "best", "n"
    text_columns = ("graphs",)
    lists_older_values = True

    def columns(self, headings: Sequence[str]) -> Sequence[str]:
        return ["a", "b"] if "a" in headings and "graphs" not in headings else ["graphs"]

    def cell_name(self, texts: Sequence[str]) -> str:
        return ",".join(cell_of(",".join(texts)))

    def is_compiled(self, cell: str) -> bool:
        try:
            for warm_up in _WARM_UPS:
                jit.warm(warm_up, compile=False)
        except jit.NotCached:
            return False
        return True

    def compile(self, cell: str) -> None:
        for warm_up in _WARM_UPS:
            jit.warm(warm_up)

    def search(self, visit: Visit, improved: Callable[[Result], object]) -> Result:
        """Every other visit aims at the table's size, since groups may reach it and show nothing just below."""
        goal = None
        if visit.number % 2 and visit.best is not None:
            goal = min(max(visit.best, (visit.ours or 0) + 1), MAX_VERTICES)
        return find_colouring(
            visit.cell,
            at_least=goal,
            start=visit.start,
            time_limit=visit.duration,
            seed=visit.seed,
            jobs=1,
            improved=improved,
        )

    def holds(self, certificate: Certificate, cell: str) -> bool:
        is_valid = certificate.problem.get("name") == "ramsey" and verify(certificate).valid
        return is_valid and ",".join(cell_of(certificate.problem["graphs"])) == cell
