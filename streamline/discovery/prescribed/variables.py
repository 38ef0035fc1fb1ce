"""The lists of groups that ``--group NAME`` and ``--within`` ask for, on a model of variables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from streamline.catalogue.lattice import subgroup_named
from streamline.catalogue.named import NamedGroup
from streamline.discovery.given import Generators, given_group
from streamline.discovery.knowledge import Knowledge, from_graph, is_huge, sampled, sketched
from streamline.discovery.prescribed.embedding import Restriction, copies_in
from streamline.discovery.prescribed.lists import Batch, Feed, Fixed, GroupList, Name, is_name, read_name
from streamline.discovery.prescribed.stages import LayerStage, TargetStage
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.symmetry.factors import involution
from streamline.symmetry.group import Permutation

_UNPROVED = "the group is on too many points to prove that these are all"
_MOST_STREAMLINERS = 5000  # that ``streamliners_of`` holds at once


@dataclass(frozen=True)
class Prescription:
    """A list of groups on a few points, its ``first`` batch, and the ``lift`` to a model's assignments.

    With ``knowledge`` the lift is into that tower, so the groups are symmetries of the model.
    """

    groups: GroupList
    first: Batch
    lift: Callable[[Permutation], Permutation]
    knowledge: Knowledge | None = None

    @classmethod
    def of(
        cls, groups: GroupList, lift: Callable[[Permutation], Permutation], knowledge: Knowledge | None = None
    ) -> Prescription:
        return cls(groups, groups.batch(), lift, knowledge)

    def streamliner(self, group: NamedGroup) -> Streamliner:
        made = Streamliner.of([self.lift(g) for g in group.generators], group.name)
        return made.as_symmetry(self.knowledge.points) if self.knowledge else made

    def feed(self) -> Feed:
        return Feed(self.groups, self.first, self.streamliner)


def prescription(model: Model, group: Generators | NamedGroup, on: str | None, within: bool) -> Prescription:
    """For a name, or for generators as ``--group`` takes them. It may take seconds, so call it in a worker."""
    if not is_name(group):
        assert not isinstance(group, NamedGroup)
        given = given_group(model, group, on)
        return of_generators(model, "the given group", given.description, given.maps, within)
    assert isinstance(group, str | NamedGroup)
    name = read_name(group)
    if on is not None:
        targets = TargetStage(model, on.replace(" ", "").split(","))
        return Prescription.of(GroupList.of_actions(name, targets.sets, within, targets.doubt), targets.lift)
    tabulated = TabulatedModel.of(model)
    is_sampled = is_huge(tabulated) and not model.symmetries
    knowledge = sketched(tabulated) or (sampled(tabulated) if is_sampled else None) or from_graph(tabulated)
    refusal = None
    if name.orbits or (knowledge.has_points and not name.copy):
        try:
            layers = LayerStage(model, knowledge)
            groups = GroupList.of_actions(name, layers.sets, within)
            return Prescription.of(replace(groups, suits=layers.is_faithful), layers.lift, knowledge)
        except InputError as misfit:
            refusal = misfit
    if refusal and (name.orbits or not knowledge.tower.rest):
        raise refusal
    return _in_whole_group(model, knowledge, name, within, refusal)


def of_generators(
    model: Model, name: str, subject: str, maps: list[Permutation], within: bool = True
) -> Prescription:
    """The subgroups of a group on the assignments, or only itself."""
    few = Restriction(name, maps, len(model.owner))
    doubt = "" if few.is_proved or not within else _UNPROVED
    return Prescription.of(GroupList(subject, partial(Fixed, [few.group]), within, doubt), few.lift)


def streamliners_of(
    model: Model, group: Generators | NamedGroup, on: str | None = None
) -> tuple[list[Streamliner], bool]:
    """One streamliner for each action of a named group, or the one of given generators; and whether that is all."""
    prescribed = prescription(model, group, on, within=False)
    listing = prescribed.groups.listing()
    groups = list(islice(prescribed.groups.members(listing), _MOST_STREAMLINERS))
    is_complete = len(groups) < _MOST_STREAMLINERS and listing.complete and not prescribed.groups.doubt
    return list(map(prescribed.streamliner, groups)), is_complete


def _in_whole_group(
    model: Model, knowledge: Knowledge, name: Name, within: bool, refusal: InputError | None
) -> Prescription:
    """Where no points are interchangeable, the group is looked for among the subgroups of the model's."""
    tower, group = knowledge.tower, name.group
    swaps = [pairs for layer in tower.layers for star in layer.stars for pairs in star]
    generators = [*tower.rest, *(involution(pairs, tower.degree) for pairs in swaps)]
    few = Restriction("the model's group", generators, tower.degree)
    copies = copies_in(few.group, group)
    if not copies.groups:
        has = "has no subgroup" if copies.complete else "was not found to have a subgroup"
        raise refusal or InputError(
            f"the model has no interchangeable points, and its group, of order {few.group.order:,}, {has} "
            f"{group.name}; say with --on what it is to permute, such as variables"
        )
    if name.copy:
        if name.copy > len(copies.groups):
            raise InputError(f"the model's group has only {len(copies.groups)} such copies of {group.name}")
        group = copies.groups[name.copy - 1]
        group = subgroup_named(group, name.subgroup) if name.subgroup else group
        return Prescription.of(GroupList(group.name, partial(Fixed, [group]), within), few.lift, knowledge)
    is_whole = copies.complete and few.is_proved and not knowledge.guessed and not knowledge.members
    doubt = "" if is_whole else "the model's group is too large to list every copy"
    subject = (
        f"{group.name}, of order {group.order:,}, anywhere in the model's group of order {few.group.order:,}"
    )
    return Prescription.of(
        GroupList(subject, partial(Fixed, copies.groups), within, doubt), few.lift, knowledge
    )
