"""``discover``: from a family and a size to a verified result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from streamline.certificate.format import Certificate
from streamline.discovery import (
    kinds,  # noqa: F401, which registers the built-in kinds of problem
)
from streamline.discovery.request import Generators, SearchRequest
from streamline.discovery.spaces import kind  # noqa: F401, likewise
from streamline.errors import InputError, OutOfTime
from streamline.family.family import Family, load_family
from streamline.files import PathLike, protecting
from streamline.portfolio.registry import kind_of
from streamline.portfolio.stops import words_for
from streamline.result import Result, Status, none, unknown
from streamline.run.deadline import Deadline
from streamline.run.watchdog import alarm_at
from streamline.sat.solvers import check_solver

Sizes = Sequence[int | Sequence[int]]


def discover(
    family: Family | PathLike,
    size: int | Sequence[int],
    *,
    train: Sizes = (),
    middle: Sizes = (),
    impose: Sequence[str] = (),
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    solver: str = "pycosat",
    scheduler: str | None = None,
    group: Generators | None = None,
    on: str | None = None,
    replay: Certificate | PathLike | None = None,
    ledger: PathLike | None = None,
    engines: Sequence[str] = (),
    method: str | None = None,
    proof: PathLike | None = None,
    breaking: str = "auto",
    improved: Callable[[Result], object] | None = None,
    within: Generators | None = None,
    start: Certificate | PathLike | None = None,
) -> Result:
    """Search over the model's symmetries for a solution of ``size``, by block in ``result["values"]``.

    ``train`` gives small sizes to learn from, and ``middle`` larger ones on which what was learned races.
    ``start`` is a certificate or a list of members, of this size or a near one, to begin with.
    Each of these takes the place of the search over groups:

    - ``group`` is a file of generators, or a list of them as texts, lists of images or ``Symmetry`` objects.
      ``on`` says what they permute, if not the variables. A name such as ``PSL(2,11)`` stands for each action.
    - ``within`` is a group, given in the same ways, whose subgroups are tried.
    - ``replay`` is a certificate, whose streamliner is imposed again.
    - ``impose`` names streamliners as an earlier run printed them.
    - ``method`` searches the plain model and breaks its symmetry that way, as ``count`` does.

    With an objective the search goes on until it has proved the optimum or time runs out, and ``improved``
    is given each better result. ``ledger`` is a file from which a search resumes. ``engines`` restricts the
    engines. ``proof`` is a file for a DRAT proof that there is no solution, or none with the given group.
    ``breaking`` says what becomes of an imported model's symmetry breaking: auto, drop or keep.
    """
    deadline = Deadline.after(time_limit)
    try:
        with alarm_at(deadline):
            family = family if isinstance(family, Family) else load_family(family)
    except OutOfTime as error:
        return unknown(words_for(error), ranking=[], excluded=False)
    target = family.size(size)
    check_solver(solver)
    ways = {
        "--group": group is not None,
        "--within": within is not None,
        "--start": start is not None,
        "--replay": replay is not None,
        "--impose": impose,
        "--break": method,
    }
    if len(chosen := [flag for flag, given in ways.items() if given]) > 1:
        raise InputError(f"give {chosen[0]} or {chosen[1]}, not both")
    if proof is not None and (within is not None or start is not None):
        raise InputError(f"--proof is about one group or none, so it does not go with {chosen[0]}")
    if on is not None and group is None and within is None:
        raise InputError("--on says what the generators of --group permute, and there is no --group")
    if len(impose) == 1:
        from streamline.discovery.prescribed.lists import is_action_title

        if is_action_title(impose[0]):
            group, impose = impose[0], ()
    small, between = [*map(family.size, train)], [*map(family.size, middle)]
    best: list[Result] = []

    def keep(better: Result) -> None:
        best[:] = [better]
        if improved:
            improved(better)

    request = SearchRequest(
        family=family,
        size=target,
        train=small,
        middle=between,
        deadline=deadline,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        solver=solver,
        engines=engines,
        ledger=ledger,
        proof=proof,
        breaking=breaking,
        improved=keep,
        group=group,
        within=within,
        start=start,
        replay=replay,
        impose=impose,
        method=method,
        on=on,
    )
    try:
        with protecting(family.file, group, within, start, replay):
            result = _search(request)
    except (OutOfTime, KeyboardInterrupt) as error:  # it can also strike while the best is being described
        result = best[0] if best else unknown(words_for(error), ranking=[])
    return _with_verdict_on_group(result, is_given=group is not None or within is not None)


def _search(request: SearchRequest) -> Result:
    with alarm_at(request.deadline):
        if reason := request.family.why_none(request.size):
            details = ["no proof was written: this is the family's own argument"] if request.proof else []
            return replace(none(reason), details=details)
        stated = request.family.stated(request.size)
    return kind_of(stated).search(stated, request)


def _with_verdict_on_group(result: Result, is_given: bool) -> Result:
    """``excluded`` says whether a given group was refuted, and then the summary repeats the group."""
    is_refuted = result.status is Status.UNKNOWN and result.data.get("excluded", False)
    result.data["excluded"] = is_refuted or (is_given and result.status is Status.NONE)
    if is_refuted and (group := result.data.get("group")) and str(group) not in result.summary:
        result.summary = f"{result.summary}: {group}"
    return result
