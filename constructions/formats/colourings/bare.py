"""A colouring from someone's file: its colours, the file's names for them, and what is known of lengths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from constructions.formats.colourings.readers import Reading
from constructions.formats.colourings.structure import guess_recipe
from constructions.formats.colourings.witnesses import certify, check_expandable, explicit
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.options import options
from streamline.verify.vdw.bare import guided, longest_progression
from streamline.verify.vdw.claim import MAX_LENGTH
from streamline.verify.vdw.colouring import Colours
from streamline.verify.vdw.witness import ALPHABET, MAX_COLOURS


@dataclass(frozen=True)
class BareColouring:
    colours: Colours
    symbols: Sequence[int | str]
    lengths: Sequence[int] | None
    cyclic: bool = False
    first: int = 1  # what the file calls the first integer
    doubt: str | None = None  # why the file may be no colouring at all, where nothing says that it is one

    @classmethod
    def from_reading(
        cls,
        reading: Reading,
        cyclic: bool,
        length: int | None,
        lengths: Sequence[int] | None,
        colours: int | None,
    ) -> BareColouring:
        lengths = lengths or reading.lengths
        used = _symbols(reading, colours or (len(lengths) if lengths else None))
        chosen = choose_lengths(len(used), length, lengths)
        if cyclic and chosen is None:
            raise InputError("--cyclic needs --length or --lengths")
        numbered = np.zeros(len(reading.values), np.uint8)
        for value in used[1:]:
            numbered += reading.values >= value
        return cls(numbered, _names(reading, used), chosen, cyclic, reading.first)

    @property
    def problem(self) -> dict[str, Any]:
        """As much of a certificate's problem as is known."""
        return {"name": "vdw", "colours": len(self.symbols), "lengths": self.lengths}

    def unrolled(self) -> Colours:
        """The colours, and for a cyclic colouring as many periods as can be good."""
        periods = min(self.lengths) - 1 if self.cyclic and self.lengths else 1
        check_expandable(periods * len(self.colours))
        return np.tile(self.colours, periods)

    def certificate(self) -> Certificate:
        colours, lengths = self.unrolled(), self.lengths
        if lengths is None:
            colouring = guided(colours, guess_if_long)
            lengths = avoided([longest_progression(colouring, c, None) for c in range(len(self.symbols))])
        return certify(explicit(colours), len(colours), lengths)


def guess_if_long(colours: Colours) -> dict[str, Any] | None:
    return guess_recipe(colours) if len(colours) >= options.structure_from else None


def avoided(longest: Sequence[int]) -> list[int]:
    """The shortest lengths that colours with these longest progressions avoid."""
    return [max(terms + 1, 2) for terms in longest]


def choose_lengths(k: int, length: int | None, lengths: Sequence[int] | None) -> list[int] | None:
    chosen = [length] * k if length is not None else lengths
    if chosen is None:
        return None
    if len(chosen) != k:
        raise InputError(f"{k} colours need {k} lengths, not {len(chosen)}")
    for each in chosen:
        if not 2 <= each <= MAX_LENGTH:
            raise InputError(f"a length must be from 2 to {MAX_LENGTH:,}, not {each}")
    return [int(each) for each in chosen]


def _names(reading: Reading, used: list[int]) -> Sequence[int | str]:
    if reading.names:
        return [reading.names[value] if value < len(reading.names) else f"unused {value}" for value in used]
    return [ALPHABET[value] for value in used] if reading.spelt and used[-1] > 9 else used


def _symbols(reading: Reading, count: int | None) -> list[int]:
    """The values that stand for colours, ascending: those used, and unused ones if ``count`` is larger."""
    used = reading.used
    if not used:
        raise InputError("the file holds no colouring")
    if not 1 <= (count or len(used)) <= MAX_COLOURS:
        raise InputError(f"{count or len(used):,} colours are outside the limits of 1 to {MAX_COLOURS}")
    if count is None or count == len(used):
        return used
    # Letters count from a, digits from 0 if they can, and separated integers from 1 if they can.
    from_zero = used[0] == 0 or (reading.spelt and used[-1] < count)
    base = 0 if from_zero else 1
    if reading.spelt and used[0] >= 10:
        base = 10
    if used[-1] >= base + count or (reading.spelt and base + count > len(ALPHABET)):
        symbol = ALPHABET[used[-1]] if reading.spelt else used[-1]
        place = int(np.argmax(reading.values == used[-1])) + reading.first
        raise InputError(f"the integer {place} has the colour {symbol}, which is not among {count} colours")
    return list(range(base, base + count))
