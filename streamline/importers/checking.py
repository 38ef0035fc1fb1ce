"""A certificate of an imported model, against the constraints as their author wrote them.

The answer is never taken from the translation. It serves only to propose values for helper variables,
which a certificate leaves out, and these are then checked like any others.
"""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.importers.evaluation import substituted
from streamline.importers.expressions import Var, parts
from streamline.importers.statements import (
    KINDS,
    LEX,
    PRECEDENCE,
    Cell,
    Statement,
    Values,
    cell_names,
    shortened,
)
from streamline.importers.translation import translate
from streamline.importers.translation.reduction import followed, following
from streamline.importers.written import Written
from streamline.model.problem import Model
from streamline.model.terms import Variable
from streamline.run.collector import uncollected
from streamline.sat.search import find_solution
from streamline.verify.verdict import Verdict


class _Misfit(Exception):
    """A value that its cell cannot take."""


@uncollected()
def check_certificate(source: Written, certificate: Certificate) -> Verdict:
    """Whether the values satisfy every constraint but the marked ones and the kinds that it waives."""
    claimed = _claimed_objective(source, certificate)
    statements = _required(source, certificate)
    try:
        given = values_in(source, certificate)
    except _Misfit as misfit:
        return Verdict(False, str(misfit))
    values = _completed(source, statements, given, certificate.witness.get("helpers"))
    if isinstance(values, str):
        return Verdict(False, values)
    if problem := violation(source, statements, values):
        return Verdict(False, problem)

    what = f"a solution of {_problem_name(source, certificate)}"
    if kinds := _waived_kinds(certificate):
        what += f", apart from its {' and '.join(f'{kind}s' for kind in kinds)}"
    if source.goal is None:
        return Verdict(True, what)
    value = objective_of(source, values)
    if claimed not in (None, value):
        return Verdict(False, f"the objective is {value}, and not the {claimed} that is claimed")
    return Verdict(True, f"{what} with the objective {value}", {"objective": value})


def violation(source: Written, statements: list[Statement], values: Values) -> str | None:
    """The first thing wrong with these values, or None."""
    for variable in source.variables:
        if variable.domain is not None and values[variable] not in variable.domain:
            return f"{variable.name} = {values[variable]} is outside its domain"
    plain = [each for each in statements if each.holds is None]
    truth = dict(zip(plain, substituted([each.condition for each in plain], values), strict=True))
    for statement in statements:
        if not (statement.holds(values) if statement.holds else truth[statement] == 1):
            return f"this constraint fails: {statement}"
    return None


def objective_of(source: Written, values: Values) -> int:
    """The objective's value, by the source's own evaluation where it has one."""
    assert source.goal is not None
    if source.goal.value:
        return source.goal.value(values)
    (value,) = substituted([source.goal.expression], values)
    assert isinstance(value, int)
    return value


def values_in(source: Written, certificate: Certificate) -> dict[Var, int]:
    """The values that a certificate gives to the named variables."""
    named = certificate.witness.get("values")
    if certificate.witness.get("kind") != "explicit" or not isinstance(named, dict):
        raise InputError('the witness must be "explicit", with an object of "values"')
    if named.keys() != source.arrays.keys():
        raise InputError(f"the witness must give values for exactly: {shortened(', '.join(source.arrays))}")
    values: dict[Var, int] = {}
    for name, array in source.arrays.items():
        flat = _flat(named[name], [len(axis) for axis in array.axes], name)
        for label, cell, value in zip(cell_names(name, array.axes), array.cells, flat, strict=True):
            _assign(label, cell, value, values)
    return values


def _assign(label: str, cell: Cell, value: Any, values: dict[Var, int]) -> None:
    if cell is None:
        return
    if isinstance(cell, dict):
        if not isinstance(value, list) or any(type(member) is not int for member in value):
            raise InputError(f"the value of {label} must be a list of integers")
        if not set(value) <= cell.keys():
            raise _Misfit(f"{label} has a member outside its domain")
        for member, inside in cell.items():
            _assign(f"({member} in {label})", inside, int(member in value), values)
    elif type(value) is not int:
        raise InputError(f"the value of {label} must be an integer")
    elif isinstance(cell, Var) and cell.domain is not None and value not in cell.domain:
        raise _Misfit(f"{label} = {value} is outside its domain")
    elif (required := values.setdefault(cell, value) if isinstance(cell, Var) else cell) != value:
        raise _Misfit(f"{label} = {value}, where the model requires {required}")


