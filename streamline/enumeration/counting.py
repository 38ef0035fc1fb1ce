"""Counting solutions, and saying exactly what was counted."""

from collections.abc import Mapping, Sequence
from typing import Any

from streamline.breaking.names import method_names
from streamline.enumeration.search import Enumeration, solutions
from streamline.errors import InputError, OutOfTime
from streamline.family.family import Family, load_family
from streamline.files import PathLike
from streamline.model.problem import Model
from streamline.result import Result, Status, none, unknown
from streamline.run import progress
from streamline.run.deadline import Deadline
from streamline.run.watchdog import alarm_at
from streamline.symmetry.graphs import have_igraph
from streamline.symmetry.maps import Symmetry

_CLAIM_CLASSES = {"complete", "lex-leader", "short", "sbds", "sbds-1uip"}


def count(
    model: Model,
    symmetries: Sequence[Symmetry] = (),
    *,
    fixed: Mapping[Any, Any] | None = None,
    breaking: str = "none",
    limit: int | None = None,
    time_limit: float | None = None,
) -> Result:
    """How many ``solutions`` there are: ``result["count"]``, or if cut short ``result["at_least"]``."""
    methods = method_names(breaking)
    if not model.symmetries and _CLAIM_CLASSES.intersection(methods) and not have_igraph():
        raise InputError(
            "this model declares no symmetry, and finding its classes takes igraph: "
            "run pip install '.[automorphisms]' in Streamline's folder"
        )
    run = solutions(model, symmetries, fixed=fixed, breaking=breaking, limit=limit, time_limit=time_limit)
    try:
        with progress.bar("counting", unit=" solutions") as bar:
            for batch in run.batches():
                bar.update(len(batch))
    except KeyboardInterrupt:
        run.reason = "interrupted"
    except OutOfTime:
        run.reason = "the time limit ended the enumeration"

    imposed = [symmetry.name for symmetry in symmetries]
    data: dict[str, Any] = {"break": ",".join(methods) or "none", "broken": run.broken, "symmetries": imposed}
    data |= {"one_per_class": run.one_per_class, **run.statistics}
    counted = _counted(run, methods)
    if not run.complete:
        return unknown(f"{run.reason}; {counted} so far", at_least=run.count, **data)
    details = [f"imposed: {', '.join(imposed)}"] if imposed else []
    if methods:
        details.append(f"up to: {', '.join(run.up_to) or 'no symmetry, since none is known'}")
    return Result(Status.DONE, counted, details + run.notes, {"count": run.count, **data})


def count_family(
    family: Family | PathLike,
    size: int | Sequence[int],
    *,
    breaking: str = "none",
    limit: int | None = None,
    time_limit: float | None = None,
) -> Result:
    """``count`` for a family, its name or its file. A size that the family rules out is ``none`` at once."""
    deadline = Deadline.after(time_limit)
    method_names(breaking)  # a misspelt method is an error whatever the size
    try:
        with alarm_at(deadline):
            family = family if isinstance(family, Family) else load_family(family)
            if reason := family.why_none(size):
                return none(reason, count=0)
            model = family.model(size)
    except OutOfTime:
        return unknown("the time limit ended the building of the model", at_least=0)
    return count(model, breaking=breaking, limit=limit, time_limit=deadline.remaining)


def _counted(run: Enumeration, methods: Sequence[str]) -> str:
    if run.one_per_class:
        return "1 class of solutions" if run.count == 1 else f"{run.count:,} classes of solutions"
    counted = "1 solution" if run.count == 1 else f"{run.count:,} solutions"
    return f"{counted} left by {' and '.join(methods)}" if methods else counted
