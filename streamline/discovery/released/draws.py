"""Frozen: how release 0.1.0 drew and titled the groups of a recipe."""

from random import Random

import numpy as np

from streamline.discovery.proposers.groups import GroupProposer
from streamline.discovery.released.classical import classical_group
from streamline.discovery.released.solvable import fitting_group
from streamline.discovery.streamliner import Streamliner
from streamline.symmetry.abstract import SmallGroup, divisors
from streamline.symmetry.naming import counted


class ReleasedProposer(GroupProposer):
    """It shares with today's search how a group is made to act. tests/released holds that to its meaning."""

    def fitting_group(self, rng: Random, points: int) -> SmallGroup | None:
        return fitting_group(rng, points)

    def title(self, group: str, orbits: dict[str, str]) -> str:
        where = ", ".join(f"{name} {lengths}" for name, lengths in orbits.items())
        return f"{group} on {where}" if where else group

    def subgroup_name(self, orders: list[int], listed: SmallGroup | None) -> str:
        names = [f"Z{order}" for order in orders]
        return names[0] if len(names) == 1 else f"⟨{', '.join(names)}⟩"

    def classical(self, rng: Random) -> Streamliner | None:
        """A group of finite geometry on one or more copies of its points, alike on all layers that fit."""
        size = self.tower.layers[self.lead_layer(rng)].size
        fixed = rng.choice([0, 0, 0, 1, 1, 2, 3])
        copies = rng.choice([1, *divisors(max(size - fixed, 1))[:3]])
        if (drawn := classical_group(rng, points := (size - fixed) // copies)) is None:
            return None
        generators, where = [np.arange(self.tower.degree)] * len(drawn[1]), []
        for layer, name in reversed(list(zip(self.tower.layers, self.knowledge.names, strict=True))):
            if layer.size >= points and (layer.size == size or rng.random() < 0.5):
                own = copies if layer.size == size else layer.size // points
                for number, g in enumerate(drawn[1]):
                    moved = (g + points * np.arange(own)[:, None]).ravel()
                    images = np.tile(np.append(moved, np.arange(len(moved), layer.size)), (layer.factors, 1))
                    generators[number] = layer.after(generators[number], images)
                where.append(f"{name} {counted([points] * own + [1] * (layer.size - own * points))}")
        return Streamliner.of(generators, f"{drawn[0]} on {', '.join(where)}")
