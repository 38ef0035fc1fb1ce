"""Making a symmetry from what it does to variables and values. model/maps.py says what a symmetry is."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.model.maps import OUTSIDE, UNMAPPED, Symmetry
from streamline.model.problem import Model, numbers_of


def symmetry(
    model: Model,
    name: str,
    source: Any = None,
    target: Any = None,
    *,
    values: Callable[[int], int | None] | Mapping[int, int] | Sequence[int] | None = None,
    partial: bool = False,
) -> Symmetry:
    """The map that sends ``source[i] = v`` to ``target[i] = values(v)``.

    By default ``source`` is every variable, ``target`` is ``source``, and values stay. A value for which
    ``values`` gives None is not mapped. Variables outside ``source`` stay as they are, or with
    ``partial`` are not mapped.
    """
    sources = np.arange(len(model.domains)) if source is None else numbers_of(source).ravel()
    targets = sources if target is None else numbers_of(target).ravel()
    if len(sources) != len(targets):
        raise InputError(f"{name}: {len(sources)} variables cannot map onto {len(targets)}")
    moved_to = np.full(len(model.domains), -1)
    moved_to[sources] = targets
    moved = np.flatnonzero(moved_to[model.owner] >= 0)

    distinct, index = np.unique(model.value[moved], return_inverse=True)
    images = [_image_of(value, values) for value in distinct.tolist()]
    mapped = np.array([value is not None for value in images], bool)[index]
    new_values = np.array([value or 0 for value in images], np.int64)[index]

    image = np.full(len(model.owner), UNMAPPED) if partial else np.arange(len(model.owner))
    image[moved] = np.where(mapped, model.assignment(moved_to[model.owner[moved]], new_values), UNMAPPED)
    return Symmetry(name, image)


def _image_of(value: int, values: Any) -> int | None:
    if values is None:
        return value
    if isinstance(values, Mapping):
        return values.get(value, value)
    return values(value) if callable(values) else values[value]


__all__ = ["OUTSIDE", "UNMAPPED", "Symmetry", "symmetry"]
