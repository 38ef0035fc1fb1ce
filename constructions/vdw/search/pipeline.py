"""Combine the methods, and keep the longest colouring that the verifier has passed.

Products need the best colourings with fewer colours, so the search works up from two. Each method is told
the period that it has to pass, and stops when no candidate above that has a fair chance.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial

from constructions.vdw.scan.patterns import rarity
from constructions.vdw.scan.zippers import Zipper
from constructions.vdw.search import spare
from constructions.vdw.search.best import Best
from constructions.vdw.search.candidates import Sought, orbit_palettes
from constructions.vdw.search.climbing import Climb
from constructions.vdw.search.completion import with_ends
from constructions.vdw.search.mixed.ranking import threshold
from constructions.vdw.search.palettes import Colouring, Palette
from constructions.vdw.search.plain import in_blocks
from constructions.vdw.search.products import given_inner, product, recurrence
from constructions.vdw.search.request import checked_lengths, checked_method
from constructions.vdw.search.work import Work
from constructions.vdw.search.zipping import completed, palette_of, zippers
from streamline.errors import InputError, OutOfTime, check_range
from streamline.files import PathLike
from streamline.portfolio.stops import CUT_SHORT, words_for
from streamline.result import Result, unknown
from streamline.run import progress, workers
from streamline.run.deadline import Deadline
from streamline.sat.solvers import check_solver
from streamline.verify.vdw.witness import MAX_DEPTH, MAX_INTEGERS

DEFAULT_SECONDS = 56.0  # so that the whole command ends within a minute
MAX_EFFORT = 1000  # the list of candidates grows with it, and must fit in memory

# Seconds of estimated work on one core, at effort 1. A method that runs alone may fill the default time
# limit. Among others each gets little, since most of what it can find comes first.
_SECONDS_ALONE = 45.0
_SECONDS_AMONG_OTHERS = {"paper": 3.0, "orbits": 2.0}
_SECONDS_A_PALETTE = 2.0
_SECONDS_FOR_THE_ONLY_PALETTE = 6.0  # three colours have one kind, and it decides the result
_SECONDS_A_SAT_TRY = 25.0  # the longest try of plain SAT, where it is the only method
_SECONDS_A_QUICK_SAT_TRY = 0.3  # the same, before a search that has to load its kernels
_SECONDS_A_GLANCE = 0.01  # the same, where it cannot win

_SMALL_RARITY = 32  # up to this, plain SAT settles a cell with one length
_GLANCE_RARITY = 128  # up to this, a user may expect an answer within seconds
_SMALL_THRESHOLD = 40  # up to this, plain SAT settles a mixed cell within its quick tries
_PROVABLE_THRESHOLD = 70  # past this it would need hours, so it gets no time
_ZIPPERS_FROM = 7  # the shortest length at which a zipper's period is too long for a cycle to find
_CYCLES_FROM = 7  # the fewest colours at which, for length 3, cycles pass the other methods
_PARTS_WITH_CYCLES = 4  # the other methods get one of them, since they only give a first bound there
_LONGEST_TABLE = 2048  # cells of a palette's table, past which the verifier's shortcut does not apply
_DEEPEST = MAX_DEPTH - 3  # steps in a product; its ends and a completed core take further levels


def find_colouring(
    colours: int | None = None,
    length: int | None = None,
    *,
    lengths: Sequence[int] | None = None,
    method: str | None = None,
    period: int | None = None,
    inner: PathLike | None = None,
    effort: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    solver: str = "pycosat",
    scheduler: str | None = None,
    improved: Callable[[Result], object] | None = None,
) -> Result:
    """The longest good colouring found, verified: ``result["n"]`` and ``result.certificate``.

    Give ``colours`` and ``length``, or ``lengths`` with one for each colour. With no ``time_limit`` the
    search takes at most a minute. ``effort`` multiplies the work that it does before it gives up.
    ``improved`` is called with each longer colouring, as soon as it is verified.
    """
    lengths = checked_lengths(colours, length, lengths)
    method = checked_method(method, lengths, period, inner)
    check_range("the effort", effort, 1, MAX_EFFORT)
    check_solver(solver)
    if method == "spare" and lengths[0] > spare.LONGEST_LENGTH:
        raise InputError(f"the method spare takes lengths up to {spare.LONGEST_LENGTH}")
    deadline = Deadline.after(DEFAULT_SECONDS if time_limit is None else time_limit)
    work = Work(min(lengths), effort, solver, seed, deadline, jobs, scheduler)

    with progress.bar("search", unit=" colourings") as bar:

        def announce(result: Result) -> None:
            bar.set_postfix_str(f"best n {result['n']:,}")
            if improved:
                improved(result)

        best = Best(lengths, work, any_colours=method is None, improved=announce)
        search = _Search(lengths, work, best)
        try:
            search.run(method, period, inner)
        except CUT_SHORT as error:
            search.ending = words_for(error)

    if best.verified is None:
        among = f" of period {period}" if period else ""
        return unknown(search.ending or f"no colouring{among} with the symmetries that were tried was found")
    return best.result(search.ending or "no candidate with a fair chance is left at this effort")


@dataclass
class _Search:
    """``ending`` says why it stopped, unless it ran out of candidates. Each k is a number of colours."""

    lengths: list[int]
    work: Work
    best: Best
    longest_cycles: dict[int, Zipper | Palette] = field(default_factory=dict)  # by k
    ending: str | None = None

    def run(self, method: str | None, period: int | None, inner: PathLike | None) -> None:
        k, work = len(self.lengths), self.work
        if inner is not None:
            width, colouring = given_inner(inner, k, work)
            self.best.by_colours[width] = colouring
            self.products(k, width, period, work)
        elif method == "sat":
            self.plain(k, _SECONDS_A_SAT_TRY * work.effort, work)
        elif method == "cycles":
            self.climb(k, work).from_cycles(period, with_sat=False)
        elif len(set(self.lengths)) > 1:
            self.mixed()
        elif method == "spare":
            with self.sharing(work, 2) as share:
                self.direct(k - 1, None, period, share)
            self.with_spare_colour(k, period, work)
        elif method == "product":
            self.fewer_colours(work)
            self.all_products(k, period, work, parts_after=0)
        elif method or period:
            self.direct(k, method, period, work)
        else:
            self.one_length()

    def one_length(self) -> None:
        """The methods that end by themselves, and then cycles where those are the best."""
        k, work = len(self.lengths), self.work
        with_cycles = work.length == 3 and k >= _CYCLES_FROM
        with self.sharing(work, _PARTS_WITH_CYCLES) if with_cycles else nullcontext(work) as share:
            self.fewer_colours(share)
            self.combined(k, share)
        if with_cycles:
            self.climb(k, work).from_cycles(None, with_sat=False)

    def mixed(self) -> None:
        """Plain SAT where the cell is small, a zipper for the shortest length where it is large, and cycles."""
        k, work = len(self.lengths), self.work
        self.best.offer(k, partial(in_blocks, self.lengths))
        if threshold(self.lengths) <= _SMALL_THRESHOLD:
            with self.sharing(work, 2) as share:
                if self.plain(k, _SECONDS_A_QUICK_SAT_TRY, share):
                    return
        if work.length >= _ZIPPERS_FROM:
            with self.sharing(work, 2) as share:
                self.direct(k, "zipper", None, share)
                self.best.offer(k, partial(with_ends, self.best.by_colours[k], self.lengths))
        if self.climb(k, work).from_cycles(None, with_sat=threshold(self.lengths) <= _PROVABLE_THRESHOLD):
            self.settle()

    def fewer_colours(self, work: Work) -> None:
        k = len(self.lengths)
        for fewer in range(2, k):
            self.combined(fewer, work.share(k - fewer + 1))

    def combined(self, k: int, work: Work) -> None:
        """All the methods for one length."""
        if rarity(k, work.length) <= _SMALL_RARITY:
            with self.sharing(work, 1) as share:
                if self.plain(k, _SECONDS_A_SAT_TRY * work.effort, share):
                    return
        elif k == len(self.lengths) == 2 and rarity(k, work.length) <= _GLANCE_RARITY:
            # Plain SAT needs no compiler, so a first run with a short time limit has something to show.
            with self.sharing(work, 2) as share:
                self.plain(k, _SECONDS_A_GLANCE, share)
        if k - 1 in self.best.by_colours:
            self.best.offer(k, partial(with_ends, self.best.by_colours[k - 1], [work.length] * k))
        if k > 2 and work.length <= spare.LONGEST_LENGTH:
            with self.sharing(work, 2) as share:
                self.with_spare_colour(k, None, share)
        self.all_products(k, None, work, parts_after=1)
        with self.sharing(work, 1) as share:
            self.direct(k, None, None, share)

    def direct(self, k: int, method: str | None, period: int | None, work: Work) -> None:
        """Cyclic colourings, repeated and completed."""
        for cyclic in self.cyclic(k, method, period, self.best.reached(k) // (work.length - 1), work):
            self.longest_cycles[k] = cyclic
            self.best.offer(k, partial(completed, cyclic, k, work))

    def cyclic(
        self, k: int, method: str | None, period: int | None, floor: int, work: Work
    ) -> Iterator[Zipper | Palette]:
        """Cyclic colourings of ever longer period above ``floor``."""
        for name in [method] if method else ["zipper", "paper", "orbits"]:
            finds: Iterator[Zipper | Palette]
            if name == "zipper":
                finds = zippers(k, work, floor, period)
            else:
                seconds = _SECONDS_ALONE if method or period else _SECONDS_AMONG_OTHERS[name]
                finds = orbit_palettes(Sought(k, 1, period, paper=name == "paper"), work, floor, seconds)
            for each in finds:
                floor = each.period
                yield each

    def with_spare_colour(self, k: int, period: int | None, work: Work) -> None:
        """On the longest cyclic colouring that has no use for the last colour, or one only for the residue 0."""
        base = self.longest_cycles.get(k - 1)
        floor = max(base.period if base else 0, self.best.reached(k) // work.length)
        if period is None:
            base = workers.call(partial(spare.loose_base, k, work, floor), work.deadline) or base
        if base and self.best.reached(k) < base.period * work.length <= spare.MOST_INTEGERS:
            palette = base if isinstance(base, Palette) else palette_of(base)
            self.best.offer(k, partial(spare.with_spare_colour, palette, k, work.length))

    def all_products(self, k: int, period: int | None, work: Work, parts_after: int) -> None:
        """On each colouring with fewer colours. ``parts_after`` shares of the time are left over."""
        widths = sorted((width for width in self.best.by_colours if width < k), reverse=True)
        for done, width in enumerate(widths):
            with self.sharing(work, len(widths) - done + parts_after) as share:
                self.products(k, width, period, share)

    def products(self, k: int, width: int, period: int | None, work: Work) -> None:
        inner = self.best.by_colours[width]
        for palette in self.palettes(k, width, period, self.best.reached(k) // inner.n, work):
            made = product(palette, inner, k)
            if made.n <= MAX_INTEGERS and len(made.steps) <= _DEEPEST:
                self.best.offer(k, partial(with_ends, made, [work.length] * k))

    def palettes(self, k: int, width: int, period: int | None, floor: int, work: Work) -> Iterator[Palette]:
        """Palettes of ever longer period above ``floor``."""
        if width == 1:
            for cyclic in self.cyclic(k, None, period, floor, work):
                if isinstance(cyclic, Palette):
                    yield cyclic
                elif k * (cyclic.period // cyclic.prime) <= _LONGEST_TABLE:
                    yield palette_of(cyclic)
            return
        simple = recurrence(k, width, work.length)
        if simple and simple.period > floor and period in (None, simple.period):
            floor = simple.period
            yield simple
        if (times := math.gcd(k, width)) > 1:
            for smaller in self.palettes(k // times, width // times, period, floor, work):
                floor = smaller.period
                yield smaller.blown_up(times)
        seconds = _SECONDS_FOR_THE_ONLY_PALETTE if len(self.lengths) == 3 else _SECONDS_A_PALETTE
        yield from orbit_palettes(Sought(k, width, period), work, floor, seconds)

    def plain(self, k: int, most_effort: float, work: Work) -> bool:
        """Whether plain SAT settles the cell."""
        self.best.offer(k, partial(in_blocks, self.lengths[:k]))
        settled = self.climb(k, work).by_sat(most_effort)
        if settled and k == len(self.lengths):
            self.settle()
        return settled

    def climb(self, k: int, work: Work) -> Climb:
        def take(colouring: Colouring) -> None:
            self.best.offer(k, lambda: colouring)

        return Climb(self.lengths[:k], work, self.best.reached(k), take)

    def settle(self) -> None:
        too_many = self.best.reached(len(self.lengths)) + 1
        self.ending = f"{self.work.solver} says that {too_many} integers cannot be coloured (not certified)"

    @contextmanager
    def sharing(self, work: Work, parts: int) -> Iterator[Work]:
        """A part of the search that runs out of its share of the time leaves the rest to the others."""
        try:
            yield work.share(parts)
        except OutOfTime:
            self.work.deadline.check()
            self.ending = "the time limit ended a part of the search"
