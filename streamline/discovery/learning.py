"""What small sizes teach: which kinds of streamliner their solutions contain.

Listing small solutions and looking for symmetry in them misses the rare ones, and the paper's σ+2 is rare.
So each kind is drawn and imposed at the small sizes, which finds the solutions that contain it if there are
any. Kinds that succeed get more of the time at the target. Partial maps and periods that succeed race on the
middle sizes, and the winners are the first to be tried at the target.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from random import Random

from streamline.discovery.knowledge import Knowledge, knowledge_of
from streamline.discovery.proposers import runs
from streamline.discovery.proposers.sources import SIZE_FREE, weights_beyond, weights_within
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.errors import InputError
from streamline.family.family import Size, size_text
from streamline.model.problem import Model
from streamline.options import options
from streamline.portfolio.tries import PROBE, Report, State, Trial
from streamline.run.deadline import Deadline

Recipe = tuple[str, int]

_DRAWS = {"runs": runs.COUNT, "periods": 250, "affine": 150}  # at one size
_DRAWS_IN_GROUP = 25
_EFFORT = 0.004
_RACERS = 80  # recipes on the first middle size; each later one takes a quarter as many
_RACE_EFFORT = 0.03
_WINNERS = 12
_SECONDS_A_SIZE = 1.5  # a size that takes longer is not small, and teaches what it has by then
_SECONDS_A_RACE = 4.0
_FACTORS = 0.4, 2.5  # of a source's weight: with no success, and with the most
_MOST_OWN_SIZES = 3
_LARGEST_OWN = 600  # assignments at a size that was not asked for


@dataclass(frozen=True)
class Course:
    """``build`` makes the model of a size. With no ``small`` sizes, some below the one-number target are tried."""

    build: Callable[[Size], Model]
    target: Size
    small: Sequence[Size] = ()
    middle: Callable[[Size], Sequence[Size]] = lambda largest: ()


@dataclass
class Lesson:
    """``factors`` are for the sources' weights. ``winners`` are at the target, each with its share of the sizes."""

    notes: list[str] = field(default_factory=list)
    factors: dict[str, float] = field(default_factory=dict)
    winners: list[tuple[Streamliner, float, Size]] = field(default_factory=list)


def learn(course: Course, seed: int, target: VariableProblem) -> Lesson:
    """A model need not make sense at sizes that no one asked for, so an error there ends only the lesson."""
    target.prepare()
    try:
        return _lesson(course, seed, target)
    except InputError:
        if course.small:
            raise
        return Lesson()


