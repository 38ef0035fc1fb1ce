"""The groups that ``--group`` prescribes, as maps on a model's assignments."""

from typing import NamedTuple

import numpy as np

from streamline.discovery.given import Generators, given_group
from streamline.errors import InputError
from streamline.model.problem import Model


class Prescribed(NamedTuple):
    """One action of a group. It has no name and no maps if no group is prescribed."""

    name: str | None
    maps: list[np.ndarray]


def prescribed_groups(model: Model, group: Generators | None, on: str | None) -> list[Prescribed]:
    """At least one."""
    if group is None:
        if on is not None:
            raise InputError("--on says what the generators of --group permute, and there is no --group")
        return [Prescribed(None, [])]
    given = given_group(model, group, on)
    return [Prescribed(f"the group {given.description}", given.maps)]
