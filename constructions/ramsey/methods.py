"""The ways in which the search looks for colourings. This module is light, for the sake of ``--help``."""

from typing import NamedTuple


class Method(NamedTuple):
    """``weight`` is its share of the time for new candidates, as far as it keeps finding any."""

    summary: str
    weight: float
    leads: bool = False  # its groups are few, and often suffice, so it starts before the others


METHODS = {
    "circulant": Method("backtrack over a cyclic group, with or without multipliers", 1, leads=True),
    "cayley": Method("backtrack over any solvable group, with or without automorphisms", 3, leads=True),
    "orbits": Method("backtrack over a group that has a few orbits on the vertices", 3),
    "anneal": Method("anneal over a smaller group, with up to eight large orbits", 1),
    "release": Method(
        "take a Cayley colouring that nearly works, drop most or all of its group, and repair", 1
    ),
    "grow": Method("add vertices to a good colouring, and repair", 1),
}
