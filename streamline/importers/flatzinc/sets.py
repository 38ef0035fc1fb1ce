"""Set variables, and domains for those that MiniZinc declares with none."""

from collections.abc import Iterable
from typing import Any

from streamline.errors import InputError
from streamline.importers.expressions import Var
from streamline.importers.flatzinc import predicates
from streamline.importers.flatzinc.syntax import Call
from streamline.importers.statements import SetVar


class UnboundedSets:
    """Set variables that stay empty until every constraint has been read."""

    def __init__(self) -> None:
        self._waiting: dict[int, tuple[str, str]] = {}  # by the id of a variable: its name and its place

    def declare(self, name: str, place: str) -> SetVar:
        """A new variable, which the caller must keep."""
        variable: SetVar = {}
        self._waiting[id(variable)] = name, place
        return variable

    def bound(self, calls: Iterable[Call]) -> list[Var]:
        """Give each the possible members of the sets that it must lie within, and return their Booleans."""
        waiting, made = self._waiting, []
        inclusions = [each for call in calls for each in _inclusions(call)] if waiting else []
        count = None
        while count != len(waiting):
            count = len(waiting)
            for inner, outer in inclusions:
                if id(inner) in waiting and all(id(each) not in waiting for each in outer):
                    name, _ = waiting.pop(id(inner))
                    inner |= set_variable(name, sorted(set().union(*map(predicates.members, outer))))
                    made += inner.values()
        for name, place in waiting.values():
            raise InputError(f"{place}: the set variable {name} is unbounded; give it a domain")
        return made


def set_variable(name: str, members: Iterable[int]) -> SetVar:
    """A Boolean for each possible member."""
    return {member: Var(f"({member} in {name})", range(2), helper=True) for member in members}


def _inclusions(call: Call) -> list[tuple[Any, list[Any]]]:
    """Sets that the constraint puts within the union of some others."""
    match predicates.plain_name(call.name), call.args:
        case ("set_eq", ""), [a, b]:
            found = [(a, [b]), (b, [a])]
        case (("set_subset", ""), [a, b]) | (("set_superset", ""), [b, a]):
            found = [(a, [b])]
        case ("set_union" | "set_symdiff", ""), [a, b, result]:
            found = [(result, [a, b])]
        case ("set_intersect", ""), [a, b, result]:
            found = [(result, [a]), (result, [b])]
        case ("set_diff", ""), [a, _, result]:
            found = [(result, [a])]
        case ("set_element", ""), [_, list(sets), result]:
            found = [(result, sets)]
        case _:
            found = []
    return [pair for pair in found if all(isinstance(each, dict | range | frozenset) for each in pair[1])]
