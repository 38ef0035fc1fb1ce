from .driver import Driver, run_together
from .problem import Problem, Quotient, Subproblem
from .registry import Engine, ProblemKind, Source, register, unregister
from .stops import Stop
from .tries import Batch, Exhausted, Find, Report, Slice, State, Trial

__all__ = [
    "Batch",
    "Driver",
    "Engine",
    "Exhausted",
    "Find",
    "Problem",
    "ProblemKind",
    "Quotient",
    "Report",
    "Slice",
    "Source",
    "State",
    "Stop",
    "Subproblem",
    "Trial",
    "register",
    "run_together",
    "unregister",
]
