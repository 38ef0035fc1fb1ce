"""A model at one size, in the form of variables, with the way back to verified certificates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from streamline.certificate.format import Certificate, provenance
from streamline.family.family import Family, Size, size_text
from streamline.importers.checking import witness_of
from streamline.importers.source import Source
from streamline.importers.translation import Translation, translate
from streamline.model.problem import Model
from streamline.spaces.writing import on_members, written_out
from streamline.verify.dispatch import verify
from streamline.verify.many import violation_among


@dataclass(eq=False)
class Subject:
    """A model over spaces is written out, and one from CPMpy translated, when ``model`` is first needed."""

    family: Family
    size: Size

    def __str__(self) -> str:
        return f"{self.family.name} {size_text(self.size)}".rstrip()

    @cached_property
    def stated(self) -> Model | Source:
        """As its author wrote it."""
        return self.family.stated(self.size)

    @cached_property
    def model(self) -> Model:
        """As variables."""
        if isinstance(self.stated, Source):
            return self._translation.model
        return written_out(self.stated) if self.stated.is_over_spaces else self.stated

    def values(self, solution: np.ndarray) -> dict[str, Any]:
        """A solution of ``model`` by its author's names."""
        if isinstance(self.stated, Model):
            return self.model.reported(solution.astype(np.int64))
        return self.stated.named(self._translation.values(solution))

    def lifted(self, g: np.ndarray) -> np.ndarray:
        """Over a space: how a permutation of the points permutes the assignments of the written-out model."""
        blocks, chosen = self.model.blocks, self.model.sets.chosen
        variables = np.concatenate(
            [blocks[name].numbers[on_members(chosen[name].space, g)] for name in blocks]
        )
        return (2 * variables[:, None] + np.arange(2)).ravel()

    def certificate(self, solution: np.ndarray, **facts: Any) -> Certificate:
        """For a solution of ``model``, with ``facts`` as its provenance."""
        if isinstance(self.stated, Model):
            return self.family.certificate(self.size, self.values(solution), **facts)
        problem = {"name": "model", "family": self.family.name, "size": list(self.size), **self.stated.data}
        witness = witness_of(self.stated, self._translation.values(solution))
        return Certificate(problem, {"satisfiable": True}, witness, provenance(**facts))

    def verify(self, solutions: Sequence[np.ndarray]) -> None:
        """Pass solutions to the independent verifier. One that it rejects shows a fault in the search."""
        stated: Any = self.stated
        if stated is self.model and self.family.certify is None:
            complaint = violation_among(self.model, np.array(solutions)) if solutions else None
        else:
            verdicts = (verify(self.certificate(solution), model=stated) for solution in solutions)
            complaint = next((verdict.message for verdict in verdicts if not verdict.valid), None)
        if complaint:
            raise AssertionError(f"the verifier rejected the result of a search: {complaint}")

    @cached_property
    def _translation(self) -> Translation:
        assert isinstance(self.stated, Source)
        return translate(self.stated)
