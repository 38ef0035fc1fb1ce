"""The format ``checker``: one Python file that holds a solution and its constraints, for a referee.

Its code is that of ``standalone/``, which needs only the standard library. The data is written in front of it.
"""

import operator
from collections.abc import Hashable
from importlib import resources
from itertools import product
from typing import Any

import numpy as np

from streamline.documents.objects import Solved
from streamline.errors import InputError
from streamline.model.constraints import AllDifferent, Constraint, Nogoods, Sum, Table
from streamline.model.problem import Model
from streamline.model.spaces.counts import Integers, Tally
from streamline.model.spaces.sets import Sets
from streamline.model.spaces.space import Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations, Words
from streamline.model.terms import Term, Variable

_OPENING = '''\
"""Checks one solution against the constraints of its model. Run it with Python 3; it needs no package.

It exits with 0 if the solution in VALUES is valid, and otherwise says why not and exits with 1.
"""

'''
_SIGNS = {operator.add: "+", operator.sub: "-", operator.mul: "*", operator.mod: "%", operator.floordiv: "//"}
_SIGNS |= {operator.eq: "==", operator.ne: "!=", operator.lt: "<", operator.le: "<="}


def checker(solved: Solved) -> str:
    """The whole file."""
    values = "".join(f"    {name!a}: {_rows(each)},\n" for name, each in solved.values.items())
    data = f"TITLE = {solved.title!a}\nVALUES = {{\n{values}}}\n"
    data += f"CLAIMED_OBJECTIVE = {solved.certificate.claim.get('objective')}\n"
    data += _of_sets(solved.sets) if solved.sets else _Variables(solved.variables[0]).text()
    code = resources.files(__package__).joinpath("standalone", "sets.py" if solved.sets else "variables.py")
    text = code.read_text(encoding="utf-8")
    before, _, after = text[text.index("import ") :].partition("# DATA\n")
    return _OPENING + before + data + after.partition("# END OF DATA\n")[2]


def _rows(values: np.ndarray) -> str:
    if values.ndim < 2 or not len(values):
        return str(values.tolist())
    return "[\n" + "".join(f"        {row},\n" for row in values.tolist()) + "    ]"


def _of_sets(sets: Sets) -> str:
    spaces = [*(chosen.space for chosen in sets.chosen.values()), *(rule.parts for rule in sets.rules)]
    fields = {space.q: space.field for space in spaces if isinstance(space, Subspaces)}
    tables = {q: {"add": field.add.tolist(), "mul": field.mul.tolist()} for q, field in fields.items()}
    lines = [f"OBJECTIVE = {sets.goal!a}", f"FIELDS = {tables}", "SETS = {"]
    for name, chosen in sets.chosen.items():
        clashes = chosen.space.listed()[chosen.clashes].tolist() if len(chosen.clashes) else []
        rules = {"space": _space(chosen.space), "sizes": _ranges(chosen.sizes), "meets": sorted(chosen.meets)}
        lines.append(f"    {name!a}: {rules | {'clashes': clashes}},")
    lines += ["}", "RULES = ["]
    for rule in sets.rules:
        tallies = [_tally(tally, sets) for tally in rule.demand.tallies]
        parts = _space(rule.parts) if rule.part is None else None
        stated = {"for_all": parts, "counts": tallies, "totals": _ranges(rule.demand.allowed)}
        lines.append(f"    {stated!a},")
    return "\n".join([*lines, "]\n"])


def _space(space: Space) -> tuple[Any, ...]:
    if isinstance(space, Subsets):
        return "subsets", space.n, space.k
    if isinstance(space, Words):
        return "words", space.n, space.q
    if isinstance(space, Permutations):
        return "permutations", space.n, space.n
    assert isinstance(space, Subspaces)
    return "subspaces", space.n, space.k, space.q


def _ranges(integers: Integers) -> list[tuple[int | None, ...]]:
    return [tuple(end if isinstance(end, int) else None for end in ends) for ends in integers.ranges]


def _tally(tally: Tally, sets: Sets) -> dict[str, Any]:
    counted: dict[str, Any] = {"set": tally.name, "times": tally.times}
    if tally.meets is not None:
        return counted | {"meets": sorted(tally.meets)}
    return counted | {"among": sets.chosen[tally.name].space.listed()[list(tally.members or ())].tolist()}


class _Variables:
    """Writes terms as Python, in which ``v`` has all the values. A user's own function becomes its table."""

    def __init__(self, model: Model) -> None:
        if model.lazy:
            raise InputError(
                "a checker cannot hold a lazy constraint, which is Python code of the model's own"
            )
        self.model = model
        self._tables: dict[Hashable, tuple[int, str]] = {}

    def text(self) -> str:
        model = self.model
        blocks = {name: (block.numbers.shape, _domain(block.domain)) for name, block in model.blocks.items()}
        constraints = [f"    lambda v: {self._constraint(each)},\n" for each in model.constraints]
        objective = f"lambda v: sum({self._terms(model.objective.terms)})" if model.objective else "None"
        tables = [f"    {text},\n" for _, text in self._tables.values()]
        return (
            f"BLOCKS = {blocks!a}\nOBJECTIVE = {objective}\nTABLES = [\n{''.join(tables)}]\n"
            f"CONSTRAINTS = [\n{''.join(constraints)}]\n"
        )

    def _constraint(self, constraint: Constraint) -> str:
        match constraint:
            case AllDifferent(terms):
                return f"all_different({self._terms(terms)})"
            case Sum(terms, relation, bounds):
                return (
                    f"sum({self._terms(terms)}) {relation} {list(bounds) if relation == 'in' else bounds[0]}"
                )
            case Table(variables, rows):
                return f"[v[i] for i in {variables.tolist()}] in {rows.tolist()}"
            case Nogoods(variables, values):
                return f"none_taken(v, {variables.tolist()}, {values.tolist()})"
        raise InputError(f"a checker cannot hold a constraint of type {type(constraint).__name__}")

    def _terms(self, terms: tuple[Term, ...]) -> str:
        return f"[{', '.join(map(self._term, terms))}]"

    def _term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return f"v[{term.number}]"
        if not term.scope:
            return f"({int(term.evaluate([]))})"
        function, operands = (term.made_of or [None])[0], term.made_of[1:]
        function = getattr(function, "compare", function)
        if function in (abs, operator.neg):
            return f"{'abs' if function is abs else '-'}({self._term(operands[0])})"
        if function not in _SIGNS:
            return f"TABLES[{self._table(term)}][{', '.join(f'v[{each}]' for each in term.scope)},]"
        left, right = map(self._term, operands)
        if _is_sum(term) and _is_sum(operands[0]):
            left = left[1:-1]  # Python refuses more than 200 brackets in one another
        return f"({left} {_SIGNS[function]} {right})"

    def _table(self, term: Term) -> int:
        domains = [self.model.domains[variable] for variable in term.scope]
        table = term.table(self.model.domains)
        key = table.tobytes(), *(domain.tobytes() for domain in domains)
        if key not in self._tables:
            arguments = product(*(domain.tolist() for domain in domains))
            self._tables[key] = (
                len(self._tables),
                str(dict(zip(arguments, table.ravel().tolist(), strict=True))),
            )
        return self._tables[key][0]


def _is_sum(term: Term) -> bool:
    return bool(term.scope and term.made_of and term.made_of[0] in (operator.add, operator.sub))


def _domain(values: np.ndarray) -> range | list[int]:
    first, last = int(values[0]), int(values[-1])
    return range(first, last + 1) if last - first + 1 == len(values) else list(values.tolist())
