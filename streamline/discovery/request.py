"""What ``discover`` was asked, as each kind of problem is given it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from streamline.certificate.format import Certificate
from streamline.family.family import Family, Size
from streamline.files import PathLike
from streamline.result import Result
from streamline.run.deadline import Deadline

Generators = PathLike | Sequence[Any]  # where a name is allowed, a ``NamedGroup`` is too


@dataclass(frozen=True, kw_only=True)
class SearchRequest:
    """The arguments of ``discover``, checked. ``improved`` is to be given each better verified result."""

    family: Family
    size: Size
    train: list[Size]
    middle: list[Size]
    deadline: Deadline
    seed: int
    jobs: int | None
    scheduler: str | None
    solver: str
    engines: Sequence[str]
    ledger: PathLike | None
    proof: PathLike | None
    breaking: str
    improved: Callable[[Result], None]
    start: Certificate | PathLike | None  # an object that the search over groups begins with
    # At most one of these five is given, and it takes the place of the search over groups.
    group: Generators | None
    within: Generators | None
    replay: Certificate | PathLike | None
    impose: Sequence[str]
    method: str | None
    on: str | None  # what ``group`` or ``within`` permutes

    @property
    def is_over_groups(self) -> bool:
        """Whether the search is bound to no streamliner, method or proof."""
        given = self.group, self.within, self.start, self.replay, self.proof
        return all(each is None for each in given) and not (self.impose or self.method)

    @property
    def is_free(self) -> bool:
        """Whether it is bound to no engine either."""
        return self.is_over_groups and not self.engines
