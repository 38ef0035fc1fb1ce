from .conjecturing import learn
from .detection import Stabiliser, generating_subset, stabiliser
from .imported.groups import inspect_model
from .imported.solving import solve_cpmpy, solve_file
from .inspection import Findings, inspect_file, inspect_solution
from .search import discover
from .selection import Selection, select
from .solving import solve_formula
from .streamliner import Streamliner

__all__ = [
    "Findings",
    "Selection",
    "Stabiliser",
    "Streamliner",
    "discover",
    "generating_subset",
    "inspect_file",
    "inspect_model",
    "inspect_solution",
    "learn",
    "select",
    "solve_cpmpy",
    "solve_file",
    "solve_formula",
    "stabiliser",
]
