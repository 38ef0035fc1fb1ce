"""The built-in sources of streamliners for models of variables. Each is one call of ``register``.

A *recipe* is a source's name and a seed, such as ``small1:8512``. A ``~`` in front says that the draw was from
the guessed group, and an ``@`` from the sampled one. Each ``/seed`` behind that a subgroup was then taken.
"""

from functools import lru_cache, partial
from random import Random

import numpy as np

from streamline.discovery.knowledge import Knowledge
from streamline.discovery.proposers import indices
from streamline.discovery.proposers.groups import FEW, GroupProposer
from streamline.discovery.streamliner import PLAIN, Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.engines.registry import KIND
from streamline.portfolio.registry import Source, register, sources
from streamline.portfolio.tries import POLISH
from streamline.symmetry.subgroups import random_power

# By name: the fixed points, and whether the values move.
SMALL = {
    f"small{fixed}{'v' if moves else ''}": (fixed, moves) for fixed in (0, 1, FEW) for moves in (False, True)
}

# Shares of the time at the start. Most known objects have a group with no fixed point or one.
_BY_FIXED = {0: 0.4, 1: 0.2, FEW: 0.15}
_LARGE = 0.12
_SUBGROUPS = 0.75
_NORMALISERS = 0.25
_LARGE_ON_POINTS, _NORMALISERS_ON_POINTS = 1.5, 0.75  # only large groups leave a huge model small enough
_IN_SECOND_PLACE = 0.25  # of their shares, for the symmetric factors or for their complement
_BEYOND = 0.05  # each source of maps that are no symmetries
_BEYOND_A_POOR_GROUP = 8  # times that, where the model's group offers little
_PATIENCE = 4.0  # seconds, for those maps. The likely ones come up early
_POLISHING = {"goal": 0.3, "sums": 0.05, "clauses": 0.05}  # a value improves more readily than a near miss


def draw(source: Source, model: TabulatedModel, seed: int, knowledge: Knowledge | None) -> Streamliner | None:
    """What a seed draws, unless that is nothing, or imposes nothing. It gets a recipe if it has none."""
    drawn = source.draw(model, seed, knowledge) if source.draw else None
    if not drawn or not drawn.maps:
        return None
    mark = ""
    if knowledge and not source.weight_for(model, None):
        drawn, mark = knowledge.adopted(drawn), knowledge.mark
    return drawn and (drawn if drawn.recipe else drawn.drawn_by(f"{mark}{source.name}:{seed}"))


def weights_beyond(model: TabulatedModel) -> dict[str, float]:
    """The weights of the sources that draw without the model's group."""
    weights = {name: each.weight_for(model, None) for name, each in sources(KIND).items() if each.draw}
    return {name: weight for name, weight in weights.items() if weight}


def weights_within(model: TabulatedModel, knowledge: Knowledge) -> dict[str, float]:
    """The weights of the sources that draw from this group."""
    beyond = weights_beyond(model)
    weights = {name: each.weight_for(model, knowledge) for name, each in sources(KIND).items() if each.draw}
    return {name: weight for name, weight in weights.items() if weight and name not in beyond}


# Subgroups of the model's group.

_proposer = lru_cache(maxsize=1)(GroupProposer)  # by the knowledge, of which a search has one at a time


def _small(name: str, model: TabulatedModel, seed: int, knowledge: Knowledge) -> Streamliner | None:
    return _proposer(knowledge).small(Random(seed), *SMALL[name]) if knowledge.tower.layers else None


def _large(model: TabulatedModel, seed: int, knowledge: Knowledge) -> Streamliner | None:
    return _proposer(knowledge).large(Random(seed)) if knowledge.tower.layers else None


def _subgroup(model: TabulatedModel, seed: int, knowledge: Knowledge) -> Streamliner | None:
    return _proposer(knowledge).subgroup(Random(seed))


def _grown(model: TabulatedModel, seed: int, knowledge: Knowledge) -> Streamliner | None:
    return _proposer(knowledge).grown(Random(seed))


def _factors_lead(knowledge: Knowledge) -> bool:
    """Where the complement is large, or only values are interchangeable, the factors seldom give a good group."""
    return knowledge.has_points and not knowledge.has_rich_rest


