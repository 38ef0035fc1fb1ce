"""The zipper method: the scan's test, on the primes and periods at which there is still hope."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
from sympy import primefactors, totient

from constructions.vdw.scan import zippers as scanning
from constructions.vdw.scan.patterns import LONGEST_LISTED, last_useful_prime, rarity
from constructions.vdw.scan.words import longest_length
from constructions.vdw.scan.zippers import MAX_COLOURS, MAX_PERIOD, MAX_PRIME, MAX_ZIP, Search, Zipper
from constructions.vdw.search.completion import affordable, complete
from constructions.vdw.search.palettes import Colouring, Palette
from constructions.vdw.search.work import Work
from streamline.run.ledger import Span

_ZIP, _LOAD = 20, 3.0  # those of ``scan``
_TWIST_LOAD = 1.6  # twists are many, so only the lighter ones repay their test
_PERIOD_MARGIN = 1.5  # there are more zippers than primes, so they last a little longer
_TASKS_A_ROUND = 8  # the floor rises only between rounds, so they are short; and the same on any machine
_SAMPLES_A_ROUND = 2  # each sample of primes costs far more than the one before, so few are begun together
_WIDEST = 1 << 18  # a range of primes that takes about a second
_LOWEST_SAMPLE = 1 << 12  # a sweep from 0 passes this at once
_GOOD_PRIMES_A_SAMPLE = 3  # expected, so that 19 samples in 20 hold one


def zippers(colours: int, work: Work, floor: int, period: int | None) -> Iterator[Zipper]:
    """Zippers of ever longer period above ``floor``, or of the given ``period``."""
    length = work.length
    if colours > MAX_COLOURS or not 3 <= length <= longest_length(colours):
        return
    if period:
        sweeper = _Sweeper(colours, work, floor=max(floor, period - 1), longest=period)
        for prime in map(int, reversed(primefactors(period))):
            if prime <= MAX_PRIME and period // prime <= MAX_ZIP:
                yield from sweeper.sweep(iter([(prime, prime)]), period // prime, _LOAD)
        return

    last = min(last_useful_prime(colours, length), MAX_PRIME)
    longest = min(round(_PERIOD_MARGIN * last), MAX_PERIOD)
    sweeper = _Sweeper(colours, work, floor, longest)
    if last > _WIDEST:
        samples = (span for span in _rising_samples(colours, length) if span[1] > sweeper.floor)
        yield from sweeper.sweep(samples, 1, _LOAD, _SAMPLES_A_ROUND)
    yield from sweeper.sweep(_spans(last), _ZIP, _LOAD)
    if longest > LONGEST_LISTED * length:
        twisted = min(max(2 * math.isqrt(longest), LONGEST_LISTED), MAX_ZIP)
        yield from sweeper.sweep(_spans(longest // LONGEST_LISTED), twisted, _TWIST_LOAD)


@dataclass
class _Sweeper:
    """It seeks periods above ``floor``, which each find raises, and up to ``longest``."""

    colours: int
    work: Work
    floor: int
    longest: int

    def sweep(
        self, spans: Iterator[Span], max_zip: int, max_load: float, tasks_a_round: int = _TASKS_A_ROUND
    ) -> Iterator[Zipper]:
        while self.floor < self.longest and (some := list(islice(spans, tasks_a_round))):
            search = Search(self.colours, self.work.length, max_zip, max_load, self.floor + 1, self.longest)
            warm_up = scanning.warm_up if search.rejects_early(some[-1][1]) else scanning.warm_up_exact_test
            self.work.load(warm_up)
            _ = search.patterns  # once, and not in every child
            found = self.work.round([partial(_longest, search, span) for span in some], warm_up)
            best = max(filter(None, found), key=lambda zipper: zipper.period, default=None)
            if best:
                self.floor = best.period
                yield best


def _longest(search: Search, span: Span) -> Zipper | None:
    found = search.among(search.primes(*span))
    return found[-1] if found else None


def _rising_samples(colours: int, length: int) -> Iterator[Span]:
    """Short ranges at rising heights, each likely to hold a good prime, for a search that will be cut short."""
    scale, start = rarity(colours, length), _LOWEST_SAMPLE
    while True:
        integers_a_prime = math.log(start) * int(totient(colours))
        width = _GOOD_PRIMES_A_SAMPLE * math.exp(start / scale) * integers_a_prime
        if width >= scale or start + width > MAX_PRIME:
            return
        yield start, start + round(width)
        start = min(4 * start, start + round(scale))


def _spans(last: int) -> Iterator[Span]:
    width = min(last // _TASKS_A_ROUND + 1, _WIDEST)
    for start in range(0, last + 1, width):
        yield start, min(start + width - 1, last)


def palette_of(zipper: Zipper) -> Palette:
    """The same cyclic colouring, as a table."""
    k, p, offsets = zipper.colours, zipper.prime, zipper.expanded_offsets()
    table = ((offsets[:, None] + np.arange(k)) % k).astype(np.uint8)[..., None]
    multiples = table[np.arange(len(offsets)) * p % len(offsets), 0]
    return Palette(table, "zipper", zipper.symmetries, p, zipper.root, multiples)


def completed(cyclic: Zipper | Palette, colours: int, work: Work) -> Colouring:
    """The colouring of an interval. A zipper that is too long to complete keeps its own recipe."""
    if isinstance(cyclic, Palette):
        return complete(cyclic, colours, work)
    if affordable(cyclic.period, cyclic.prime, work.length) and not cyclic.characters:
        return complete(palette_of(cyclic), colours, work)
    made = cyclic.certificate()
    step = f"a cyclic colouring of period {cyclic.period:,}"
    return Colouring(made.claim["n"], made.witness, "zipper", (step,), cyclic.symmetries, cyclic.period)
