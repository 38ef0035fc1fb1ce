"""What a campaign needs to know of the problem whose table it works through."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from streamline.certificate.format import Certificate
from streamline.family.family import Family
from streamline.result import Result


@dataclass(frozen=True)
class Visit:
    """A search of one cell for ``duration`` seconds. ``number`` counts the cell's earlier visits.

    ``ours``, ``best`` and ``bound`` say what is worth aiming at. ``start`` is our certificate for this cell or
    for a neighbour.
    """

    cell: str
    duration: float
    seed: int
    number: int = 0
    ours: int | None = None
    best: int | None = None
    bound: int | None = None
    start: Certificate | None = None


class Subject(ABC):
    """How the cells of one family are named, searched and checked. Each worker gets a copy.

    ``sense`` is 1 if larger values are better, and -1 if smaller ones are. A visit takes from ``shortest_visit``
    to ``longest_visit`` seconds. The table's value is in the first of the ``value_columns`` that it has, and the
    ``text_columns`` name a cell by more than one integer. With ``lists_older_values`` a cell may have several
    rows, of which the best counts.
    """

    sense = 1
    shortest_visit = 1.0
    longest_visit = 120.0
    value_columns: tuple[str, ...] = ("best",)
    text_columns: tuple[str, ...] = ()
    lists_older_values = False

    def __init__(self, family: Family) -> None:
        self.family = family
        self.is_loaded = False  # whether this copy's worker has made a visit

    @property
    def name(self) -> str:
        """It begins the name of each certificate's file, and tells one campaign's folder from another's."""
        return self.family.problem or self.family.name

    @property
    def code(self) -> str:
        """A digest of whatever a user may edit. Nothing that was verified under another is trusted."""
        return ""

    # The campaign's own process calls these.

    @abstractmethod
    def columns(self, headings: Sequence[str]) -> Sequence[str]:
        """The columns that name a cell, in a table with these headings, which are in lower case."""

    def cell_name(self, texts: Sequence[str]) -> str:
        """One name for a cell, from its texts in those columns. It becomes part of a file's name."""
        return ",".join(texts)

    def meet(self, cells: Mapping[str, int | None]) -> None:  # noqa: B027
        """Look at the table's values by cell, before ``sense`` and the lengths of visits are read."""

    def about_missing(self, missing: Sequence[str], wanted: Sequence[str]) -> str:
        """The message for a table that lacks some columns."""
        return f"the heading has no column {' or '.join(missing)}; it needs {', '.join(wanted)}"

    def about_value(self, best: int) -> str | None:
        """Why no cell can have this value, if that is so."""
        return None

    # Workers call these.

    def set_up(self, cell: str) -> float:
        """A quick estimate of the seconds that even the shortest search of this cell takes."""
        return 0

    def is_compiled(self, cell: str) -> bool:
        """Whether a short visit would find the kernels that it needs."""
        return True

    def compile(self, cell: str) -> None:  # noqa: B027
        """Compile them, however long it takes."""

    @abstractmethod
    def search(self, visit: Visit, improved: Callable[[Result], object]) -> Result:
        """Search one cell on one core, and give ``improved`` each better verified result on the way.

        The key ``optimal`` marks a proof, and ``is_over`` any other reason not to come back. ``InputError``
        means that the cell cannot be searched at all.
        """

    def value_of(self, certificate: Certificate) -> int:
        """What a verified certificate is worth in the table."""
        return int(certificate.claim["n"])

    @abstractmethod
    def holds(self, certificate: Certificate, cell: str) -> bool:
        """Whether a stored certificate is one for this cell, and the verifier passes it."""
