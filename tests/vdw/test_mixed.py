"""The search from cycles and the spare colour, each against its definition."""

import math
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from constructions.vdw import find_colouring
from constructions.vdw.model import progressions
from constructions.vdw.search import best
from constructions.vdw.search.mixed.cycles import Cycle, find_seed
from constructions.vdw.search.mixed.growth import End, Grower, Rules, Stretch
from constructions.vdw.search.mixed.problem import Growth, MixedProblem
from constructions.vdw.search.mixed.problems import colouring_problem, obstacles
from constructions.vdw.search.mixed.ranking import cycles_of
from constructions.vdw.search.spare import clear_runs, crossings
from streamline.engines.answers import Request
from streamline.engines.transfer import transfer
from streamline.errors import WorkerDied
from streamline.portfolio.tries import PROBE, Trial
from streamline.verify import vdw


def broken(colours, lengths):
    return sum(
        int((colours[progressions(len(colours), length)] == colour).all(axis=1).sum())
        for colour, length in enumerate(lengths)
    )


def holds_cyclic_progression(holds, length):
    start, step = np.indices((len(holds), len(holds) - 1))
    return (
        holds[(start[..., None] + (step[..., None] + 1) * np.arange(length)) % len(holds)].all(axis=2).any()
    )


def test_obstacles_count_the_progressions_that_an_integer_would_complete():
    rng = np.random.default_rng(0)
    for length in 2, 3, 5:
        holds, rows = rng.random(50) < 0.6, progressions(50, length)
        wanted = [sum(x in row and holds[row[row != x]].all() for row in rows) for x in range(50)]
        assert obstacles(holds, length).tolist() == wanted


@pytest.mark.parametrize("lengths", [(3, 5), (2, 3, 4), (3, 3, 3, 4)])
def test_local_search_keeps_to_the_allowed_colours_and_counts_its_misses(lengths):
    rng, misses = np.random.default_rng(1), []
    for seed in range(40):
        n = int(rng.integers(5, 8 * len(lengths) ** 2))
        allowed = rng.random((len(lengths), n)) < 0.9
        allowed[-1] |= ~allowed.any(axis=0)
        problem = colouring_problem(lengths, allowed, np.arange(n), np.arange(1, n), n)
        forced = np.where(allowed.sum(axis=0) == 1, allowed.argmax(axis=0), -1)
        assert (problem is None) == (broken(forced, lengths) > 0)
        if problem:
            reply = transfer(problem.flat, Request(1e-4, seed))
            colours = problem.colours(reply.truth)
            assert allowed[colours, np.arange(n)].all() and broken(colours, lengths) == reply.miss
            assert (problem.truth(colours) == reply.truth).all()
            misses.append(reply.miss)
    assert min(misses) == 0 < max(misses)


@pytest.mark.parametrize("lengths", [(3, 5), (4, 5), (3, 3, 4)])
def test_a_cycle_has_a_seed_just_when_some_colouring_of_its_orbits_is_good(lengths):
    outcomes = set()
    for period in range(3, 30):
        for cycle, count in cycles_of(period, 9 - len(lengths), lengths[-1]):
            colourings = (
                np.array(each)[cycle.orbits()] for each in product(range(len(lengths)), repeat=count)
            )
            exists = any(
                not any(holds_cyclic_progression(colours == c, length) for c, length in enumerate(lengths))
                for colours in colourings
            )
            seed, refuted = find_seed(lengths, cycle, 1.0, 0)
            assert (seed is not None, refuted) == (exists, not exists)
            if seed:
                assert not any(map(holds_cyclic_progression, seed.safe[:-1], lengths))
                assert seed.safe[seed.colours, np.arange(period)].all()
            outcomes.add(exists)
    assert outcomes == {True, False}


def test_a_prime_has_a_cycle_for_each_subgroup():
    assert sorted(count for _, count in cycles_of(37, 37, 37)) == [2, 3, 4, 5, 7, 10, 13, 19, 37]


