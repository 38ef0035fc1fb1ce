"""A table of Van der Waerden numbers, for ``streamline table``."""

import re
from collections.abc import Callable, Sequence

from constructions.vdw.search.pipeline import find_colouring
from constructions.vdw.search.request import checked_lengths
from streamline.campaign.cells import numbers_in
from streamline.campaign.subject import Subject, Visit
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.result import Result
from streamline.verify.dispatch import verify

_SECONDS_AN_EFFORT = 15  # a search at effort 1 mostly gives up within these


class VanDerWaerdenTable(Subject):
    """A cell is named by ``colours`` and ``length``, or by ``lengths``. Its value is the integers of a colouring."""

    shortest_visit, longest_visit = 3.0, 300.0  # each visit starts anew, and a good period may take minutes
    value_columns = "best", "n"
    text_columns = ("lengths",)
    lists_older_values = True
    is_mixed = False

    @property
    def name(self) -> str:
        """The cell 3,4 is another in each kind of table."""
        return "vdw-mixed" if self.is_mixed else "vdw"

    def columns(self, headings: Sequence[str]) -> Sequence[str]:
        self.is_mixed = "lengths" in headings
        return ["lengths"] if self.is_mixed else ["colors" if "colors" in headings else "colours", "length"]

    def cell_name(self, texts: Sequence[str]) -> str:
        if not self.is_mixed:
            return ",".join(texts)
        if not re.fullmatch(r"\d{1,9}(?:[,; ]+\d{1,9})*", texts[0]):
            raise InputError(f"lengths is {texts[0][:40]!r}, and not integers joined by commas")
        return ",".join(map(str, sorted(numbers_in(texts[0]))))

    def _lengths(self, cell: str) -> list[int]:
        numbers = numbers_in(cell)
        return list(numbers) if self.is_mixed else checked_lengths(numbers[0], numbers[1], None)

    def search(self, visit: Visit, improved: Callable[[Result], object]) -> Result:
        return find_colouring(
            lengths=self._lengths(visit.cell),
            effort=1 + int(visit.duration / _SECONDS_AN_EFFORT),
            time_limit=visit.duration,
            seed=visit.seed,
            jobs=1,
            improved=improved,
        )

    def holds(self, certificate: Certificate, cell: str) -> bool:
        is_valid = certificate.problem.get("name") == "vdw" and verify(certificate).valid
        return is_valid and sorted(certificate.problem["lengths"]) == self._lengths(cell)
