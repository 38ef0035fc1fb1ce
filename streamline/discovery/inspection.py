"""The internal symmetries of the solution in a file: the function behind ``streamline inspect``.

A family may register an inspector, a function from a certificate to ``Findings``. Any other solution is
searched for compositions of its model's solution symmetries, and the detector in ``learning`` fits
further maps to it.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from streamline.discovery.detection import generating_subset, stabiliser
from streamline.discovery.released.names import Catalogue
from streamline.documents.inspecting import inspect_document
from streamline.errors import InputError
from streamline.family.findings import Findings
from streamline.files import PathLike
from streamline.learning.patterns import fitted_maps
from streamline.model.problem import Model
from streamline.model.tables import tabulate
from streamline.result import Result
from streamline.run.deadline import Deadline
from streamline.symmetry.group import Group
from streamline.symmetry.maps import Symmetry
from streamline.symmetry.microstructure import Sides
from streamline.symmetry.settled import settled_assignments

_MOST_BEYOND = 8  # maps outside the group; more would only be chance


def inspect_file(
    path: PathLike, *, model: PathLike | None = None, time_limit: float | None = None, **reading: Any
) -> Result:
    """Verify a file, and name its internal symmetries. ``reading`` takes the keywords of ``load``."""
    return inspect_document(path, inspect_solution, model, Deadline.after(time_limit), **reading)


def inspect_solution(model: Model, solution: np.ndarray) -> Findings:
    """The solution symmetries that a solution contains, and the other maps that explain more of it."""
    catalogue = Catalogue(model)
    whole = stabiliser(model, solution, catalogue.generators, ignoring=_settled(model, catalogue.generators))
    named = dict.fromkeys((each.name for each in whole.generators), "a solution symmetry")
    symmetries, reached = list(whole.generators), Group([g.image for g in whole.generators], len(model.owner))
    size = len(whole.generating_subset)
    for name, own in _beyond_group(model, solution, catalogue):
        if len(named) == len(whole.generators) + _MOST_BEYOND or size == 1:
            break
        if not all(each.is_permutation and each.image in reached for each in own):
            smaller = len(generating_subset(model, solution, symmetries + own))
            if smaller < size:
                named[name], symmetries, size = "not a known solution symmetry", symmetries + own, smaller
    subset = [model.name_of(variable) for variable in generating_subset(model, solution, symmetries)]
    note = f"the solution symmetries that it contains form a group of order {whole.order:,}"
    data = {"order": whole.order, "automorphism_order": whole.order if whole.complete else None}
    return Findings(named, subset, [note if whole.complete else f"{note} or more"], data)


def _beyond_group(
    model: Model, solution: np.ndarray, catalogue: Catalogue
) -> Iterator[tuple[str, list[Symmetry]]]:
    """Maps that the solution contains: those with a name that ``--impose`` takes, and then those that are fitted."""
    for name in catalogue.beyond_group:
        own = catalogue[name] or []
        if all(each.holds_in(model, solution) for each in own):
            yield name, own
    yield from ((each.name, [each]) for each in fitted_maps(model, solution))


def _settled(model: Model, generators: list[Symmetry]) -> np.ndarray | None:
    """A group that the model declares is taken as it is."""
    if model.symmetries or not generators:
        return None
    with suppress(InputError):  # too large to tabulate
        sides = Sides(tabulate(model, listed_up_to=0))
        return settled_assignments(sides, [each.image for each in generators], len(model.owner))
    return None
