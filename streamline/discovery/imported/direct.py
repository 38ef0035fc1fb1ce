"""CP-SAT on a model's own integers, for the arithmetic that is too wide for the search over symmetries."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.util import find_spec
from typing import Any, NamedTuple

from streamline.discovery.conclusion import Conclusion
from streamline.errors import require
from streamline.importers import expressions as ex
from streamline.importers.expressions import Var
from streamline.importers.source import Source
from streamline.importers.statements import Definition
from streamline.options import options

# A variable with more values than this is taken for a quantity, such as a time. A lower limit would
# share the time with CP-SAT on more models that the search over symmetries solves better.
_MOST_LABELS = 64
_MOST_COLOURS = 8  # variables this small seldom make large products, so large designs are spared the look
_SECONDS_BETWEEN_REPORTS = 0.2  # each report is verified, and CP-SAT may find hundreds in a second


class Report(NamedTuple):
    """``proved`` says that there is no solution, or none better. It is None if CP-SAT cannot take the model."""

    solution: list[int] | None
    proved: bool | None = False


def suits(source: Source) -> bool:
    """Whether CP-SAT is installed and the model has a large product, or a quantity that it is free to choose.

    Values that must all differ are labels, however many they are.
    """
    if all(variable.size <= _MOST_COLOURS for variable in source.variables) or not find_spec("ortools"):
        return False
    most = _MOST_COLOURS if source.goal else _MOST_LABELS  # CP-SAT is often the one to prove an optimum
    wide = {variable for variable in source.variables if variable.size > most}
    defined = [pair for statement in source.statements for pair in statement.defines]
    wide -= {variable for variable, _ in defined}
    if source.goal and isinstance(source.goal.expression, Var):
        wide.discard(source.goal.expression)
    conditions = [each.condition for each in source.statements if not isinstance(each, Definition)]
    for node in ex.nodes_under([*conditions, *(e for _, e in defined)]):
        if node.op == "mul" and node.high - node.low > options.wide_values:
            return True
        if node.op == "all_different":
            wide.difference_update(node.args)
    return bool(wide)


def conclusion(seconds: float) -> Conclusion:
    """How a solution that took this long was found."""
    data = {"group_order": 1, "engine": "cp-sat", "search_seconds": round(seconds, 3)}
    return Conclusion(
        facts={"symmetries": []}, details=["CP-SAT found it, with no symmetry imposed"], data=data
    )


def reports(text: str, kept: int, seconds: float, seed: int, workers: int) -> Iterator[Report]:
    """Solutions as they improve, with the values of the first ``kept`` variables, and then the last word."""
    helper = require("ortools.sat.python.cp_model_helper", "ortools")
    model, solver, parameters = helper.CpModelProto(), helper.SolveWrapper(), helper.SatParameters()
    if not model.parse_text_format(text):  # a number is past 64 bits, and only half the model was read
        yield Report(None, None)
        return
    parameters.absolute_gap_limit = 0  # any other gap is measured in floats, which blur large objectives
    parameters.num_workers, parameters.random_seed = workers, seed % 2**31
    parameters.max_time_in_seconds, parameters.catch_sigint_signal = seconds, False
    solver.set_parameters(parameters)
    found: list[Any] = []

    class Listener(helper.SolutionCallback):  # type: ignore[name-defined]
        def OnSolutionCallback(self) -> None:
            found.append(self.Response())

    listener = Listener()
    solver.add_solution_callback(listener)
    with ThreadPoolExecutor(1) as thread:
        solving, reported = thread.submit(solver.solve, model), 0
        while not wait([solving], _SECONDS_BETWEEN_REPORTS).done:
            if len(found) > reported:
                reported = len(found)
                yield Report(list(found[reported - 1].solution)[:kept])
    last, statuses = solving.result(), helper.CpSolverStatus
    verdicts = {statuses.OPTIMAL: True, statuses.INFEASIBLE: True, statuses.MODEL_INVALID: None}
    yield Report(list(last.solution)[:kept] if len(last.solution) else None, verdicts.get(last.status, False))