@pytest.mark.parametrize("rules", [Rules(), Rules(2), Rules(period=33), Rules(2, mirror=True)])
def test_a_climb_gives_a_good_colouring_with_its_symmetry(rules):
    lengths = 4, 8
    seed, _ = find_seed(lengths, Cycle(11, (10,)), 1.0, 0)
    grown = Grower(lengths, 1e-3, Random(0)).climb(Stretch.repeating(seed, -16, 33), rules, 4)
    assert len(grown) > 33 and broken(grown.colours, lengths) == 0
    assert (grown.colours == grown.colours[rules.cells(len(grown))]).all()


def test_a_slide_regains_what_was_cut_from_either_end():
    lengths, grower = (4, 8), Grower((4, 8), 1e-3, Random(0))
    seed, _ = find_seed(lengths, Cycle(11, (10,)), 1.0, 0)
    grown = grower.climb(Stretch.repeating(seed, 0, 33), Rules(), 4)
    for end in End.FRONT, End.BACK:
        slid = grower.slide(grown.without(9, end), Rules())
        assert len(slid) >= len(grown) and broken(slid.colours, lengths) == 0
        assert slid.safe[slid.colours, np.arange(len(slid))].all()


def test_a_seed_grows_far_past_its_repeats_whatever_the_order_of_the_lengths():
    problem = MixedProblem((15, 4), 1, 97)
    made = problem.attempt(Growth(Cycle(97, (19,))), Trial(PROBE, 0.004, 0, 600)).solution
    assert made.n >= 600 and broken(np.array(list(map(int, made.witness["colouring"]))), (15, 4)) == 0


@pytest.mark.parametrize(("lengths", "n"), [((7, 3), 40), ((3, 2, 5), 26), ((4, 4), 33)])
def test_a_search_from_cycles_keeps_its_best_when_workers_keep_dying(lengths, n):
    def die_once_it_is_long(result):
        if result["n"] >= n:
            raise WorkerDied("a worker was killed")

    result = find_colouring(
        lengths=lengths, method="cycles", time_limit=math.inf, jobs=1, improved=die_once_it_is_long
    )
    assert result["n"] >= n and (result["method"], result["stopped"]) == ("cycles", "a worker was killed")
    assert vdw.check(result.certificate, brute=True).valid


def test_a_long_mixed_cell_starts_from_a_zipper_and_is_saved_at_once(cli, monkeypatch):
    offer = best.Best.offer

    def crash_after_the_zipper(self, colours, make):
        offer(self, colours, make)
        if self.reached(colours) >= 3703:
            raise SystemExit(9)

    monkeypatch.setattr(best.Best, "offer", crash_after_the_zipper)
    with pytest.raises(SystemExit):
        cli("vdw", "--lengths", "9,7", "--time-limit", 3000, "--jobs", 1)
    assert cli("verify", "vdw-k2-l9-7.json", "--brute-force", "--json").json["n"] >= 3703


@pytest.mark.parametrize(("m", "length"), [(23, 3), (40, 4), (31, 5)])
def test_clear_runs_end_at_the_first_crossing(m, length):
    rng = np.random.default_rng(m)
    for blocks in *combinations(range(length), length - 1), tuple(range(length)):
        cycle = rng.choice(blocks, 9)
        runs = clear_runs(cycle, *crossings(m, length, blocks), m)
        rows = progressions(length * m, length)
        rows = rows[rows[:, 0] // m < rows[:, -1] // m]
        for start, run in enumerate(runs):
            holds = np.zeros(length * m, bool)
            holds[np.arange(m) + m * np.resize(np.roll(cycle, -start), m)] = True
            assert run == (rows[holds[rows].all(axis=1)] % m).max(axis=1).min(initial=m)


def test_a_spare_colour_goes_past_three_periods():
    result = find_colouring(4, 4, method="spare", period=97, time_limit=3000, jobs=1)
    assert result["n"] > 3 * 97 + 30 and (result["method"], result["period"]) == ("spare", 97)
    assert vdw.check(result.certificate, brute=True).valid
