"""From the search's orbits to a certificate and a verified result."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from streamline.certificate.format import Certificate, provenance
from streamline.discovery.request import SearchRequest
from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.model.spaces.bits import as_points
from streamline.portfolio import account, registry
from streamline.portfolio.driver import Driver
from streamline.portfolio.journal import Journal
from streamline.portfolio.stops import Stop
from streamline.portfolio.tries import Find
from streamline.result import Result, found, none, unknown
from streamline.spaces.elite import Solution
from streamline.spaces.groups.elements import group_of
from streamline.spaces.question import Question
from streamline.spaces.setting import Setting
from streamline.spaces.solutions import fitted, solution_from
from streamline.tables import Verbose, plural
from streamline.verify.dispatch import verify
from streamline.verify.spaces.solution import members_of

NO_BETTER = "no better solution has the given group"
_SHOWN_ORBITS = 8  # representatives that are printed without --verbose


def impossible(question: Question) -> Result:
    """The result where the counting bounds contradict each other."""
    if question.most < 0 or question.least > question.space.size:
        return none(f"by counting, no set of members of {question.space} meets the conditions")
    return none(
        f"by counting, {question.name} needs at least {question.least:,} members and can have at most {question.most:,}"
    )


@dataclass
class Reporter:
    """Describes the solutions of one search."""

    model: Model
    setting: Setting
    request: SearchRequest
    _last: tuple[int, int, Result] | None = None  # the value, the size and the result

    def certificate(self, witness: dict[str, Any], size: int | None = None, **facts: Any) -> Certificate:
        """Not yet verified."""
        request, sign = self.request, self.setting.question.sign
        problem = {"name": "model", "family": request.family.name, "size": list(request.size)}
        claim: dict[str, Any] = {"satisfiable": True}
        if sign and size is not None:
            claim["objective"], facts["sense"] = size, "maximise" if sign > 0 else "minimise"
        return Certificate(problem, claim, witness, provenance(seed=request.seed, **facts))

    def witness(self, solution: Solution) -> dict[str, Any]:
        space, generators = self.setting.space, solution.group.generators.tolist()
        points = as_points(solution.orbits.representatives.view(np.uint64), space.weight)
        members = {self.setting.question.name: sorted(space.from_points(points).tolist())}
        if not generators:
            return {"kind": "explicit", "values": members}
        return {"kind": "orbits", "generators": generators, "representatives": members}

    def found(self, solution: Solution, is_optimal: bool) -> Result:
        """The last solution that was verified is not verified again, since the time may be up."""
        if self._last is None or self._last[0] != solution.value:
            fitting = fitted(solution, self.setting)
            self._last = solution.value, fitting.orbits.members, self._verified(fitting)
        question, (_, size, result) = self.setting.question, self._last
        result = replace(result, details=list(result.details), data=dict(result.data))
        if question.sign:
            bound = question.most if question.sign > 0 else question.least
            is_optimal |= size == bound
            result.data |= {"objective": size, "optimal": is_optimal, "bound": size if is_optimal else bound}
            not_proved = f"this is not proved to be optimal; counting gives the bound {bound:,}"
            result.details.append("this is optimal" if is_optimal else not_proved)
        return result

    def _verified(self, solution: Solution) -> Result:
        question, group, size = self.setting.question, solution.group, solution.orbits.members
        witness, names = self.witness(solution), [group.name] if group.order > 1 else []
        certificate = self.certificate(witness, size, symmetries=names, group_order=group.order)
        result = found(certificate, model=self.model, group_order=group.order)
        result.data["values"] = members_of(certificate, self.model.sets)
        if names:
            lengths = Counter(solution.orbits.lengths.tolist())
            spread = ", ".join(
                f"{count} of length {length:,}" for length, count in sorted(lengths.items(), reverse=True)
            )
            bases = witness["representatives"][question.name]
            listed = f"one member of each: {' '.join(str(base).replace(' ', '') for base in bases)}"
            result.details += [f"imposed: {group.name}", f"{plural(len(bases), 'orbit')}: {spread}"]
            result.details.append(listed if len(bases) <= _SHOWN_ORBITS else Verbose(listed))
        return result

    def final(self, driver: Driver, is_given: bool) -> Result:
        """Once the driver has stopped."""
        is_proved = driver.stop is Stop.PROVED
        data: dict[str, Any] = account.data(driver) | {"ranking": []}
        if driver.best:
            result = self.found(driver.best.solution, is_proved)
            if driver.stop is Stop.EXCLUDED:
                result.details.append(NO_BETTER)
            if driver.stop not in (Stop.SOLVED, Stop.PROVED):
                data["stopped"] = driver.reason
        elif is_proved:
            result = none("the whole search shows that there is no solution")
        elif driver.stop is Stop.EXCLUDED:
            result = unknown("no solution has the given group", excluded=True)
        else:
            result = unknown(driver.reason, stopped=driver.reason)
        lines = account.lines(driver, with_time=not driver.best and not is_proved)
        result.details += [Verbose(line) if is_given and not driver.error else line for line in lines]
        if not driver.best and not is_proved and not is_given:
            result.details += self._advice(driver)
        result.data |= data
        return result

    def _advice(self, driver: Driver) -> list[str]:
        elite, lines = driver.portfolio.knowledge, []
        if elite:
            best = elite.solutions[0]
            lines.append(
                f"the closest had {elite.best_size:,} members, under {best.group.name}; it was not verified"
            )
        lines.append("next: give more time, try another --seed, or name a group with --group or --within")
        return lines + [
            f"next: {engine.purpose} would help: run pip install '.[{engine.needs[1]}]' in Streamline's folder"
            for engine in registry.engines(driver.problem.kind).values()
            if engine.needs and not engine.is_installed and engine.weight_for(self.setting)
        ]

    def record_of(self, solution: Solution) -> dict[str, Any]:
        """A line of the ledger."""
        return {"witness": self.witness(fitted(solution, self.setting)), "origin": solution.group.origin}

    def best_in(self, journal: Journal) -> Find | None:
        """The last solution in a ledger, if it is one."""
        for record in reversed([each for each in journal.records if "witness" in each]):
            try:
                certificate = self.certificate(record["witness"])
                if verify(certificate, model=self.model).valid:
                    generators = list(map(np.array, certificate.witness.get("generators", [])))
                    group = group_of(generators, self.setting.space.degree, str(record.get("origin")))
                    (members,) = members_of(certificate, self.model.sets).values()
                    solution = solution_from(members, group, self.setting)
                    return Find(solution, solution.value)
            except InputError:
                continue
        return None
