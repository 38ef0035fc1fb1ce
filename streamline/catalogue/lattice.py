"""The subgroups of a named group, up to conjugacy."""

from __future__ import annotations

from collections.abc import Iterator
from string import ascii_lowercase

from streamline.catalogue.constituents import constituents_of
from streamline.catalogue.named import NamedGroup
from streamline.errors import InputError
from streamline.run.deadline import NEVER, Deadline

_FIRST_INDEX = 16  # searched first; each further search goes four times as far, and costs about as much more


class SubgroupClasses:
    """One subgroup of each conjugacy class, from the whole group down. Each is found when it is asked for.

    A subgroup is named after the action on its cosets, as in ``subgroup 12 of M11``.
    """

    def __init__(self, group: NamedGroup, deadline: Deadline = NEVER) -> None:
        self.group, self._deadline = group, deadline
        self._constituents = constituents_of(group)

    @property
    def complete(self) -> bool:
        """Once the list has been gone through: whether it reached the trivial subgroup, and so lacks none."""
        return self._constituents.is_complete(self.group.order)

    def __iter__(self) -> Iterator[NamedGroup]:
        group, done, index = self.group, 0, _FIRST_INDEX
        while done < group.order:
            self._constituents.up_to(index, self._deadline)
            for cosets, generators in self._constituents.stabilisers():
                if cosets.length == 1 and not done:
                    yield group
                elif done < cosets.length <= index:
                    name = f"subgroup {cosets.name} of {group.name}"
                    yield NamedGroup(name, group.order // cosets.length, generators)
            if not self._constituents.is_complete(index):
                return
            done, index = index, 4 * index


def subgroups(group: NamedGroup, deadline: Deadline = NEVER) -> SubgroupClasses:
    """The subgroups up to conjugacy, the largest first, on the group's own points."""
    return SubgroupClasses(group, deadline)


def subgroup_named(group: NamedGroup, name: str) -> NamedGroup:
    """The subgroup whose cosets have this name, such as ``12b``."""
    constituents = constituents_of(group)
    constituents.up_to(int(name.rstrip(ascii_lowercase)))
    for cosets, generators in constituents.stabilisers():
        if cosets.name == name:
            return NamedGroup(f"subgroup {name} of {group.name}", group.order // cosets.length, generators)
    raise InputError(f"no subgroup {name} of {group.name} was found")
