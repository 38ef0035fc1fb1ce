"""Training: a family's small sizes, and what has come of learning from them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from streamline.discovery.conclusion import Conclusion
from streamline.discovery.streamliner import Streamliner
from streamline.errors import InputError
from streamline.family.family import Family, Size
from streamline.model.problem import Model

if TYPE_CHECKING:  # a search that is soon over need not load the learner
    from streamline.learning.conjectures import Conjecture

_OWN_SIZES, _FEWEST_VARIABLES, _MOST_OWN_ASSIGNMENTS = 5, 5, 600  # where no training size is given


@dataclass
class Learned:
    """What has come of learning so far: ``best`` has the solution at the target, if there is one."""

    notes: list[str] = field(default_factory=list)
    rules: list[Conjecture] = field(default_factory=list)
    best: Conclusion = field(default_factory=Conclusion)
    streamliners: list[Streamliner] = field(default_factory=list)
    is_promising: bool = False
    is_finished: bool = False  # it has had all the time that it deserves


@dataclass(frozen=True)
class Training:
    """The sizes to learn from. With no ``small`` ones, some below a target of one number are chosen."""

    family: Family
    target: Size
    small: Sequence[Size]
    middle: Sequence[Size] = ()
    relaxed: Callable[[Size], Model] | None = None  # builds an imported model without its symmetry breaking

    @property
    def names(self) -> list[str]:
        """Those of the size's parameters."""
        parameters = inspect.signature(self.family.build).parameters.values()
        names = [each.name.rstrip("_") for each in parameters if each.kind != each.VAR_POSITIONAL]
        length = len(self.small[0] if self.small else self.target)
        return (names + [f"n{place + 1}" for place in range(len(names), length)])[:length]

    def with_own_sizes(self) -> Training:
        """A model need not make sense at sizes that no one has asked for, so an error there only skips one."""
        sizes: list[Size] = []
        for n in range(3, min(self.target[0] // 2, _MOST_OWN_ASSIGNMENTS) + 1) if not self.small else ():
            with suppress(InputError):
                domains = self.family.model((n,)).domains
                if sum(map(len, domains)) > _MOST_OWN_ASSIGNMENTS or len(sizes) == _OWN_SIZES:
                    break
                sizes += [(n,)] if len(domains) >= _FEWEST_VARIABLES else []
        return replace(self, small=self.small or sizes)
