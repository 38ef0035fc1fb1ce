"""A solution against the constraints of its model, as they were stated and not as they were encoded."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.model.constraints import AllDifferent, Constraint, Nogoods, Sum, Table
from streamline.model.problem import Model
from streamline.verify.spaces.solution import check_sets
from streamline.verify.verdict import Verdict

_MOST_SHOWN = 24  # variables in a message


class Stated(Protocol):
    """A model in another language, which checks a certificate against its own constraints."""

    def verdict(self, certificate: Certificate) -> Verdict: ...


def check(certificate: Certificate, model: Model | Stated | None) -> Verdict:
    family, size = certificate.problem.get("family"), certificate.problem.get("size")
    if model is None:
        raise InputError("a model's certificate is checked against that model, and none was given")
    if not isinstance(model, Model):
        return model.verdict(certificate)
    claimed = _claimed_objective(certificate, model)
    what = f"{family} {','.join(map(str, size))}" if isinstance(size, list) else "the model"
    if model.sets.chosen:
        return check_sets(certificate, model.sets, what.rstrip(), claimed)
    given = certificate.witness.get("values")
    if certificate.witness.get("kind") != "explicit" or not isinstance(given, dict):
        raise InputError('the witness must be "explicit", with an object of "values"')
    if given.keys() != model.blocks.keys():
        raise InputError(f"the witness must give values for exactly these blocks: {', '.join(model.blocks)}")
    values = [
        v for name, block in model.blocks.items() for v in _flat(given[name], block.numbers.shape, name)
    ]
    if problem := violation(model, values):
        return Verdict(False, problem)
    if model.objective is None:
        return Verdict(True, f"a solution of {what}")
    value = model.objective.value(values)
    if claimed not in (None, value):
        return Verdict(False, f"the objective is {value}, and not the {claimed} that is claimed")
    return Verdict(True, f"a solution of {what} with the objective {value}", {"objective": value})


def _claimed_objective(certificate: Certificate, model: Model) -> int | None:
    claim = certificate.claim
    if claim.get("satisfiable") is not True or claim.keys() - {"satisfiable", "objective"}:
        raise InputError('a model\'s certificate claims {"satisfiable": true}, and perhaps an "objective"')
    if "objective" in claim and type(claim["objective"]) is not int:
        raise InputError('the claimed "objective" must be an integer')
    if "objective" in claim and model.objective is None and model.sets.goal is None:
        raise InputError("the certificate claims an objective, but the model has none")
    return claim.get("objective")


def size_of(certificate: Certificate) -> list[int]:
    size = certificate.problem.get("size")
    if not isinstance(size, list) or any(type(number) is not int for number in size):
        raise InputError('the problem\'s "size" must be a list of integers')
    return size


class Failure(NamedTuple):
    """The ``cause`` for which some ``variables`` are no part of a solution."""

    cause: str
    variables: list[int]
    is_of_domain: bool = False

    def describe(self, model: Model, values: list[int]) -> str:
        """With the variables' names and values. Of many, those that are not 0 say most."""
        variables = list(dict.fromkeys(self.variables))
        if len(variables) > _MOST_SHOWN:
            variables.sort(key=lambda variable: values[variable] == 0)
        shown = ", ".join(f"{model.name_of(v)} = {values[v]}" for v in variables[:_MOST_SHOWN])
        return f"{shown} {self.cause}" if self.is_of_domain else f"{self.cause} ({shown})"


def violation(model: Model, values: list[int]) -> str | None:
    """The first thing wrong with these values, one for each variable, or None."""
    failure = next(failures(model, values), None)
    return None if failure is None else failure.describe(model, values)


def failures(model: Model, values: list[int]) -> Iterator[Failure]:
    """One for each constraint that these values break, or only one for a value outside its domain."""
    allowed = {id(block.domain): set(block.domain.tolist()) for block in model.blocks.values()}
    for variable, (value, domain) in enumerate(zip(values, model.domains, strict=True)):
        if value not in allowed[id(domain)]:
            yield Failure("is outside its domain", [variable], is_of_domain=True)
            return
    array = np.array(values)
    for number, constraint in enumerate(model.constraints, 1):
        if broken := _broken(constraint, values, array):
            yield Failure(f"constraint {number} fails: {broken[0]}", broken[1])
    for variables in model.broken_lazily(array):
        yield Failure("a lazy constraint fails: these values are forbidden together", variables.tolist())


def _broken(constraint: Constraint, values: list[int], array: np.ndarray) -> tuple[str, list[int]] | None:
    """Why the constraint fails and on which variables, or None if it holds."""
    match constraint:
        case AllDifferent(terms):
            seen: dict[int, tuple[int, ...]] = {}
            for term in terms:
                if (value := int(term.evaluate(values))) in seen:
                    return f"two terms that must differ are both {value}", [*seen[value], *term.scope]
                seen[value] = term.scope
        case Sum(terms, relation, bounds):
            total = sum(int(term.evaluate(values)) for term in terms)
            holds = {
                "==": total in bounds,
                "in": total in bounds,
                "!=": total not in bounds,
                "<=": all(total <= bound for bound in bounds),
                ">=": all(total >= bound for bound in bounds),
            }
            if not holds[relation]:
                wanted = f"{relation} {', '.join(map(str, bounds))}"
                return f"the sum is {total}, not {wanted}", [v for term in terms for v in term.scope]
        case Table(variables, rows):
            if [values[variable] for variable in variables] not in rows.tolist():
                return "no row of the table has these values", variables.tolist()
        case Nogoods(variables, forbidden):
            made = (array[variables] == forbidden).all(axis=1)
            if made.any():
                return "these values are forbidden together", variables[made.argmax()].tolist()
        case _:
            raise InputError(f"cannot check a constraint of type {type(constraint).__name__}")
    return None


def _flat(nested: Any, shape: tuple[int, ...], name: str) -> list[int]:
    if not shape and type(nested) is int:
        return [nested]
    if not shape or not isinstance(nested, list) or len(nested) != shape[0]:
        raise InputError(f"the values of {name} must be integers, in the shape of its block")
    return [value for part in nested for value in _flat(part, shape[1:], name)]
