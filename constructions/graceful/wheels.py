"""Double wheels by internal symmetry: the streamliners of Heule and Walsh, and longer runs for any size."""

from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from constructions.graceful.model import double_wheel, wheel_certificate
from constructions.graceful.named import checked_size, named_graph
from constructions.graceful.reporting import labelled
from streamline.certificate.format import provenance
from streamline.errors import OutOfTime, check_range
from streamline.model.problem import Model
from streamline.model.terms import apply
from streamline.options import options
from streamline.result import Result, none, unknown
from streamline.run.deadline import Deadline
from streamline.run.workers import call
from streamline.sat.encoding import encode, restriction
from streamline.sat.search import find_solution
from streamline.sat.solvers import attempt, check_solver
from streamline.symmetry.maps import symmetry
from streamline.verify.graceful import MAX_WHEEL, labelled_graph

_PAPER_UP_TO = 24  # the largest wheel in the paper
_LONGEST_EXPLICIT = 500  # labels; a longer list is stored as runs
_EFFORT = 5_000_000  # propagations, after which it is quicker to open another vertex than to go on
_SHORTER_RUNS = 4  # lengths of the paper's σ+2 that are tried before it is dropped


class _Labelling(NamedTuple):
    labels: np.ndarray
    symmetries: list[str]
    notes: list[str]


def label_double_wheel(
    n: int,
    *,
    method: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str = "pycosat",
) -> Result:
    """Label the double wheel DW_n gracefully. ``result["labels"]`` has the hub's label and then each rim's.

    The default is the method ``paper`` up to the paper's own size, and ``runs`` beyond.
    """
    checked_size("double-wheel", n)
    check_range("n", n, 3, MAX_WHEEL)
    method = method or ("paper" if n <= _PAPER_UP_TO else "runs")
    if method not in ("paper", "runs"):
        from constructions.graceful.graphs import label_graph

        graph = named_graph("double-wheel", n)
        return label_graph(graph, method=method, time_limit=time_limit, seed=seed, solver=solver)
    check_solver(solver)
    search = _by_paper if method == "paper" else _by_runs
    try:
        outcome = call(lambda: search(n, solver, seed), Deadline.after(time_limit))
    except OutOfTime:
        return unknown("the time limit ended the search")
    if outcome is None:
        return none(f"DW_{n} is not graceful: with no symmetry imposed, {solver} finds no labelling to exist")
    labels, symmetries, notes = outcome
    certificate = wheel_certificate(
        n, _witness(labels), provenance(method=method, seed=seed, symmetries=symmetries)
    )
    edges = labelled_graph(certificate).edges
    return labelled(certificate, labels, range(len(labels)), edges, *notes, f"completed by {solver}")


def _by_paper(n: int, solver: str, seed: int) -> _Labelling | None:
    """σ4n and σ+2, weakened step by step while they leave no solution."""
    model = double_wheel(n)
    notes: list[str] = []
    hub, rims = model.blocks["hub"].numbers, model.blocks["rims"].numbers
    top = symmetry(model, "σ4n", hub, values=lambda v: v if v == 4 * n else -1, partial=True)

    def stages() -> Iterator[tuple[str, list[Any], dict[int, int]]]:
        for last in range(n - 1, max(n - 1 - _SHORTER_RUNS, 2), -1):
            shift = {v: v + 2 for v in range(1, last - 1)}.get
            step = symmetry(model, "σ+2", rims[:, :-2], rims[:, 2:], values=shift, partial=True)
            yield f"σ4n, and σ+2 on the labels 1 to {last}", [top, step], {rims[0, 0]: 1, rims[1, 0]: 2}
        yield "σ4n alone", [top], {}
        yield "nothing", [], {}

    for words, symmetries, fixed in stages():
        labels = find_solution(model, symmetries, restriction(model, fixed), solver=solver, seed=seed)
        if labels is not None:
            return _Labelling(labels, [each.name for each in symmetries], [*notes, f"imposed {words}"])
        notes.append(f"no labelling has {words}, so that was weakened")
    return None


def _by_runs(n: int, solver: str, seed: int) -> _Labelling | None:
    """Carry σ+2 through the low labels, and σ-2 through the high ones, along both rims.

    With the hub at 4n, the zigzag 1, 4n - 1, 3, 4n - 3, ... gives the spokes every odd difference and the
    rims every even one. It only fails to close into two cycles. So a few vertices at each end of each rim
    stay open, and the problem left to the solver has the same size for every n.
    """
    place, notes = np.arange(2 * n), []
    zigzag = np.where(place % 2, 4 * n - place, place + 1).reshape(2, n)
    for width in count(options.rim_ends):
        if 2 * width + 3 > n:
            return _by_paper(n, solver, seed)
        rims = zigzag.copy()
        rims[:, :width] = rims[:, -width:] = -1
        encoding = encode(_gaps(rims, width))
        if (truth := attempt(encoding.cnf, solver=solver, seed=seed, effort=_EFFORT).model) is not None:
            rims[:, np.arange(-width, width)] = 4 * n - encoding.decode(truth).reshape(2, -1)
            notes.append(f"imposed σ4n, σ+2 and σ-2 on all but {2 * width} vertices of each rim")
            return _Labelling(np.append(4 * n, rims), ["σ4n", "σ+2", "σ-2"], notes)
        notes.append(f"found none with {2 * width} vertices of each rim left open, so that was weakened")
    raise AssertionError


def _gaps(rims: np.ndarray, width: int) -> Model:
    """The variables are the differences on the open spokes, which with the rim edges make all that are missing."""
    top, kept = 2 * rims.size, rims[:, width:-width]
    missing = np.ones(top + 1, bool)
    missing[0] = missing[top - kept] = missing[np.abs(np.diff(kept))] = False
    # Numbering the missing differences keeps the model small. Any other difference becomes -1, which is taken.
    ranks = {value: rank for rank, value in enumerate(np.flatnonzero(missing).tolist())}
    model = Model()
    spokes = model.variables("spokes", (2, 2 * width), list(ranks))
    paths = np.column_stack([top - kept[:, -1], spokes, top - kept[:, 0]])
    differences = [*spokes.flat, *abs(np.diff(paths)).flat]
    model.all_different([-1, *(apply(lambda value: ranks.get(value, -1), each) for each in differences)])
    return model


def _witness(labels: np.ndarray) -> dict[str, Any]:
    """For a large wheel, the arithmetic runs among the even vertices and among the odd ones."""
    if len(labels) <= _LONGEST_EXPLICIT:
        return {"kind": "explicit", "labels": labels.tolist()}
    runs = []
    for parity in 0, 1:
        own = labels[parity::2]
        starts = np.append(0, np.flatnonzero(np.diff(own, 2)) + 2)
        for start, run in zip(starts.tolist(), np.split(own, starts[1:]), strict=True):
            step = int(run[1] - run[0]) if len(run) > 1 else 0
            runs.append([2 * start + parity, 2, int(run[0]), step, len(run)])
    return {"kind": "runs", "runs": runs}
