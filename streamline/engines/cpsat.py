"""The CP-SAT engine of OR-Tools, an extra. It suits the weighted sums that orbits make of counting."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from streamline.engines.answers import REFUTED, UNDECIDED, Reply, Request, feasible
from streamline.engines.flat import Flat
from streamline.errors import require
from streamline.model.tables import GOAL

MAX_LITERALS = 3_000_000
_LITERALS_A_SECOND = 300_000  # loading; a try that could do little else waits for a higher effort
_PRESOLVE_FROM = 1.0  # of effort. Probing and symmetry detection would use up a shorter try
_PACE = 0.6  # CP-SAT's units of counted work in a second
_OVERRUN = 3, 0.2  # some of its work goes uncounted, so it also stops at this multiple plus these seconds
_CLIMB_UP_TO = 1.0  # of effort. A longer try stops at its first solution, which is then saved at once


def cp_sat(flat: Flat, request: Request) -> Reply | None:
    """The engine."""
    if flat.size > MAX_LITERALS:
        return None
    if flat.size > max(request.effort, 0.05) * _LITERALS_A_SECOND:
        return UNDECIDED
    # cp_model itself imports pandas, which would cost each worker a second.
    helper = require("ortools.sat.python.cp_model_helper", "ortools")
    model, solver = helper.CpModelProto(), helper.SolveWrapper()
    if not model.parse_text_format(model_text(flat, request)):  # which would leave half a model
        return None
    solver.set_parameters(_parameters(helper, flat, request))
    response = solver.solve(model)
    if len(response.solution):
        return feasible(flat, np.array(list(response.solution)))
    if response.status == helper.CpSolverStatus.MODEL_INVALID:  # its sums would overflow
        return None
    return REFUTED if response.status == helper.CpSolverStatus.INFEASIBLE else UNDECIDED


def _parameters(helper: Any, flat: Flat, request: Request) -> Any:
    parameters = helper.SatParameters()
    parameters.num_workers = 1
    parameters.catch_sigint_signal = False
    parameters.random_seed = request.seed % 2**31
    parameters.permute_variable_randomly = True
    parameters.max_deterministic_time = request.effort * _PACE
    parameters.max_time_in_seconds = _OVERRUN[0] * request.effort + _OVERRUN[1]
    parameters.stop_after_first_solution = request.effort > _CLIMB_UP_TO
    # The linear relaxation bounds a goal well, and mostly slows the search for an exact design.
    parameters.linearization_level = 2 if flat.has_goal else int(request.seed % 4 == 0)
    if request.effort < _PRESOLVE_FROM:
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.max_presolve_iterations = 1
    return parameters


def model_text(flat: Flat, request: Request) -> str:
    """The model in the text format, which loads far faster than calls from Python would build it."""
    return "\n".join(_lines(flat, request))


def _lines(flat: Flat, request: Request) -> Iterator[str]:
    gates = np.flatnonzero(np.diff(flat.cell_start) > 1)
    yield "variables{domain:[1,1]}" + "variables{domain:[0,1]}" * (flat.variables - 1 + len(gates))
    negations = _references(flat.nogood_literals ^ 1)
    for first, end in pairwise(flat.nogood_start.tolist()):
        yield f"constraints{{bool_or{{literals:{negations[first:end]}}}}}"

    cells = flat.cell_literals[flat.cell_start[:-1]] >> 1
    cells[gates] = flat.variables + np.arange(len(gates))
    inputs, starts = _references(flat.cell_literals), flat.cell_start.tolist()
    for cell, gate in zip(gates.tolist(), cells[gates].tolist(), strict=True):
        own = inputs[starts[cell] : starts[cell + 1]]
        yield f"constraints{{enforcement_literal:{gate} bool_and{{literals:{own}}}}}"
        yield f"constraints{{enforcement_literal:{own} bool_and{{literals:{gate}}}}}"

    variables, weights = cells.tolist(), flat.weight.tolist()
    for row, (first, end) in enumerate(pairwise(flat.row_start.tolist())):
        terms = f"vars:{variables[first:end]} coeffs:{weights[first:end]}"
        yield f"constraints{{linear{{{terms} domain:[{flat.low[row]},{flat.high[row]}]}}}}"
        if row == GOAL and request.climb and end > first:
            yield f"objective{{vars:{variables[first:end]} coeffs:{[-w for w in weights[first:end]]}}}"
    if request.start is not None:
        values = request.start.astype(int).tolist()
        yield f"solution_hint{{vars:{list(range(flat.variables))} values:{values}}}"


def _references(literals: np.ndarray) -> list[int]:
    """CP-SAT writes the negation of v as -v - 1."""
    return list(((literals >> 1) ^ -(literals & 1)).tolist())
