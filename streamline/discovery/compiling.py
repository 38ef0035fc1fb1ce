"""Every kernel that a try may need, in parts that workers can compile side by side."""

import numpy as np

from streamline.engines import lattice, quadratic
from streamline.engines.answers import Request
from streamline.engines.backtrack import backtrack
from streamline.engines.clauses import encode
from streamline.engines.flat import collapsed, of_clauses
from streamline.engines.local import weighted
from streamline.engines.quotient import simplified
from streamline.engines.transfer import transfer
from streamline.run import jit
from streamline.symmetry import abstract, orbits, refinement, sketch, subgroups, tower

_TINY = of_clauses(2, [np.array([[1, 2]])])


def _walking() -> None:
    weighted(_TINY, Request(0))


def _quotients() -> None:
    backtrack(_TINY, Request(0))
    reduced = simplified(_TINY)
    assert reduced and reduced.kind is not None


def _the_rest() -> None:
    transfer(_TINY, Request(0))
    encode(_TINY, 1000)
    collapsed(_TINY, np.arange(2 * _TINY.variables))
    for module in (abstract, lattice, orbits, quadratic, refinement, sketch, subgroups, tower):
        module.warm_up()


PARTS = _quotients, _walking, _the_rest  # the slowest first


def warm_up() -> None:
    for part in PARTS:
        part()


def is_done() -> bool:
    """Whether the cache has them all. They are then loaded, and forked workers inherit them."""
    try:
        jit.warm(warm_up, compile=False)
    except jit.NotCached:
        return False
    return True
