"""What the search of one model ends with, before the verifier has seen it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.portfolio.stops import Stop, words_for


@dataclass
class Conclusion:
    """The best solution, if any, and why the search stopped.

    ``facts`` go into the certificate's provenance, and ``details`` and ``data`` into the result.
    """

    solution: np.ndarray | None = None
    objective: int | None = None
    stop: Stop = Stop.SOLVED
    reason: str = ""  # the stop in words, for people alone. By default it is the stop's own
    facts: dict[str, Any] = field(default_factory=dict)
    details: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    streamliner: Streamliner | None = None  # of the solution, or else the open one that leaves least

    def __post_init__(self) -> None:
        self.end(self.stop, self.reason)

    @classmethod
    def cut_short(cls, error: BaseException) -> Conclusion:
        """For a search that one of the ``CUT_SHORT`` exceptions ended before it had anything."""
        return cls(stop=Stop.of(error), reason=words_for(error))

    @property
    def proved(self) -> bool:
        """Whether the plain model has no solution, or none better than this one."""
        return self.stop is Stop.PROVED

    def end(self, stop: Stop, reason: str = "") -> None:
        """Record why the search stopped."""
        self.stop, self.reason = stop, reason or ("" if stop is Stop.SOLVED else stop.value)