def model_and_solution(source: Written, certificate: Certificate) -> tuple[Model, np.ndarray]:
    """For a valid certificate: the model without what has the form of symmetry breaking, and its solution."""
    statements = _required(source, certificate)
    values = _completed(
        source, statements, values_in(source, certificate), certificate.witness.get("helpers")
    )
    assert not isinstance(values, str)
    kept = {each for each in statements if each.kind not in (LEX, PRECEDENCE)}
    translation = translate(source, [each for each in source.statements if each not in kept])
    model = copy.copy(translation.model)
    model.constraints = list(model.constraints)
    for variable, e in translation.meaning.items():
        terms, constant = parts(e)
        if terms and all(isinstance(term, Var) for _, term in terms):
            digits = [weight * Variable(translation.numbers[term]) for weight, term in terms]
            model.sum(digits, "==", values[variable] - constant)
    solution = find_solution(model)  # which has only our own helper variables left to fill in
    assert solution is not None
    return translation.model, solution


@uncollected()
def witness_of(source: Written, values: Values) -> dict[str, Any]:
    """A solution by the author's names, with the helper variables that do not follow from those."""
    witness: dict[str, Any] = {"kind": "explicit", "values": source.named(values)}
    if any(variable.helper for variable in source.variables):
        defined = {variable for statement in source.statements for variable, _ in statement.defines}
        known = following(
            source.statements, {v for v in source.variables if not v.helper or v not in defined}
        )
        free = [v for v in source.variables if v.helper and (v not in defined or v not in known)]
        if free:
            witness["helpers"] = {variable.name: values[variable] for variable in free}
    return witness


def _flat(nested: Any, shape: list[int], name: str) -> list[Any]:
    if not shape:
        return [nested]
    if not isinstance(nested, list) or len(nested) != shape[0]:
        raise InputError(f"the values of {name} must be in the shape of its array")
    return [value for part in nested for value in _flat(part, shape[1:], name)]


def _completed(
    source: Written, statements: list[Statement], given: dict[Var, int], hints: Any
) -> Values | str:
    """The given values and some for the helpers that go with them, or the reason why there are none."""
    if len(given) == len(source.variables):
        return given
    values = followed(statements, given)
    if len(values) == len(source.variables):
        return values
    if isinstance(hints, dict):  # another version of MiniZinc may name its helpers otherwise
        hinted = {v: hints[v.name] for v in source.variables if type(hints.get(v.name)) is int}
        whole = followed(statements, hinted | values)
        if len(whole) == len(source.variables) and not violation(source, statements, whole):
            return whole
    rest = []
    conditions = substituted([each.condition for each in statements], values)
    for statement, condition in zip(statements, conditions, strict=True):
        if condition == 0:
            return f"this constraint fails: {statement}"
        rest.append(Statement(condition, statement.place, statement.text))
    unknown = [variable for variable in source.variables if variable not in values]
    translation = translate(replace(source, variables=unknown, arrays={}, statements=rest, goal=None))
    solution = find_solution(translation.model)
    if solution is None:
        return "no values of the model's helper variables satisfy its constraints together with these"
    return values | translation.values(solution)


def _claimed_objective(source: Written, certificate: Certificate) -> int | None:
    claim = certificate.claim
    if claim.get("satisfiable") is not True or claim.keys() - {"satisfiable", "objective"}:
        raise InputError('a model\'s certificate claims {"satisfiable": true}, and perhaps an "objective"')
    if "objective" in claim and (type(claim["objective"]) is not int or source.goal is None):
        raise InputError('the claimed "objective" must be an integer, and the model must have one')
    return claim.get("objective")


def _waived_kinds(certificate: Certificate) -> list[str]:
    """Kinds, and not single constraints, whose order and wording depend on the version of MiniZinc or CPMpy."""
    kinds = certificate.problem.get("without", [])
    if not isinstance(kinds, list) or any(kind not in KINDS for kind in kinds):
        raise InputError(f'the problem\'s "without" must be a list of some of: {", ".join(KINDS)}')
    return kinds


def _required(source: Written, certificate: Certificate) -> list[Statement]:
    waived = _waived_kinds(certificate)
    return [each for each in source.statements if not each.marked and each.kind not in waived]


def _problem_name(source: Written, certificate: Certificate) -> str:
    family, size = certificate.problem.get("family"), certificate.problem.get("size")
    if isinstance(size, list):
        return shortened(f"{family} {','.join(map(str, size))}")
    data = " ".join(source.data.get("data", []))
    return f"{source.name} ({shortened(data)})" if data else source.name
