"""The two general kinds of problem: a model of variables, and a model imported from another language."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from streamline.certificate.format import Certificate
from streamline.discovery import plainly, replaying
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.given import given_group
from streamline.discovery.learning import Course
from streamline.discovery.model_search import Plan, search_model
from streamline.discovery.released.names import streamliner_named
from streamline.discovery.request import SearchRequest
from streamline.discovery.sizes import middle_sizes
from streamline.discovery.streamliner import Streamliner
from streamline.errors import InputError
from streamline.family.family import Family, Size
from streamline.files import display_name
from streamline.model.problem import Model
from streamline.portfolio.registry import ProblemKind, register
from streamline.result import Result, found, none, unknown
from streamline.run.workers import call


def _search_variables(model: Model, request: SearchRequest) -> Result:
    known = [_as_streamliner(each) for each in request.family.known_streamliners(request.size)]
    report = partial(_reported, request, model)
    search = _Search(
        request, Plan(given=known, course=_course(request), engines=request.engines, by_discover=True)
    )
    return report(
        search(model, improved=lambda better: request.improved(report(better)), **_settings(request))
    )


def _search_imported(source: Any, request: SearchRequest) -> Result:
    from streamline.discovery.imported.answers import AS_DECLARED
    from streamline.discovery.imported.relaxing import kept_as_declared
    from streamline.discovery.imported.search import solve_source

    stored = request.replay
    if stored is not None and not isinstance(stored, Certificate):
        stored = Certificate.read(stored)
    if request.group is not None or (stored and stored.provenance.get("variables") == AS_DECLARED):
        source = kept_as_declared(source)
    problem = {"family": request.family.name, "size": list(request.size)}
    plan = Plan(course=_course(request), engines=request.engines)
    how: dict[str, Any] = {"plan": plan} if request.is_over_groups else {"search": _Search(request, plan)}
    return solve_source(
        source,
        problem,
        **how,
        improved=request.improved,
        ledger_for=problem,
        breaking=request.breaking,
        **_settings(request),
    )


register(ProblemKind("variables", lambda stated: isinstance(stated, Model), _search_variables, priority=0))
register(ProblemKind("imported", lambda stated: not isinstance(stated, Model), _search_imported, priority=0))


def _settings(request: SearchRequest) -> dict[str, Any]:
    return {
        name: getattr(request, name) for name in ("deadline", "seed", "jobs", "solver", "scheduler", "ledger")
    }


def _course(request: SearchRequest) -> Course | None:
    """The small sizes to learn from. A size of one number can be shrunk without being told how."""
    family, target = request.family, request.size
    if not request.train and len(target) != 1:
        return None
    build = partial(_to_learn_from, family, request.breaking)
    middle = request.middle
    return Course(
        build, target, request.train, lambda largest: middle or middle_sizes(family, largest, target)
    )


def _to_learn_from(family: Family, breaking: str, size: Size) -> Model:
    stated = family.stated(size)
    if isinstance(stated, Model):
        return stated
    from streamline.discovery.imported.relaxing import relaxed_model

    return relaxed_model(stated, keep=breaking == "keep")


def _as_streamliner(known: Any) -> Streamliner:
    """A family may give a streamliner as one ``Symmetry`` or a list of them."""
    if isinstance(known, Streamliner):
        return known
    return Streamliner.from_symmetries(known if isinstance(known, Sequence) else [known])


@dataclass(frozen=True)
class _Search:
    """The search that the request asks for, on any model. It is called as ``search_model`` is."""

    request: SearchRequest
    plan: Plan

    def __call__(self, model: Model, **settings: Any) -> Conclusion:
        deadline, plan, request = settings["deadline"], self.plan, self.request
        if request.group is not None:
            group = call(partial(given_group, model, request.group, request.on), deadline)
            conclusion = self._under(replace(plan, given=[group.streamliner], only=True), model, settings)
            return group.noted_in(conclusion, model, deadline)
        if request.replay is not None:
            plan = self._replaying(model)
        elif request.impose:
            plan = replace(
                plan, given=[call(partial(streamliner_named, model, request.impose), deadline)], only=True
            )
        return self._under(plan, model, settings)

    def _under(self, plan: Plan, model: Model, settings: dict[str, Any]) -> Conclusion:
        deadline, request = settings["deadline"], self.request
        if request.proof is not None:
            conclusion = plainly.with_proof(
                model, plan.given[0] if plan.only else None, request.proof, deadline
            )
            return self._noting_unused(conclusion, "--proof")
        if request.method:
            conclusion = plainly.by_breaking(model, request.method, deadline, settings.get("improved"))
            return self._noting_unused(conclusion, "--break")
        if request.impose and not plan.given[0].recipe and not model.objective and not settings.get("accept"):
            conclusion = plainly.by_sat(
                model, plan.given[0], request.impose, settings["solver"], settings["seed"], deadline
            )
            return self._noting_unused(conclusion, "this --impose")
        return search_model(model, plan=plan, **settings)

    def _noting_unused(self, conclusion: Conclusion, way: str) -> Conclusion:
        """One solver runs from start to end, so the options of the search over groups have no effect."""
        request = self.request
        given = {
            "--break": request.method,
            "--ledger": request.ledger,
            "--engine": request.engines,
            "--scheduler": request.scheduler,
        }
        if unused := [flag for flag, value in given.items() if value and flag != way]:
            conclusion.details.append(
                f"{way} runs one solver on this machine, and does not use {' or '.join(unused)}"
            )
        return conclusion

    def _replaying(self, model: Model) -> Plan:
        """Only the provenance is read, and the objective that is to be reached again."""
        request = self.request
        assert request.replay is not None
        stored = (
            request.replay if isinstance(request.replay, Certificate) else Certificate.read(request.replay)
        )
        source = (
            "the certificate" if isinstance(request.replay, Certificate) else display_name(request.replay)
        )
        facts, names = stored.provenance, stored.provenance.get("symmetries")
        try:
            if "streamliner" in facts:
                streamliner, trail = replaying.trail_in(facts, len(model.owner))
            elif isinstance(names, list) and all(isinstance(name, str) for name in names):
                streamliner, trail = streamliner_named(model, names), ()
            else:
                raise InputError("it records no streamliner")
        except InputError as problem:
            raise InputError(f"{source}: {problem}") from None
        enough = stored.claim.get("objective")
        enough = enough if type(enough) is int else None
        return replace(self.plan, given=[streamliner], only=True, trail=trail, enough=enough)


def _reported(request: SearchRequest, model: Model, conclusion: Conclusion) -> Result:
    family, size, seed = request.family, request.size, request.seed
    if conclusion.solution is None:
        return replace(
            (none if conclusion.proved else unknown)(conclusion.reason, **conclusion.data),
            details=conclusion.details,
        )
    values, details, data = (
        model.reported(conclusion.solution),
        list(conclusion.details),
        dict(conclusion.data),
    )
    certificate = family.certificate(size, values, conclusion.objective, seed=seed, **conclusion.facts)
    if conclusion.objective is not None:
        data |= {"objective": conclusion.objective, "optimal": conclusion.proved}
        details.append("this is optimal" if conclusion.proved else "this is not proved to be optimal")
    result = found(certificate, *details, model=model, values=values, **data)
    result.data |= family.report(certificate) if family.report else {}
    return result
