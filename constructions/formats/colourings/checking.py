"""Put a file's colouring before the verifier, with a guess at its structure, and report what it says."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from constructions.formats.colourings.bare import BareColouring, avoided, guess_if_long
from constructions.formats.colourings.extension import find_ends
from constructions.formats.colourings.structure import describe
from constructions.formats.colourings.witnesses import certify, expand, explicit, extended
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.family.checking import report
from streamline.family.formats import Loaded
from streamline.result import Result
from streamline.verify import vdw
from streamline.verify.vdw.bare import Guess, cyclic_violation, guided, longest_progression
from streamline.verify.vdw.claim import verdict_on
from streamline.verify.vdw.colouring import Colours, violation


def check(loaded: Loaded, *, brute_force: bool, extend: bool, jobs: int | None) -> Result:
    """``brute_force`` forgoes every shortcut, and ``extend`` tries further elements at the ends."""
    content = loaded.content
    assert isinstance(content, Certificate | BareColouring)
    result = _check(content, brute_force, jobs)
    return _extend(result, loaded.symbols, jobs) if extend and result.certificate else result


def _check(content: Certificate | BareColouring, brute_force: bool, jobs: int | None) -> Result:
    structures: list[str] = []

    def guess(colours: Colours) -> dict[str, Any] | None:
        if not brute_force and (witness := guess_if_long(colours)):
            structures.append(f"structure: {describe(witness)}")
            return witness
        return None

    if isinstance(content, Certificate):
        result = report(vdw.check(content, brute=brute_force, guess=guess, jobs=jobs), content)
    elif content.lengths is None:
        result = _measure(content, guess, jobs)
    else:
        result = _check_bare(content, content.lengths, guess, jobs)
    return replace(result, details=[*dict.fromkeys(structures), *result.details])


def _extend(result: Result, symbols: Sequence[int | str], jobs: int | None) -> Result:
    """A valid result, improved by whatever elements fit at the ends."""
    given = result.certificate
    assert given
    colours = expand(given)
    before, after, complete = find_ends(colours, given.problem["lengths"])
    ends = {"before": [symbols[c] for c in before], "after": [symbols[c] for c in after]}
    if len(before) + len(after):
        whole = np.concatenate([before, colours, after])
        recipe = given.witness["kind"] != "explicit"
        witness = extended(before, given.witness, after) if recipe else explicit(whole)
        longer = replace(given, claim={"n": len(whole)}, witness=witness)
        verdict = vdw.check(longer, guess=guess_if_long, jobs=jobs)
        if not verdict.valid:
            raise AssertionError(f"the verifier rejected an extension: {verdict.message}")
        result = replace(result, summary=verdict.message, data=result.data | verdict.data, certificate=longer)
    added = []
    for side, end in ("front", ends["before"]), ("back", ends["after"]):
        if end:
            added.append(f"{len(end)} at the {side} ({' '.join(map(str, end))})")
    line = f"further elements fit: {' and '.join(added)}" if added else "no further element fits"
    if not complete:
        line += "; the search was cut short"
    return replace(result, details=[*result.details, line], data=result.data | ends)


def _check_bare(bare: BareColouring, lengths: Sequence[int], guess: Guess, jobs: int | None) -> Result:
    colours = bare.unrolled()
    if bare.cyclic:
        found = cyclic_violation(bare.colours, lengths, guess, jobs)
    else:
        found = violation(guided(colours, guess), dict(enumerate(lengths)), jobs)
    verdict = verdict_on(found, len(colours), lengths, bare.symbols, bare.first)
    result = report(verdict, certify(explicit(colours), len(colours), lengths))
    if not bare.cyclic:
        return result
    period = len(bare.colours)
    line = f"take the terms modulo {period}" if found else f"good modulo {period}, and repeated for the bound"
    return replace(result, details=[line], data=result.data | {"period": period})


def _measure(bare: BareColouring, guess: Guess, jobs: int | None) -> Result:
    """With no length to check, find the longest progressions and the bound that follows from them."""
    if bare.doubt:  # every sequence would be valid
        raise InputError(bare.doubt)
    colouring, k = guided(bare.colours, guess), len(bare.symbols)
    longest = [longest_progression(colouring, colour, jobs) for colour in range(k)]
    lengths = avoided(longest)
    each = ", ".join(f"{terms} in colour {name}" for name, terms in zip(bare.symbols, longest, strict=True))
    lines = [f"no length was given; the longest progressions have these many terms: {each}"]
    if len(set(lengths)) > 1:
        lines.append(f"so also {verdict_on(None, colouring.n, [max(lengths)] * k).message}")
    certificate = certify(explicit(bare.colours), colouring.n, lengths)
    result = report(verdict_on(None, colouring.n, lengths), certificate, *lines)
    return replace(result, data=result.data | {"longest": longest})
