"""A family: a problem with a size, and its files, pictures and commands. docs/guides/extending.md shows one."""

from __future__ import annotations

import inspect
import runpy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from streamline.certificate.format import Certificate, provenance
from streamline.errors import InputError, OutOfTime
from streamline.family import scripts
from streamline.family.entry_points import registered
from streamline.family.findings import Findings
from streamline.family.formats import Reader, Writer
from streamline.family.lazy import Lazy
from streamline.family.user_code import running
from streamline.files import PathLike
from streamline.run.collector import uncollected

if TYPE_CHECKING:
    import numpy as np

    from streamline.family.published import Table
    from streamline.importers.source import Source
    from streamline.model.problem import Model
    from streamline.result import Result

Size = tuple[int, ...]


@dataclass(frozen=True)
class Family:
    """``build(*size)`` returns the model, and its parameter names say what a size is. All else is optional.

    Any function here, and ``examples`` and each command, may be a ``Lazy``.

    - ``obstruction(*size)`` gives the reason why no solution exists, or None.
    - ``certify(size, values)`` turns a solution's values, by block, into a certificate for a checker of the
      family's own, and ``problem`` is the name of the problem in such certificates.
    - ``report(certificate)`` gives further keys for the result of a search.
    - ``streamliners(*size)`` gives the streamliners that are known to help at a size.
    - ``readers`` and ``writers`` are the family's file formats.
    - ``inspector(certificate)`` gives the ``Findings`` on a valid solution.
    - ``picture(certificate, verdict)`` gives a matplotlib figure.
    - ``examples`` maps names to well-known certificates, and ``commands`` maps names to click commands.
    - ``tables`` are the family's tables of published bounds, for ``streamline bounds``.
    - ``check(loaded, brute_force=, extend=, jobs=)`` puts a file before the family's checker, with hints.
    - ``shorten(certificate, jobs=)`` gives the same valid claim with a shorter witness, if there is one.
    - ``campaign(family)`` gives the ``Subject`` of ``streamline table``, where the family has a search of its own.
    - ``file`` is the model file of a family that is not installed.
    """

    name: str
    build: Callable[..., Any]
    obstruction: Callable[..., str | None] | None = None
    certify: Callable[[Size, dict[str, np.ndarray]], Certificate] | None = None
    report: Callable[[Certificate], dict[str, Any]] | None = None
    _: KW_ONLY
    problem: str | None = None
    streamliners: Callable[..., Sequence[Any]] | None = None
    readers: Sequence[Reader] = field(default=(), hash=False)
    writers: Sequence[Writer] = field(default=(), hash=False)
    inspector: Callable[[Certificate], Findings] | None = None
    picture: Callable[..., Any] | None = None
    examples: Mapping[str, Certificate] | Lazy = field(default_factory=dict, hash=False)
    commands: Mapping[str, Any] = field(default_factory=dict, hash=False)
    tables: Sequence[Table | Lazy] = field(default=(), hash=False)
    check: Callable[..., Result] | None = None
    shorten: Callable[..., Certificate] | None = None
    campaign: Callable[[Family], Any] | None = None
    file: Path | None = None

    def size(self, size: int | Sequence[int]) -> Size:
        """``size`` as a tuple, once it is known to have the right number of parameters."""
        import numpy as np

        numbers = tuple(int(number) for number in np.atleast_1d(np.asarray(size, dtype=object)))
        signature = inspect.signature(self.build)
        try:
            signature.bind(*numbers)
        except TypeError:
            listed = [name for name, each in signature.parameters.items() if each.kind != each.VAR_KEYWORD]
            names = ",".join(name.rstrip("_") for name in listed)
            expected = f"a size of {self.name} is {names}" if names else f"{self.name} takes no size"
            raise InputError(f"{expected}, but got {size_text(numbers) or 'none'}") from None
        return numbers

    def stated(self, size: int | Sequence[int]) -> Model | Source:
        """The model at this size as its author stated it: our own, or one that is read from CPMpy."""
        from streamline.importers.loading import as_source
        from streamline.model.problem import Model

        def build(*numbers: int) -> Model | Source:
            built = self.build(*numbers)
            stated = built if isinstance(built, Model) else as_source(built)
            if stated is None:
                raise InputError(f"expected a Model to be returned, but got {type(built).__name__}")
            return stated

        return self._at(size, build)

    def model(self, size: int | Sequence[int]) -> Model:
        """The plain model at this size. One from CPMpy is translated, and one over spaces written out."""
        from streamline.model.problem import Model
        from streamline.spaces.writing import written_out

        stated = self.stated(size)
        if isinstance(stated, Model):
            return written_out(stated) if stated.is_over_spaces else stated
        from streamline.importers.translation import translate

        return translate(stated).model

    def why_none(self, size: int | Sequence[int]) -> str | None:
        """The reason why this size has no solution, if the family knows one."""
        return self._at(size, self.obstruction)

    def known_streamliners(self, size: int | Sequence[int]) -> list[Any]:
        """The streamliners that the family itself proposes at this size."""
        return list(self._at(size, self.streamliners) or [])

    def certificate(
        self,
        size: int | Sequence[int],
        values: dict[str, np.ndarray],
        objective: int | None = None,
        **facts: Any,
    ) -> Certificate:
        """An unverified certificate for ``model.split(solution)``, with ``facts`` as its provenance.

        An ``objective`` becomes part of the claim, which the verifier checks.
        """
        from streamline.certificate.solutions import model_certificate

        if self.certify is None:
            problem = {"family": self.name, "size": list(self.size(size))}
            return model_certificate(values, problem, objective, **facts)
        own = self.certify(self.size(size), values)
        claim = own.claim if objective is None else own.claim | {"objective": objective}
        return Certificate(own.problem, claim, own.witness, provenance(**facts))

    def _at(self, size: int | Sequence[int], function: Callable[..., Any] | None) -> Any:
        numbers = self.size(size)
        if function is None:
            return None
        with running(f"{self.name} {size_text(numbers)}", self.file), uncollected():
            return function(*numbers)


def installed_family(name: str) -> Family:
    """The family behind this entry point."""
    point = registered("families")[name]
    try:
        family = point.load()
    except OutOfTime:
        raise
    except Exception as error:
        raise InputError(f"the family {name!r} cannot be loaded from {point.value}: {error!r}") from error
    if not hasattr(family, "readers"):
        raise InputError(f"the family {name!r} cannot be loaded: {point.value} is not a Family")
    return family


def load_family(name: PathLike) -> Family:
    """An installed family, or the one in a Python file that defines ``model(*size)``. The file is run."""
    families = registered("families")
    if str(name) in families:
        return installed_family(str(name))
    path = Path(name)
    if path.suffix.lower() != ".py":
        raise InputError(f"unknown family {str(name)!r}; give a .py file or one of {', '.join(families)}")
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    with running(path.stem, path):
        run = partial(runpy.run_path, str(path), run_name="<model file>")
        names = scripts.names_in(run) if scripts.is_script(path) else run()
    if not callable(names.get("model")):
        raise InputError(f"{path}: defines no function model(...) that returns a Model")
    return Family(
        path.stem, names["model"], names.get("obstruction"), streamliners=names.get("streamliners"), file=path
    )


def size_text(size: Size) -> str:
    """A size as it is typed."""
    return ",".join(map(str, size))
