"""The groups that ``--group`` prescribes, as maps on a model's assignments."""

from typing import NamedTuple

import numpy as np

from streamline.classification.subject import Subject
from streamline.discovery.given import Generators, given_group
from streamline.discovery.prescribed.lists import is_name
from streamline.errors import InputError
from streamline.isomorphism.spaces import Geometry


class Action(NamedTuple):
    """One action of a group. It has no name and no maps if no group is prescribed."""

    name: str | None
    maps: list[np.ndarray]


class Prescribed(NamedTuple):
    """At least one action, the group as it was read, and whether the group has no further actions."""

    actions: list[Action]
    description: str | None = None
    are_all: bool = True
    warning: str | None = None


def prescribed_by(subject: Subject, group: Generators | None, on: str | None) -> Prescribed:
    """``group`` and ``on`` mean what they do for ``discover``."""
    model = subject.model
    if group is None:
        if on is not None:
            raise InputError("--on says what the generators of --group permute, and there is no --group")
        return Prescribed([Action(None, [])])
    if (geometry := Geometry.of(model)) and not is_name(group):
        from streamline.discovery.spaces.given import groups_on  # imports that most runs can save

        on_points = groups_on(geometry.space, group, on)
        actions = [Action(each.name, list(map(subject.lifted, each.generators))) for each in on_points.groups]
        return Prescribed(actions, on_points.description)
    if is_name(group):
        from streamline.discovery.prescribed.variables import streamliners_of

        streamliners, are_all = streamliners_of(model, group, on)
        degree = len(model.owner)
        actions = [Action(each.name, [g[:degree] for g in each.maps]) for each in streamliners]
        if not actions:
            raise InputError(f"{group} has no action that moves a variable of this model")
        return Prescribed(
            actions, actions[0].name if len(actions) == 1 else f"{group}, in any action", are_all
        )
    given = given_group(model, group, on)
    warning = "it is no symmetry of the model; if it permutes points, rows or values, say so with --on"
    return Prescribed(
        [Action(given.description, given.maps)],
        given.description,
        warning=warning if given.strangers else None,
    )
