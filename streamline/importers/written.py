"""A model as its author stated it, in any of the languages that we read."""

from dataclasses import dataclass, field
from typing import Any

from streamline.importers.expressions import Var
from streamline.importers.statements import Array, Cell, Goal, Statement, Values


@dataclass(eq=False)
class Written:
    """A model that was read. ``omitted`` names the marked constraints that never reached us.

    ``data`` is what a certificate must record, beside the model's file, to say which problem this is, and
    ``notes`` are remarks for the user on how the file was read. ``links`` are the Booleans that spell out a
    lex ordering, and are to leave the model with it. With ``as_declared`` a translation keeps each array whole, with
    its declared values and ahead of all other variables, so that the author's own group can act on it. With
    ``for_search`` only the existence of solutions and the objective matter, and not their number.
    """

    name: str
    variables: list[Var] = field(default_factory=list)
    arrays: dict[str, Array] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    goal: Goal | None = None
    omitted: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    links: set[Var] = field(default_factory=set)
    as_declared: bool = False
    for_search: bool = False

    def named(self, values: Values) -> dict[str, Any]:
        """A solution by the author's names: arrays as nested lists, and a set as the list of its members."""
        return {
            name: array.nested([_value(cell, values) for cell in array.cells])
            for name, array in self.arrays.items()
        }


def _value(cell: Cell, values: Values) -> Any:
    if isinstance(cell, dict):
        return [member for member, inside in cell.items() if _value(inside, values)]
    return values[cell] if isinstance(cell, Var) else cell
