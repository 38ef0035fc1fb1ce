"""The kernels that every search needs, in parts that workers can compile side by side.

The first run after installing waits for these, so a kernel that only some models need does not belong here.
"""

from collections.abc import Callable

import numpy as np

from streamline.catalogue import recognition
from streamline.engines.answers import Request
from streamline.engines.backtrack import backtrack
from streamline.engines.flat import collapsed, of_clauses
from streamline.engines.quotient import simplified
from streamline.run import jit
from streamline.symmetry import abstract, orbits, refinement, subgroups, tower

_TINY = of_clauses(2, [np.array([[1, 2]])])


def _quotients() -> None:
    backtrack(_TINY, Request(0))
    reduced = simplified(_TINY)
    assert reduced and reduced.kind is not None


def _finding_groups() -> None:
    orbits.warm_up()
    refinement.warm_up()


def _drawing_groups() -> None:
    collapsed(_TINY, np.arange(2 * _TINY.variables))
    for module in (abstract, recognition, subgroups, tower):
        module.warm_up()


PARTS = _quotients, _finding_groups, _drawing_groups  # the slowest first


def warm_up() -> None:
    """Load or compile them all."""
    for part in PARTS:
        part()


def is_cached(load: Callable[[], object]) -> bool:
    """Whether the cache has the kernels that ``load`` calls. They are then loaded, and forked workers inherit them."""
    try:
        jit.warm(load, compile=False)
    except jit.NotCached:
        return False
    return True