def _share_of_factors(knowledge: Knowledge) -> float:
    return 1 if _factors_lead(knowledge) or knowledge.tower.loose else _IN_SECOND_PLACE


def _small_weight(name: str, model: TabulatedModel, knowledge: Knowledge | None) -> float:
    fixed, values_move = SMALL[name]
    if knowledge is None or not knowledge.tower.layers:
        return 0
    weight = _share_of_factors(knowledge) * _BY_FIXED[fixed]
    if any(each.startswith("values") for each in knowledge.names):
        return weight / 2
    return 0 if values_move else weight


def _large_weight(model: TabulatedModel, knowledge: Knowledge | None) -> float:
    if knowledge is None or not knowledge.has_points:
        return 0
    return _LARGE_ON_POINTS if knowledge.points else _share_of_factors(knowledge) * _LARGE


def _normalisers_weight(model: TabulatedModel, knowledge: Knowledge | None) -> float:
    if knowledge and knowledge.points:
        return _NORMALISERS_ON_POINTS
    return _NORMALISERS if knowledge and knowledge.has_rich_rest else 0


def _subgroups_weight(model: TabulatedModel, knowledge: Knowledge | None) -> float:
    if knowledge is None or not knowledge.tower.rest or knowledge.points:
        return 0
    return _SUBGROUPS * (_IN_SECOND_PLACE if _factors_lead(knowledge) else 1)


for _name in SMALL:
    register(Source(_name, KIND, "small groups", partial(_small, _name), partial(_small_weight, _name)))
register(Source("large", KIND, "transitive and primitive groups", _large, _large_weight))
register(Source("subgroups", KIND, "subgroups of the model's group", _subgroup, _subgroups_weight))
register(Source("normalisers", KIND, "subgroups that grow by normalisers", _grown, _normalisers_weight))


# Maps that need not be symmetries of the model.


def _affine(model: TabulatedModel, seed: int, knowledge: object) -> Streamliner | None:
    return indices.affine(model, Random(seed))


def _period(model: TabulatedModel, seed: int, knowledge: object) -> Streamliner | None:
    return indices.periodic(model, Random(seed))


def _affine_weight(model: TabulatedModel, knowledge: Knowledge | None) -> float:
    if not model.assignments or not indices.main_blocks(model.model)[0].numbers.ndim:
        return 0
    return _BEYOND if knowledge is None or knowledge.is_rich else _BEYOND * _BEYOND_A_POOR_GROUP


def _periods_weight(model: TabulatedModel, knowledge: Knowledge | None) -> float:
    if not (weight := _affine_weight(model, knowledge)):
        return 0
    cells = indices.main_blocks(model.model)[0].numbers
    return weight if cells.shape[-1] >= indices.SHORTEST_LINE and cells.shape[-1] ** 2 > 2 * cells.size else 0


def _polish_weight(model: TabulatedModel, knowledge: object) -> float:
    return _POLISHING[model.holds]


register(Source("affine", KIND, "affine maps of indices and values", _affine, _affine_weight, _PATIENCE))
register(Source("periods", KIND, "periods along the last index", _period, _periods_weight, _PATIENCE))
register(Source(POLISH, KIND, "subgroups of the groups that came close", weight=_polish_weight))


def weakened(parent: Streamliner, seed: int) -> Streamliner:
    """A subgroup, or some of the partial maps, or nothing."""
    rng, maps, generators = Random(seed), [], parent.generators
    if parent.is_group and generators:
        for _ in range(rng.choice([0, 1, 1, 1, 2])):
            word = np.arange(len(generators[0]))
            for g in rng.choices(generators, k=rng.randint(1, 9)):
                word = word[g]
            maps.append(random_power(rng, word))
    elif parent.maps:
        maps = rng.sample(parent.maps, rng.randrange(len(parent.maps)))
    made = parent.part(maps, "part of " + parent.title.removeprefix("part of "))
    if not made.maps:
        return PLAIN
    return parent if made == parent else made.drawn_by(parent.recipe and f"{parent.recipe}/{seed}")
