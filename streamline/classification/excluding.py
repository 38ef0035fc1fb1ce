"""``exclude``: whether any solution has an automorphism of a given prime order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from streamline.certificate.format import Certificate
from streamline.classification.cases import Element, ElementCases, Verdict
from streamline.classification.subject import Subject
from streamline.errors import InputError, OutOfTime
from streamline.family.family import Family, load_family
from streamline.files import PathLike, make_folder
from streamline.portfolio.stops import CUT_SHORT, words_for
from streamline.result import Result, Status
from streamline.run.deadline import Deadline
from streamline.run.workers import call, stream
from streamline.sat.solvers import check_solver

_FIRST_SECONDS = 0.5  # for each case, in which most fall
_GROWTH = 4  # from one round to the next. Each starts afresh, so less repeats more work
_LEAST_ROUNDS = 2  # once a solution is found; without a time limit the other cases then stay open
_LARGEST_PRIME = 10**12  # no group of a model that fits in memory has an element of a larger order


@dataclass
class _Case:
    element: Element
    verdict: Verdict = Verdict.OPEN
    certificate: Certificate | None = None
    proof: dict[str, Any] = field(default_factory=dict)


def exclude(
    family: Family | PathLike,
    size: int | Sequence[int],
    order: int,
    *,
    proof: PathLike | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> Result:
    """Prescribe one element from each class of this prime ``order`` in the model's group.

    ``result["excluded"]`` says whether all of ``result["cases"]`` are refuted, and the result has the certificate
    of a solution if one is found. The folder ``proof`` gets a formula and a checked DRAT proof for each refutation.
    """
    deadline = Deadline.after(time_limit)
    family = family if isinstance(family, Family) else load_family(family)
    subject = Subject(family, family.size(size))
    _check_prime(order)
    if reason := family.why_none(subject.size):
        data = {"order": order, "excluded": True, "cases": []}
        return Result(Status.DONE, f"{subject} has no solution at all: {reason}", data=data)
    if proof is not None:
        check_solver("cadical")
        if subject.model.lazy:
            raise InputError("--proof takes a model with no lazy constraint")
    folder = None if proof is None else make_folder(proof)
    searches, cases, why = ElementCases(subject, order), None, ""
    try:
        cases = list(map(_Case, call(searches.elements, deadline)))
        for round_ in count():
            seconds = _FIRST_SECONDS * _GROWTH**round_
            _search_exhaustively(searches, _open(cases), seconds, deadline, jobs)
            for case in _open(cases) if round_ else ():
                case.verdict, case.certificate = searches.discovered(
                    case.element, deadline.within(seconds), seed, jobs
                )
                deadline.check()
            is_enough = time_limit is None and round_ + 1 >= _LEAST_ROUNDS and _found(cases)
            if is_enough or not _open(cases):
                break
            if folder:
                _prove(searches, cases, folder, deadline, seconds)
        if folder:
            _prove(searches, cases, folder, deadline, math.inf)
    except CUT_SHORT as stop:
        why = words_for(stop)
    return _described(subject, order, cases, why, folder)


def _check_prime(order: int) -> None:
    if not 2 <= order <= _LARGEST_PRIME:
        raise InputError(f"the order must be a prime from 2 to {_LARGEST_PRIME:,}, and {order} is none")
    if factor := next((each for each in range(2, math.isqrt(order) + 1) if order % each == 0), None):
        raise InputError(
            f"the order must be a prime; an automorphism of order {order} has a power of order {factor}, so try that"
        )


def _open(cases: list[_Case]) -> list[_Case]:
    return [case for case in cases if case.verdict is Verdict.OPEN]


def _found(cases: list[_Case]) -> list[_Case]:
    return [case for case in cases if case.verdict is Verdict.FOUND]


def _search_exhaustively(
    searches: ElementCases, cases: list[_Case], seconds: float, deadline: Deadline, jobs: int | None
) -> None:
    def work() -> Iterator[tuple[int, tuple[Verdict, Certificate | None]]]:
        return enumerate(searches.searched(case.element, seconds) for case in cases)

    if cases and searches.are_small:
        with closing(stream([work], deadline, jobs)) as answers:
            for _, (number, answer) in answers:
                cases[number].verdict, cases[number].certificate = answer


def _prove(
    searches: ElementCases, cases: list[_Case], folder: Path, deadline: Deadline, seconds: float
) -> None:
    for number, case in enumerate(cases, 1):
        if case.verdict is Verdict.REFUTED and not case.proof:
            path = folder / f"order-{searches.order}-case-{number}.drat"
            with suppress(OutOfTime):
                case.proof = call(partial(searches.proved, case.element, path), deadline.within(seconds))
            deadline.check()


def _described(
    subject: Subject, order: int, cases: list[_Case] | None, why: str, folder: Path | None
) -> Result:
    if cases is None:
        summary = f"{why} before the classes of elements were listed"
        return Result(
            Status.UNKNOWN, summary, data={"order": order, "excluded": False, "cases": [], "reason": summary}
        )
    found, undecided = _found(cases), _open(cases)
    refuted = [case for case in cases if case.verdict is Verdict.REFUTED]
    tally = (
        f"{len(refuted):,} of {len(cases):,} {'class' if len(cases) == 1 else 'classes'} of elements refuted"
    )
    data = {"order": order, "excluded": len(refuted) == len(cases), "cases": list(map(_as_data, cases))}
    details = [_line(number, case) for number, case in enumerate(cases, 1)]
    if folder and any(case.proof for case in cases):
        details.append("each proof is of its formula alone: the encoding and the list of classes are trusted")
    if folder and (lacking := sum(not case.proof for case in refuted)):
        details.append(f"{why} before {lacking:,} of the refutations had their proofs")
    if found:
        summary = f"a solution of {subject} has an automorphism of order {order}; {tally}"
        return Result(Status.DONE, summary, details, data, found[0].certificate)
    if undecided:
        return Result(Status.UNKNOWN, f"{why}; {tally}", details, data | {"reason": f"{why}; {tally}"})
    reason = tally if cases else "the model's group has no element of that order"
    return Result(
        Status.DONE, f"no solution of {subject} has an automorphism of order {order}: {reason}", details, data
    )


def _as_data(case: _Case) -> dict[str, Any]:
    element, excluded = case.element, case.verdict is Verdict.REFUTED
    data = {
        "cycle_type": element.cycle_type,
        "element": element.text,
        "status": case.verdict,
        "excluded": excluded,
    }
    return data | case.proof


def _line(number: int, case: _Case) -> str:
    proof = f", with the checked proof {case.proof['proof']}" if case.proof else ""
    return f"case {number}, {case.element.cycle_type}: {case.verdict}{proof}"
