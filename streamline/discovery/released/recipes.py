"""From a recipe back to its streamliner, whether today's search printed it or that of a release."""

from functools import reduce
from random import Random

from streamline.discovery.knowledge import Knowledge, knowledge_marked
from streamline.discovery.proposers.sources import SMALL, draw, weakened, weights_beyond
from streamline.discovery.released import runs
from streamline.discovery.released.draws import ReleasedProposer
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.engines.registry import KIND
from streamline.errors import InputError
from streamline.portfolio.registry import sources

_SIZE_FREE = ("affine", "periods", "runs")  # they draw without the model's group
_COSETS = {name.replace("small", "cosets"): settings for name, settings in SMALL.items()}
# ``solve --subgroup`` counts in this order, so a new source goes last.
_NUMBERED = (*_COSETS, "classical", "subgroups", *_SIZE_FREE, *SMALL, "large", "normalisers")
_SEED_BITS = 32
_WEAKENED = "part of "


def redrawn(problem: TabulatedModel, recipe: str, title: str = "") -> Streamliner:
    """The streamliner that a recipe stands for in this problem.

    What a seed draws from a model's group depends on the model, so the ``title`` printed with it must agree.
    """
    source, _, numbers = recipe.lstrip("~@").partition(":")
    seed, *later = map(int, numbers.split("/"))
    known, drawn = sources(KIND).get(source), []
    if source == "runs":
        pattern = runs.run(problem, runs.layout_of(problem), seed % runs.COUNT)
        drawn, title = [pattern and pattern.drawn_by(f"runs:{seed % runs.COUNT}")], ""
    elif known and source in weights_beyond(problem):
        drawn, title = [draw(known, problem, seed, None)], ""
    elif source in _NUMBERED or (known and known.draw):
        knowledge = knowledge_marked(problem, recipe[0])
        if known and source not in _SIZE_FREE:
            drawn.append(draw(known, problem, seed, knowledge))
        released = None if knowledge.members else _released(source, Random(seed), knowledge)
        if released and released.maps:
            drawn.append(released.drawn_by(f"{knowledge.mark}{source}:{seed}"))
    candidates = [each for each in drawn if each]
    if not candidates:
        raise InputError(f"the recipe {recipe} draws no streamliner for this model and size")
    for candidate in candidates:
        if not title or title.removeprefix(_WEAKENED) == candidate.title:
            return reduce(weakened, later, candidate)
    raise InputError(
        f"the name and its recipe disagree: for this model and size, [{recipe}] draws {candidates[0].title}, and "
        f"not {title}. Give the recipe alone for that, or name a group with --group"
    )


def _released(source: str, rng: Random, knowledge: Knowledge) -> Streamliner | None:
    proposer = ReleasedProposer(knowledge)
    if source == "subgroups":  # today's draws are the same, under other titles
        return proposer.subgroup(rng)
    if source in _COSETS and knowledge.tower.layers:
        return proposer.small(rng, *_COSETS[source])
    return proposer.classical(rng) if source == "classical" and knowledge.tower.layers else None


def number_of(recipe: str) -> int | None:
    """A plain recipe as one number above 2^32, for ``solve --subgroup``."""
    source, _, seed = recipe.partition(":")
    if source not in _NUMBERED or not seed.isdecimal():
        return None
    return ((1 + _NUMBERED.index(source)) << _SEED_BITS) + int(seed)


def recipe_of(number: int) -> str | None:
    """The inverse of ``number_of``. None for any other number."""
    source, seed = divmod(number, 1 << _SEED_BITS)
    return f"{_NUMBERED[source - 1]}:{seed}" if 0 < source <= len(_NUMBERED) else None
