"""The two general kinds of problem: a model of variables, and a model imported from another language.

What only some requests need is imported when one comes, since loading code is half the time of an easy search.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from streamline.certificate.format import Certificate
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.model_search import Plan, search_model
from streamline.discovery.recognition import search_over_space
from streamline.discovery.request import SearchRequest
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.training import Learned, Training
from streamline.errors import InputError
from streamline.family.family import Family, Size
from streamline.model.problem import Model
from streamline.portfolio.registry import ProblemKind, register
from streamline.result import Result, found, none, unknown


def _search_variables(model: Model, request: SearchRequest) -> Result:
    request = _trained_again(request)
    known = [_as_streamliner(each) for each in request.family.known_streamliners(request.size)]
    plan = Plan(given=known, training=_training(request), engines=request.engines, by_discover=True)

    told: set[int | None] = set()

    def improved(better: Conclusion) -> None:
        if better.objective not in told:  # the ordinary search begins by repeating the best of training
            told.add(better.objective)
            request.improved(_reported(request, model, better))

    def ordinary(learned: Learned | None) -> Conclusion:
        search = _search_for(request, replace(plan, learned=learned), model)
        return search(model, improved=improved, **_settings(request))

    if plan.training and request.train and request.is_over_groups:
        from streamline.discovery.trained_search import search_with_training

        return _reported(
            request, model, search_with_training(model, plan.training, request, ordinary, improved)
        )
    return _reported(request, model, ordinary(None))


def _search_imported(source: Any, request: SearchRequest) -> Result:
    from streamline.discovery.imported.answers import AS_DECLARED
    from streamline.discovery.imported.relaxing import kept_as_declared
    from streamline.discovery.imported.search import solve_source
    from streamline.discovery.prescribed.lists import is_name

    request = _trained_again(request)
    stored = request.replay
    if stored is not None and not isinstance(stored, Certificate):
        stored = Certificate.read(stored)
    group = request.group if request.within is None else request.within
    is_on_declared = request.start is not None or request.on or (group is not None and not is_name(group))
    if is_on_declared or (stored and stored.provenance.get("variables") == AS_DECLARED):
        source = kept_as_declared(source)
    problem = {"family": request.family.name, "size": list(request.size)}
    training = _training(request)
    if training and request.train and request.is_over_groups:
        from streamline.discovery.trained_search import imported_by_rule

        if result := imported_by_rule(source, problem, training, request):
            return result
    # A rule's solution would be in the variables of one translation, and the search has several.
    plan = Plan(training=training, learned=Learned(is_finished=True), engines=request.engines)
    how: dict[str, Any] = {"plan": plan} if request.is_over_groups else {"search": _prescribed(request, plan)}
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


def _search_for(request: SearchRequest, plan: Plan, model: Model) -> Callable[..., Conclusion]:
    if not request.is_over_groups:
        return _prescribed(request, plan)
    return search_over_space(model, plan, request.ledger, request.deadline) or partial(
        search_model, plan=plan
    )


def _prescribed(request: SearchRequest, plan: Plan) -> Callable[..., Conclusion]:
    from streamline.discovery.prescribed_search import PrescribedSearch

    return PrescribedSearch(request, plan)


def _settings(request: SearchRequest) -> dict[str, Any]:
    return {
        name: getattr(request, name) for name in ("deadline", "seed", "jobs", "solver", "scheduler", "ledger")
    }


def _training(request: SearchRequest) -> Training | None:
    """A size of one number can be shrunk without being told how."""
    if not request.train and len(request.size) != 1:
        return None
    relaxed = partial(without_breaking, request.family, request.breaking)
    return Training(request.family, request.size, request.train, request.middle, relaxed)


def without_breaking(family: Family, breaking: str, size: Size) -> Model:
    """The model at a size. An imported one's symmetry breaking, which would hide its group, is set aside."""
    from streamline.discovery.imported.relaxing import relaxed_model

    stated = family.stated(size)
    return family.model(size) if isinstance(stated, Model) else relaxed_model(stated, keep=breaking == "keep")


def _trained_again(request: SearchRequest) -> SearchRequest:
    """A solution that a rule gave has no streamliner. To replay it is to learn from the same sizes again."""
    if request.replay is None:
        return request
    stored = request.replay if isinstance(request.replay, Certificate) else Certificate.read(request.replay)
    if (sizes := stored.provenance.get("training")) is None:
        return request
    try:
        train, middle = ([*map(request.family.size, sizes[key])] for key in ("train", "middle"))
        return replace(request, replay=None, train=train, middle=middle, seed=operator.index(sizes["seed"]))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            'the certificate\'s "training" does not give sizes of this model, and a seed'
        ) from None


def _as_streamliner(known: Any) -> Streamliner:
    """A family may give a streamliner as one ``Symmetry`` or a list of them."""
    if isinstance(known, Streamliner):
        return known
    return Streamliner.from_symmetries(known if isinstance(known, Sequence) else [known])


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
