"""Whether a model of variables is to be searched as a model over a space. That search is loaded only if so."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from streamline.discovery.conclusion import Conclusion
from streamline.discovery.model_search import Plan
from streamline.files import PathLike
from streamline.model.problem import Model
from streamline.options import options
from streamline.run.deadline import Deadline
from streamline.run.watchdog import alarm_at


def search_over_space(
    model: Model, plan: Plan, ledger: PathLike | None, deadline: Deadline
) -> Callable[..., Conclusion] | None:
    """What to call in place of ``search_model``, if anything.

    A ledger, chosen engines, given streamliners and a rule's solution all speak of the variables, so those are then
    searched.
    """
    has_start = plan.given or (plan.learned and plan.learned.best.solution is not None)
    if ledger is not None or plan.engines or has_start or len(model.domains) < options.recognised_from:
        return None
    from streamline.spaces.question import Shape, question_of
    from streamline.spaces.recognising import recognised

    with alarm_at(deadline):
        found = recognised(model)
    if not found or not (question := question_of(found.sets)) or question.shape is Shape.GENERAL:
        return None
    from streamline.discovery.spaces.recognised import search_recognised

    return partial(search_recognised, found, question, plan=plan)
