"""The ways to search a model that take no portfolio: one exhaustive solver, from start to end."""

from collections.abc import Callable, Sequence

import numpy as np

from streamline.discovery.conclusion import Conclusion
from streamline.discovery.explaining import explained
from streamline.discovery.streamliner import PLAIN, Streamliner
from streamline.errors import InputError
from streamline.files import PathLike
from streamline.model.problem import Model
from streamline.portfolio.stops import Stop
from streamline.run.deadline import Deadline
from streamline.run.workers import call
from streamline.sat.encoding import encode
from streamline.sat.search import find_solution
from streamline.tables import plural


def by_sat(
    model: Model, streamliner: Streamliner, names: Sequence[str], solver: str, seed: int, deadline: Deadline
) -> Conclusion:
    """For a released name. Its encoding narrows the domains first, and so takes sizes that tables cannot."""
    symmetries = streamliner.symmetries(len(model.owner))
    conclusion = _concluded(
        model, find_solution(model, symmetries, solver=solver, seed=seed, deadline=deadline), streamliner
    )
    conclusion.facts["symmetries"] = conclusion.data["symmetries"] = [
        part for name in names for part in name.split(" & ")
    ]
    return conclusion


def by_breaking(
    model: Model, method: str, deadline: Deadline, improved: Callable[[Conclusion], object] | None
) -> Conclusion:
    """A learning search of the plain model that breaks its symmetry, to prove an optimum or that there is none."""
    from streamline.enumeration.optimum import optimise

    def tell(solution: np.ndarray) -> None:
        if improved and model.objective:
            improved(_concluded(model, solution, PLAIN))

    solution, proved, statistics = optimise(model, method, deadline, tell)
    conclusion = _concluded(model, solution, PLAIN)
    conclusion.data |= statistics
    if proved:
        conclusion.end(Stop.PROVED)
    else:
        conclusion.end(Stop.TIME_LIMIT if deadline.expired else Stop.INTERRUPTED)
    if "fails" in statistics:
        conflicts = plural(statistics["fails"], "conflict")
        conclusion.details = [f"{conflicts}, with symmetry broken by the method {statistics['break']}"]
    return conclusion


def with_proof(
    model: Model, streamliner: Streamliner | None, path: PathLike, deadline: Deadline
) -> Conclusion:
    """CaDiCaL on the model's encoding, with the streamliner if there is one."""
    from streamline.sat.proofs import check_prover, prove

    if model.objective or model.lazy:
        raise InputError(
            "--proof takes a model with no objective and no lazy constraint; state a bound as a sum"
        )
    check_prover(path)
    streamliner = streamliner or PLAIN

    def work() -> Conclusion:
        encoding = encode(model, streamliner.symmetries(len(model.owner)))
        encodes = f"the model with {streamliner.name} imposed" if streamliner.maps else "the model"
        proved = prove(encoding.cnf, path, encodes=encodes)
        conclusion = _concluded(
            model, None if proved.model is None else encoding.decode(proved.model), streamliner
        )
        conclusion.details += proved.details
        conclusion.data |= proved.data
        return conclusion

    return call(work, deadline)


def _concluded(model: Model, solution: np.ndarray | None, streamliner: Streamliner) -> Conclusion:
    """After a complete search under the streamliner."""
    if solution is None and streamliner.maps:
        return Conclusion(stop=Stop.EXCLUDED, reason=f"no solution has {streamliner.name}")
    if solution is None:
        return Conclusion(stop=Stop.PROVED)
    conclusion = Conclusion(solution, model.objective.value(solution) if model.objective else None)
    conclusion.facts = {"symmetries": [streamliner.name] if streamliner.maps else []}
    conclusion.facts["streamliner"] = streamliner.to_data(model)
    if model.objective:
        conclusion.facts["sense"] = "maximise" if model.objective.sign > 0 else "minimise"
    conclusion.details, conclusion.data = explained(model, streamliner)
    return conclusion
