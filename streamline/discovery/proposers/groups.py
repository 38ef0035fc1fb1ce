"""Subgroups of the model's own group: groups of the catalogue that act on its layers, and random ones."""

from random import Random

import numpy as np

from streamline.catalogue import sampling
from streamline.catalogue.recognition import familiar_name
from streamline.catalogue.unions import action_title
from streamline.discovery.knowledge import Knowledge
from streamline.discovery.streamliner import Streamliner
from streamline.symmetry import normalisers
from streamline.symmetry.abstract import MAX_ORDER, SmallGroup
from streamline.symmetry.cosets import Action, LayerRoles, action_in, extended, trivial_action
from streamline.symmetry.group import Permutation, orbit_labels, order_of
from streamline.symmetry.naming import counted
from streamline.symmetry.subgroups import Subgroups, as_small_group

FEW = 2  # for ``fixed``: two points or more
_DRAWS = 4  # for one whose action is faithful
_MOST_LISTED = 200  # the order up to which a subgroup of the rest is also made to act on the layers
_FIXED_BY_LARGE = 0, 0, 0, 1, 1, 2, 3  # points, each entry as likely as the others
_ON_COSETS = 0.2  # the chance that a transitive group acts on cosets, and not on copies of its own points
_SOURCE_DEGREES = range(5, 29)  # of such a group. Nearly all groups of known objects act on so few points
_SET_DRAWS = 8  # for short orbits of sets, on which a large group may act in a layer that it does not fit


class GroupProposer:
    """Draws for one model. The same random numbers give the same streamliner, which recipes rely on."""

    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge, self.tower = knowledge, knowledge.tower
        self.rest = Subgroups(self.tower.rest, self.tower.degree)
        self._moved = "points" if knowledge.points else "assignments"
        self.on_values = frozenset(i for i, name in enumerate(knowledge.names) if name.startswith("values"))

    def small(self, rng: Random, fixed: int, values_move: bool) -> Streamliner | None:
        """A small group that fits one layer with so many ``fixed`` points, acting on all layers."""
        for _ in range(_DRAWS):
            lead = self.lead_layer(rng)
            size = self.tower.layers[lead].size
            still = fixed if fixed < FEW else FEW + int(rng.random() ** 2 * size / 3)
            if size - still < 2 or (group := self.fitting_group(rng, size - still)) is None:
                continue
            if drawn := self._on_cosets(rng, group, lead, still, values_move):
                return drawn
        return None

    def large(self, rng: Random) -> Streamliner | None:
        """A transitive group on copies of its points, alike on all layers that fit; or one that acts on cosets."""
        lead = self.lead_layer(rng)
        size, fixed = self.tower.layers[lead].size, rng.choice(_FIXED_BY_LARGE)
        if rng.random() < _ON_COSETS:
            group = sampling.random_transitive(rng, min(rng.choice(_SOURCE_DEGREES), size))
            if group is None or group.order > MAX_ORDER:
                return None
            return self._on_cosets(rng, sampling.tabled(group), lead, fixed, values_move=False)
        if (drawn := sampling.random_large(rng, size, fixed)) is None:
            return None
        generators = [np.arange(self.tower.degree)] * len(drawn.moves)
        orbits = {}
        for layer, name in reversed(list(zip(self.tower.layers, self.knowledge.names, strict=True))):
            # Blocks mostly move as points do, if there are as many; but not so the lines of a plane.
            if layer.size == size and (name == self.knowledge.names[lead] or rng.random() < 0.7):
                moves = drawn.moves
            elif rng.random() < 1 / layer.size + 0.5 * name.startswith("values"):
                continue
            else:
                moves = sampling.random_union(rng, drawn.own, layer.size, _SET_DRAWS)
            if (moves != np.arange(layer.size)).any():
                images = [np.tile(each, (layer.factors, 1)) for each in moves]
                generators = list(map(layer.after, generators, images))
                orbits[name] = _orbit_lengths(list(moves), layer.size)
        return self._streamliner(generators, drawn.name, orbits)

    def subgroup(self, rng: Random) -> Streamliner | None:
        """A subgroup of what no layer accounts for, perhaps acting on the layers too."""
        if not (generators := self.rest.draw(rng)):
            return None
        orders, listed, firm = list(map(order_of, generators)), None, self.tower.firm
        if firm.layers and rng.random() < 0.8:
            listed = as_small_group(generators, self.tower.degree, _MOST_LISTED)
        if listed is None:
            orbits = {self._moved: _orbit_lengths(generators, self.tower.degree)}
            return self._streamliner(generators, self.subgroup_name(orders, None), orbits)
        group, members = listed
        action = Action(group, list(members[group.generators]), np.arange(group.order) == 0)
        return self._of(extended(rng, action, firm, LayerRoles(-1, 0)), self.subgroup_name(orders, group))

    def grown(self, rng: Random) -> Streamliner | None:
        """A subgroup that grows by normalisers, in the whole of a sampled group, or else in the rest."""
        pool = self.knowledge.members or self.tower.rest
        if not pool or not (generators := normalisers.grown(rng, np.array(pool, np.int32))):
            return None
        name = self.subgroup_name(list(map(order_of, generators)), None)
        return self._streamliner(
            generators, name, {self._moved: _orbit_lengths(generators, self.tower.degree)}
        )

    def fitting_group(self, rng: Random, points: int) -> SmallGroup | None:
        """A small group that may cut so many points into a few long orbits."""
        return sampling.random_fitting(rng, points)

    def title(self, group: str, orbits: dict[str, str]) -> str:
        """The name of a streamliner, from its group's name and the lengths of its orbits on each layer."""
        return action_title(group, orbits)

    def subgroup_name(self, orders: list[int], listed: SmallGroup | None) -> str:
        """What can be said at once of a group with generators of these orders. A winner is named properly."""
        if len(orders) == 1:
            return f"Z{orders[0]}"
        if listed:
            return familiar_name(listed) or f"a group of order {listed.order}"
        return f"a group from generators of orders {' and '.join(map(str, orders))}"

    def lead_layer(self, rng: Random) -> int:
        """Large sets of points mostly; values only if there is little else."""
        weights = [
            layer.size * (0.2 if i in self.on_values else 1) for i, layer in enumerate(self.tower.layers)
        ]
        return rng.choices(range(len(weights)), weights)[0]

    def _on_cosets(
        self, rng: Random, group: SmallGroup, lead: int, fixed: int, values_move: bool
    ) -> Streamliner | None:
        action = trivial_action(group, self.tower.degree)
        if self.tower.rest and not self.tower.loose and self.rest.listed and rng.random() < 0.5:
            action = action_in(rng, group, *self.rest.listed)
        none: frozenset[int] = frozenset()
        roles = LayerRoles(lead, fixed, none if values_move else self.on_values, self.on_values)
        return self._of(action, group.name) if extended(rng, action, self.tower, roles).is_faithful else None

    def _of(self, action: Action, name: str) -> Streamliner:
        orbits = {self.knowledge.names[layer]: lengths for layer, lengths in action.orbits.items()}
        return self._streamliner(action.generators, name, orbits)

    def _streamliner(self, generators: list[Permutation], name: str, orbits: dict[str, str]) -> Streamliner:
        return Streamliner.of(generators, self.title(name, orbits))


def _orbit_lengths(generators: list[Permutation], degree: int) -> str:
    lengths = np.bincount(orbit_labels(generators, degree))
    return counted(lengths[lengths > 0].tolist())
