"""Isomorph-free search, which also counts all the solutions that it does not visit.

A *case* is a partial solution. It is split by deciding one part in all ways, such as the blocks on one point, and
one way is kept from each orbit of its stabiliser. A case that is isomorphic to a finished one is not split again.
Once its stabiliser is small, its solutions are simply listed. These are the recorded objects and the seeds of Kaski
and Östergård, "Classification Algorithms for Codes and Designs".

Each case has a *weight*: the number of cases that it stands for. So the search counts all labelled solutions, and
the orbit-stabiliser theorem counts them a second time from the classes alone.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from streamline.classification.quotient import OrbitSystem
from streamline.engines.listing import Listing
from streamline.isomorphism.drawing import NO_ITEMS
from streamline.options import options
from streamline.symmetry.group import orbit_labels
from streamline.symmetry.hashing import scrambled
from streamline.symmetry.orbits import components
from streamline.symmetry.subgroups import as_small_group

_SMALL_ORDER = 4  # of a stabiliser. Listing repeats work so many times, which costs less than further forms
_PROBE_SECONDS = 0.0004  # on listing all solutions of a symmetric case; about the price of splitting it
_LIST_SECONDS = 0.1  # on any other list, so that the deadline is seen in time
_LEAST_SHARE = 16  # a part is narrowed to a point that holds a sixteenth of it, or else halved
_MEMO_BYTES = 500_000_000  # of the forms of finished cases. Past this, cases may be searched twice


class Case(NamedTuple):
    """The solutions in which these ``literals`` are true count ``weight`` times."""

    literals: np.ndarray
    weight: Fraction


class _End(NamedTuple):
    """Stands under the parts of a case on the stack. The count was ``before`` when the case was split."""

    key: bytes
    weight: Fraction
    before: Fraction


class _State(NamedTuple):
    """Sets of units. ``barred`` are the false ones that do not follow from the ``made`` ones."""

    made: np.ndarray
    barred: np.ndarray
    is_open: np.ndarray


class Search:
    """``found`` has the units of one solution from each class so far, by its canonical form."""

    def __init__(self, quotient: OrbitSystem) -> None:
        self.quotient = quotient
        self.found: dict[bytes, np.ndarray] = {}
        self.counted = Fraction(0)  # labelled solutions in the finished cases
        self.mass = 0  # labelled solutions in the classes that are found
        self.stack: list[Case | _End] = [] if quotient.is_refuted else [Case(NO_ITEMS, Fraction(1))]
        self._memo: dict[bytes, int] = {}  # the solutions of each finished case
        self._memo_bytes = 0
        self._order = 1 if quotient.is_refuted else quotient.forms.order()

    @property
    def open_cases(self) -> list[Case]:
        """With ``counted``, they account for every solution."""
        return [case for case in self.stack if isinstance(case, Case)]

    def record(self, made: np.ndarray) -> tuple[bytes, int] | None:
        """Keep a solution if its class is new, and then give its form and the order of its stabiliser."""
        forms = self.quotient.forms
        if (key := forms.key(made)) in self.found:
            return None
        self.found[key], order = made, forms.order(made)
        self.mass += self._order // order
        return key, order

    def step(self) -> list[np.ndarray]:
        """Deal with the top of the stack. The caller must ``record`` the solutions that this gives."""
        case = self.stack.pop()
        if isinstance(case, _End):
            if self._memo_bytes < _MEMO_BYTES:
                self._memo[case.key] = int((self.counted - case.before) / case.weight)
                self._memo_bytes += len(case.key)
            return []
        if (state := self._enter(case.literals)) is None:
            return []
        key = self.quotient.forms.key(state.made, state.barred)
        if (known := self._memo.get(key)) is not None:
            self.counted += case.weight * known
            return []
        self.stack.append(_End(key, case.weight, self.counted))
        whole = np.flatnonzero(state.is_open)
        generators = self.quotient.forms.automorphisms(state.made, state.barred, whole)
        is_small = len(whole) <= 2 or as_small_group(list(generators), len(whole), _SMALL_ORDER) is not None
        listing = self._list(whole, _LIST_SECONDS if is_small else _PROBE_SECONDS, whole=True)
        if listing.rest and not is_small:
            self._split(case, state, generators)
            return []
        self.stack += [Case(literals, case.weight) for literals in reversed(listing.rest)]
        solutions = []
        for row, size in _orbits(listing.rows, generators):
            made = np.append(state.made, whole[row])
            if self._passes_lazy_checks(made):
                self.counted += case.weight * size
                solutions.append(made)
        return solutions

    def _enter(self, literals: np.ndarray) -> _State | None:
        """Bring the lister to a case. None if propagation refutes it."""
        lister, units = self.quotient.lister, self.quotient.literals
        if (values := lister.assume(literals)) is None:
            return None
        values = values[units]
        made, barred = np.flatnonzero(values > 0), NO_ITEMS
        if (values[self.quotient.units_among(literals ^ 1)] < 0).any():
            implied = lister.assume(units[made])
            assert implied is not None
            barred = np.flatnonzero((values < 0) & (implied[units] == 0))
            if len(barred):
                lister.assume(literals)
        return _State(made, barred, values == 0)

    def _list(self, part: np.ndarray, seconds: float, whole: bool = False) -> Listing:
        return self.quotient.lister.extensions(
            self.quotient.literals[part], seconds, options.classify_rows, whole=whole
        )

    def _split(self, case: Case, state: _State, generators: np.ndarray) -> None:
        """``generators`` are those of the stabiliser, on the open units."""
        part = self._first_part(state)
        if free := self._free_choice(state, part, generators):
            case = Case(np.append(case.literals, free.literals), case.weight * free.weight)
            if (narrowed := self._enter(case.literals)) is None:
                return
            state, part = narrowed, part[narrowed.is_open[part]]
        while (listing := self._list(part, _LIST_SECONDS)).rest and len(part) > 2:
            part = self._narrower(part)
        own, keeping_part = self.quotient.literals[part], np.zeros((0, len(part)), np.int64)
        if len(listing.rows) > 1:
            keeping_part = self.quotient.forms.stabiliser(state.made, state.barred, part)
        cases = [
            Case(np.append(case.literals, own ^ ~row), case.weight * size)
            for row, size in _orbits(listing.rows, keeping_part)
        ]
        self.stack += [*cases, *(Case(literals, case.weight) for literals in listing.rest)][::-1]

    def _first_part(self, state: _State) -> np.ndarray:
        """The open units on the first point that has some but not all, or else in the tightest constraint."""
        whole = np.flatnonzero(state.is_open)
        for star in self.quotient.stars:
            if 0 < len(part := star[state.is_open[star]]) < len(whole):
                return part
        parts = (units[state.is_open[units]] for units in self.quotient.demands)
        return min((part for part in parts if len(part)), key=len, default=whole)

    def _narrower(self, part: np.ndarray) -> np.ndarray:
        inside = np.isin(np.arange(len(self.quotient.literals)), part)
        for star in self.quotient.stars:
            if max(2, len(part) // _LEAST_SHARE) < len(common := star[inside[star]]) < len(part):
                return common
        return part[: len(part) // 4 * 2 or 1]  # an even number keeps the two values of a variable together

    def _free_choice(self, state: _State, part: np.ndarray, generators: np.ndarray) -> Case | None:
        """A unit of the part that may be made without loss of generality, and the weight of that choice.

        Suppose that a constraint needs d of m open units, and that these lie in one orbit of the stabiliser. Then
        each is in d/m of the solutions. So the next row of a matrix may be taken to meet the fullest column.
        """
        units, rows, needs = self.quotient.counts
        needs = needs - np.bincount(rows[np.isin(units, state.made)], minlength=len(needs))
        units, rows = units[state.is_open[units]], rows[state.is_open[units]]
        in_part = np.isin(units, part)
        if not in_part.any():
            return None
        whole, orbit = np.flatnonzero(state.is_open), np.zeros(len(state.is_open), np.int64)
        orbit[whole] = orbit_labels(list(generators), len(whole))
        some_orbit = np.zeros(len(needs), np.int64)
        some_orbit[rows] = orbit[units]
        is_mixed = np.bincount(rows, orbit[units] != some_orbit[rows], len(needs)) > 0
        sizes = np.bincount(rows, minlength=len(needs))
        choices = np.flatnonzero(in_part & ~is_mixed[rows] & (needs[rows] > 0))
        if not len(choices):
            return None
        best = choices[np.argmin(needs[rows[choices]] / sizes[rows[choices]])]
        weight = Fraction(int(sizes[rows[best]]), int(needs[rows[best]]))
        return Case(self.quotient.literals[units[best], None], weight)

    def _passes_lazy_checks(self, made: np.ndarray) -> bool:
        if not self.quotient.model.lazy:
            return True
        solution = self.quotient.solution(made)
        return solution is not None and not self.quotient.model.broken_lazily(solution)


def _orbits(rows: np.ndarray, generators: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
    """One row of truth values from each orbit, with the number of rows that it stands for."""
    least = _least_images(rows, generators) if len(generators) and len(rows) > 1 else np.arange(len(rows))
    firsts, sizes = np.unique(least, return_counts=True)
    return zip(rows[firsts], sizes.tolist(), strict=True)


def _least_images(rows: np.ndarray, generators: np.ndarray) -> np.ndarray:
    """For each row, the first that the generators tie it to. A hash finds an image, which is then compared."""
    weights = (scrambled(np.arange(rows.shape[1])) >> np.uint64(32)).astype(float)  # so that sums are exact
    hashes = rows @ weights[np.vstack([np.arange(rows.shape[1]), generators])].T
    order = np.argsort(hashes[:, 0])
    images = order[np.searchsorted(hashes[order, 0], hashes[:, 1:].T).clip(max=len(rows) - 1)]
    ties = [np.zeros((2, 0), np.int64)]
    for g, image in zip(generators, images, strict=True):
        moved = np.flatnonzero(image != np.arange(len(rows)))
        moved = moved[(rows[image[moved]][:, g] == rows[moved]).all(axis=1)]
        ties.append(np.stack([moved, image[moved]]))
    return components(len(rows), *np.hstack(ties))