def _lesson(course: Course, seed: int, target: VariableProblem) -> Lesson:
    lesson = Lesson()
    scores: dict[str, list[float]] = defaultdict(list)
    wins: dict[Recipe, dict[Size, float]] = defaultdict(dict)  # at each size: how much it shrank the problem
    sizes = []
    for size, problem in _small_problems(course):
        results = _survey(problem, seed)
        solved = {recipe: gain for recipe, gain in results.items() if gain is not None}
        lesson.notes.append(
            f"size {size_text(size)}: solutions contain {len(solved)} of {len(results)} streamliners"
        )
        sizes.append(size)
        for source in {source for source, _ in results} if solved else ():
            own = [gain or 0 for (other, _), gain in results.items() if other == source]
            scores[source].append(sum(own) / len(own))
        for recipe in [recipe for recipe in solved if recipe[0] in SIZE_FREE]:
            wins[recipe][size] = solved[recipe]
    means = {source: sum(each) / len(each) for source, each in scores.items()}
    for source, mean in means.items():
        lesson.factors[source] = _FACTORS[0] + (_FACTORS[1] - _FACTORS[0]) * math.sqrt(
            mean / (max(means.values()) or 1)
        )

    def ranked() -> list[Recipe]:
        """A success at a larger size counts for more."""
        merit = {recipe: sum(sum(size) * gain for size, gain in won.items()) for recipe, won in wins.items()}
        return sorted(wins, key=merit.__getitem__, reverse=True)

    for number, size in enumerate(course.middle(max(sizes, key=sum)) if wins else ()):
        lesson.notes.append(_race(course, size, ranked()[: _RACERS // 4**number], wins, seed))
        sizes.append(size)
    for recipe in ranked():
        drawn = target.propose(*recipe, None) if recipe[0] in weights_beyond(target.tabulated) else None
        if drawn and drawn not in [each[0] for each in lesson.winners]:
            lesson.winners.append((drawn, len(wins[recipe]) / len(sizes), list(wins[recipe])[-1]))
        if len(lesson.winners) == _WINNERS:
            break
    return lesson


def _small_problems(course: Course) -> list[tuple[Size, TabulatedModel]]:
    if course.small:
        return [(size, TabulatedModel.of(course.build(size))) for size in course.small]
    problems = []
    for n in count(3):
        if 2 * n > course.target[0] or n > _LARGEST_OWN:
            break
        try:
            model = course.build((n,))
        except InputError:  # as where it takes only odd sizes
            continue
        if len(model.owner) > _LARGEST_OWN:
            break
        problems.append(((n,), model))
    return [(size, TabulatedModel.of(model)) for size, model in problems[-_MOST_OWN_SIZES:]]


def _survey(problem: TabulatedModel, seed: int) -> dict[Recipe, float | None]:
    """For each recipe that draws something: by how much it shrinks the problem, or None if nothing came of it."""
    explorer, closes = VariableProblem(problem), Deadline.after(_SECONDS_A_SIZE)
    knowledge = knowledge_of(problem)
    reports: dict[Streamliner, Report] = {}
    drawn: dict[Recipe, Streamliner] = {}
    for recipe in _recipes(problem, knowledge, seed):
        if closes.expired:
            break
        if streamliner := explorer.propose(*recipe, knowledge):
            drawn[recipe] = streamliner
            if streamliner not in reports:
                reports[streamliner] = explorer.attempt(streamliner, Trial(PROBE, _EFFORT, seed))
    best = max((each.value or 0 for each in reports.values() if each.solution is not None), default=0)
    return {recipe: _gain(problem, reports[streamliner], best) for recipe, streamliner in drawn.items()}


def _recipes(problem: TabulatedModel, knowledge: Knowledge, seed: int) -> Iterator[Recipe]:
    """The sources in turn, so that each has had its part if time runs out."""
    sources = [*weights_beyond(problem), *weights_within(problem, knowledge)]
    sources = [source for source in sources if source not in options.off]
    rng = Random(seed)
    for number in range(max(_DRAWS.values())):
        drawn = number, rng.getrandbits(32)
        for source in sources:
            if number < _DRAWS.get(source, _DRAWS_IN_GROUP):
                yield source, drawn[0] if source == "runs" else drawn[1]


def _gain(problem: TabulatedModel, report: Report, best: int) -> float | None:
    """With an objective, only the best value at this size is a success."""
    if report.solution is None or (problem.sign and report.value != best):
        return None
    return math.log(int(problem.plain.max()) / 2 / (report.size + 1) + 1)


def _race(
    course: Course, size: Size, racers: list[Recipe], wins: dict[Recipe, dict[Size, float]], seed: int
) -> str:
    try:
        explorer = VariableProblem(TabulatedModel.of(course.build(size)))
    except InputError as refusal:
        return f"no race at size {size_text(size)}: {refusal}"
    closes, tried, solved = Deadline.after(_SECONDS_A_RACE), 0, 0
    for recipe in racers:
        if closes.expired or recipe[0] not in weights_beyond(explorer.tabulated):
            continue
        if streamliner := explorer.propose(*recipe, None):
            report = explorer.attempt(streamliner, Trial(PROBE, _EFFORT, seed))
            for engine in ("pycosat", "local"):
                if report.state is State.OPEN and report.solution is None:
                    report = explorer.attempt(streamliner, Trial(engine, _RACE_EFFORT, seed))
            tried += 1
            if (gain := _gain(explorer.tabulated, report, report.value or 0)) is not None:
                wins[recipe][size] = gain
                solved += 1
    return f"size {size_text(size)}: {solved} of {tried} streamliners gave a solution in the race"
