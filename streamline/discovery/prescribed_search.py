"""The search of a model of variables that the user has bound to a group, a start, a recipe, a method or a proof."""

from __future__ import annotations

import shlex
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from streamline.certificate.format import Certificate
from streamline.discovery import plainly, replaying
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.given import given_group
from streamline.discovery.model_search import Plan, search_model
from streamline.discovery.prescribed.lists import is_name
from streamline.discovery.prescribed.starting import Start, read_known, start_of, subgroups_of
from streamline.discovery.prescribed.variables import prescription
from streamline.discovery.released.names import streamliner_named
from streamline.discovery.request import SearchRequest
from streamline.errors import InputError, OutOfTime
from streamline.family.family import Family, Size
from streamline.files import display_name
from streamline.model.problem import Model
from streamline.options import options
from streamline.portfolio.stops import Stop
from streamline.run.workers import call


@dataclass(frozen=True)
class PrescribedSearch:
    """It takes any model, and is called as ``search_model`` is."""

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


def _start(start: Any, family: Family, size: Size, model: Model) -> Start:
    is_translated = hasattr(model, "own_blocks")
    return start_of(
        read_known(start, family, size, family.stated(size) if is_translated else model), family, size, model
    )
