"""The two general kinds of problem: a model of variables, and a model imported from another language."""

from __future__ import annotations

import operator
import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from streamline.certificate.format import Certificate
from streamline.discovery import plainly, replaying
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.given import given_group
from streamline.discovery.model_search import Plan, search_model
from streamline.discovery.prescribed.lists import is_name
from streamline.discovery.released.names import streamliner_named
from streamline.discovery.request import SearchRequest
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.trained_search import imported_by_rule, search_with_training, without_breaking
from streamline.discovery.training import Learned, Training
from streamline.errors import InputError, OutOfTime
from streamline.family.family import Family, Size
from streamline.files import display_name
from streamline.model.problem import Model
from streamline.options import options
from streamline.portfolio.registry import ProblemKind, register
from streamline.portfolio.stops import Stop
from streamline.result import Result, found, none, unknown
from streamline.run.workers import call

if TYPE_CHECKING:
    from streamline.discovery.prescribed.starting import Start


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
        return _Search(request, replace(plan, learned=learned))(
            model, improved=improved, **_settings(request)
        )

    if plan.training and request.train and request.is_over_groups:
        return _reported(
            request, model, search_with_training(model, plan.training, request, ordinary, improved)
        )
    return _reported(request, model, ordinary(None))


def _search_imported(source: Any, request: SearchRequest) -> Result:
    from streamline.discovery.imported.answers import AS_DECLARED
    from streamline.discovery.imported.relaxing import kept_as_declared
    from streamline.discovery.imported.search import solve_source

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
    is_trained = request.train and request.is_over_groups
    if training and is_trained and (result := imported_by_rule(source, problem, training, request)):
        return result
    # A rule's solution would be in the variables of one translation, and the search has several.
    plan = Plan(training=training, learned=Learned(is_finished=True), engines=request.engines)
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


def _training(request: SearchRequest) -> Training | None:
    """A size of one number can be shrunk without being told how."""
    if not request.train and len(request.size) != 1:
        return None
    relaxed = partial(without_breaking, request.family, request.breaking)
    return Training(request.family, request.size, request.train, request.middle, relaxed)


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


def _start(start: Any, family: Family, size: Size, model: Model) -> Start:
    from streamline.discovery.prescribed.starting import read_known, start_of

    is_translated = hasattr(model, "own_blocks")
    return start_of(
        read_known(start, family, size, family.stated(size) if is_translated else model), family, size, model
    )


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
        if request.start is not None:
            return self._from_start(model, settings)
        if request.within is not None or is_name(request.group):
            return self._under_each(model, settings)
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

    def _under_each(self, model: Model, settings: dict[str, Any]) -> Conclusion:
        """The actions of a named group, or the subgroups of a group."""
        from streamline.discovery.prescribed.variables import prescription

        request, is_within = self.request, self.request.within is not None
        group = request.within if is_within else request.group
        assert group is not None
        feed = call(partial(prescription, model, group, request.on, is_within), settings["deadline"]).feed()
        if feed.only:
            plan = replace(self.plan, given=[feed.only], only=True)
        elif request.proof is None:
            plan = replace(self.plan, feed=feed, only=True)
        else:
            raise InputError(
                f"--proof is about one action, and there are several; name one, as in --group "
                f"{shlex.quote(feed.first.groups[0].name)}, or use `streamline exclude`"
            )
        conclusion = self._under(plan, model, settings)
        if conclusion.stop is Stop.EXCLUDED:
            is_whole, reason = feed.verdict(better=conclusion.solution is not None)
            conclusion.end(Stop.EXCLUDED if is_whole else Stop.EXHAUSTED, reason)
            if conclusion.solution is not None:
                conclusion.data["stopped"] = reason
                conclusion.details.append(reason)
        if conclusion.solution is not None or feed.groups.description not in conclusion.reason:
            conclusion.details.insert(0, f"the group was read as {feed.groups.description}")
        is_excluded = conclusion.stop is Stop.EXCLUDED and conclusion.solution is None
        conclusion.data |= {"group": feed.groups.description, "excluded": is_excluded}
        return conclusion

    def _from_start(self, model: Model, settings: dict[str, Any]) -> Conclusion:
        """The usual search, which also tries the subgroups of the start's group, each from the start."""
        from streamline.discovery.prescribed.starting import subgroups_of

        request, deadline = self.request, settings["deadline"]
        start = call(partial(_start, request.start, request.family, request.size, model), deadline)
        plan, line = replace(self.plan, start=start), f"started from {start.description}"
        with suppress(OutOfTime, InputError):  # the start is of use without its group
            seconds = min(options.group_seconds, deadline.remaining / 3)
            subgroups = call(partial(subgroups_of, start, model), deadline.within(seconds))
            line += f", whose group here has order {next(iter(subgroups.groups.listing())).order:,}"
            plan = replace(plan, feed=subgroups.feed())
        conclusion = search_model(model, plan=plan, **settings)
        conclusion.details.insert(0, line + ("; it is a solution already" if start.is_solution else ""))
        return conclusion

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
