"""MiniZinc models, compiled to FlatZinc by the ``minizinc`` program."""

import json
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from streamline.errors import InputError, OutOfTime
from streamline.files import MAX_BYTES, PathLike, printable, read_text
from streamline.importers.flatzinc.library import KEEPS_BREAKING, write_configuration
from streamline.importers.flatzinc.reading import FlatZinc, read_flatzinc
from streamline.importers.statements import shortened
from streamline.run.deadline import NEVER, Deadline

_IGNORE = "mzn_ignore_symmetry_breaking_constraints"
_DOMAIN_CHANGE = "domain_change_constraint"
_COMMENT_OR_STRING = re.compile(r'%.*|/\*[\s\S]*?\*/|"(?:[^"\\\n]|\\.)*"')
_OUTPUT_MODE = ("--output-mode", "dzn", "--output-output-item")
_LONGEST_COMPLAINT = 400  # characters


def read_minizinc(
    path: PathLike,
    data: Sequence[tuple[str, str]] = (),
    *,
    keep_marked: bool = False,
    places: bool = False,
    deadline: Deadline = NEVER,
) -> FlatZinc:
    """Compile a model with its ``data``, which are pairs of a file's name and its text.

    With ``places`` each constraint knows its line in the model, which makes compiling slower.
    """
    text, name = read_text(path), Path(path).name
    if not text.strip():  # MiniZinc would compile it, to a model that is solved by nothing at all
        raise InputError(f"{name}: the file is empty")
    with tempfile.TemporaryDirectory(prefix="streamline-") as folder:
        compiler = _Compiler(Path(folder), Path(path), text, data, deadline)
        if keep_marked:
            compiler.options += ["-D", f"{KEEPS_BREAKING}=true"]
        elif all(_IGNORE not in each for each in [text, *(given for _, given in data)]):
            compiler.options += ["-D", f"{_IGNORE}=true"]
        if places:
            compiler.options.append("--keep-paths")
        flat, printer = compiler.compiled() if keep_marked else compiler.with_pins_apart()
        try:
            source = read_flatzinc(flat, name, model=text)
        except InputError:
            if not places:  # fail again, now with the place in the model
                read_flatzinc(compiler.compiled("--keep-paths")[0], name, model=text)
            raise
    source.printer = partial(_printed, printer)
    if "_enum_to_string" in printer and "format(" in printer:
        source.printer = partial(_printed_afresh, Path(path).resolve(), text, data, compiler.compiled_with)
    source.data["data"] = [given.strip() for _, given in data]
    if not keep_marked:
        source.omitted = list(_marked(text, name))
    return source


def model_output(source: FlatZinc, named: dict[str, Any]) -> str:
    """What MiniZinc prints for a solution: the model's own output items, or else its assignments."""
    plain = source.solution_text(named)
    if not source.printer:
        return plain
    printed = source.printer(f"{plain}\n----------\n")
    own = re.search(r'^_output = ("(?:[^"\\]|\\.)*")', printed, re.MULTILINE)
    if own and own[1] != '""':
        return json.loads(own[1], strict=False).removesuffix("\n")
    return re.split(r"^_output = |^----------", printed, flags=re.MULTILINE)[0].rstrip() or plain


def _printed(program: str, solution: str) -> str:
    """A solution through the output program that MiniZinc saved."""
    with tempfile.TemporaryDirectory(prefix="streamline-") as folder:
        file = Path(folder, "model.ozn")
        file.write_text(program, encoding="utf-8")
        return _run(["--ozn-file", str(file)], NEVER, solution).stdout


def _printed_afresh(
    path: Path, text: str, data: Sequence[tuple[str, str]], options: list[str], solution: str
) -> str:
    """A saved output program may print enums as numbers. So MiniZinc runs again, with a solver that repeats."""
    with tempfile.TemporaryDirectory(prefix="streamline-") as folder:
        return _Compiler(Path(folder), path, text, data, NEVER).answered(options, solution)


def register(folder: PathLike | None = None) -> Path:
    """Make ``minizinc --solver streamline`` work, by writing the solver's configuration where MiniZinc looks."""
    target = Path(folder or json.loads(_run(["--config-dirs"], NEVER).stdout)["userSolverConfigDir"])
    try:
        target.mkdir(parents=True, exist_ok=True)
        return write_configuration(target)
    except OSError as error:
        raise InputError(f"{target}: cannot write: {error.strerror or error}") from None


class _Compiler:
    """Gives MiniZinc clean copies where need be, since it refuses byte-order marks, UTF-16 and archives."""

    def __init__(
        self, folder: Path, path: Path, text: str, data: Sequence[tuple[str, str]], deadline: Deadline
    ) -> None:
        self.folder, self.name, self.deadline = folder, path.name, deadline
        self.options: list[str] = []
        self.compiled_with: list[str] = []  # the options of the last compilation
        self._originals = {}
        files = [(str(path), text), *data]
        if path.suffix == ".mzn" and path.is_file() and _is_clean(path, text):
            self._originals[str(path.resolve())] = files.pop(0)[0]
        elif any((path.parent / name).is_file() for name in re.findall(r'include\s*"([^"\0]{1,200})"', text)):
            # Only now, since a file there with the name of a global, such as steiner.mzn, then hides that one.
            self.options += ["-I", str(path.resolve().parent)]
        for number, (file, content) in enumerate(files, len(self._originals)):
            suffix = ".mzn" if not number else ".json" if content.lstrip().startswith("{") else ".dzn"
            copy = folder / str(number) / (Path(file).name.partition(suffix)[0] + suffix)
            copy.parent.mkdir()
            copy.write_text(content, encoding="utf-8")
            self._originals[str(copy)] = file

    def compiled(self, *more: str) -> tuple[str, str]:
        """The FlatZinc, and the program that prints its solutions."""
        flat, printer = self.folder / "model.fzn", self.folder / "model.ozn"
        outputs = [*_OUTPUT_MODE, "--fzn", str(flat), "--ozn", str(printer)]
        if "--keep-paths" in (*self.options, *more):  # its table would otherwise land beside the user's model
            outputs += ["--output-paths-to-file", str(self.folder / "model.paths")]
        options, solver = [*self.options, *more], str(write_configuration(self.folder))
        done = _run(["-c", "--solver", solver, *options, *outputs, *self._originals], self.deadline)
        if done.returncode:
            raise InputError(f"{self.name}: MiniZinc says: {self._complaint(done.stderr)}")
        if flat.stat().st_size > MAX_BYTES:
            raise InputError(f"{self.name}: its FlatZinc is past the limit of {MAX_BYTES >> 20} MiB")
        self.compiled_with = [option for option in options if option != "--keep-paths"]
        return read_text(flat), read_text(printer)

    def answered(self, options: list[str], solution: str) -> str:
        """What MiniZinc prints if its solver gives this solution."""
        solver = str(write_configuration(self.folder, "streamline.importers.flatzinc.repeating"))
        file = self.folder / "solution.txt"
        file.write_text(solution, encoding="utf-8")
        command = ["--solver", solver, "--fzn-flag", str(file), *options, *_OUTPUT_MODE, *self._originals]
        return _run(command, self.deadline).stdout

    def with_pins_apart(self) -> tuple[str, str]:
        """MiniZinc folds a pinned cell into the other constraints, unless -g has it list each change of a domain.

        Changes that pin nothing are better folded, since MiniZinc's decompositions use the narrower bounds.
        """
        with suppress(InputError):
            flat, printer = self.compiled("-g")
            if _DOMAIN_CHANGE not in flat or _has_pins(flat):
                return flat, printer
        return self.compiled()

    def _complaint(self, text: str) -> str:
        for copy, original in self._originals.items():
            text = text.replace(copy, original)
        # A syntax error has its place above it, and any other below.
        start = 0 if "syntax error" in text else max(text.find("Error:"), 0)
        return printable(" ".join(text[start:].split())[:_LONGEST_COMPLAINT]) or "nothing, but it failed"


def _is_clean(path: Path, text: str) -> bool:
    return path.read_bytes().replace(b"\r\n", b"\n") == text.encode()


def _run(arguments: list[str], deadline: Deadline, given: str = "") -> subprocess.CompletedProcess[str]:
    program = shutil.which("minizinc")
    if program is None:
        raise InputError(
            "the minizinc program is not installed: get it from minizinc.org, or by apt install minizinc "
            "or brew install minizinc (a .fzn file needs no program)"
        )
    try:
        return subprocess.run(
            [program, *arguments],
            input=given,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=min(deadline.remaining, 10**6),
        )
    except subprocess.TimeoutExpired:
        raise OutOfTime from None


def _has_pins(flat: str) -> bool:
    """Whether the cells of some printed array differ in the changes to their domains."""
    changes = defaultdict(set)
    for line in flat.split("\n"):
        if _DOMAIN_CHANGE in line and (found := re.match(r"constraint (\w+)\((.*?)\) *::", line)):
            for name in re.findall(r"[A-Za-z_]\w*", found[2]):
                changes[name].add((found[1], found[2].replace(name, "")))
    for cells in re.findall(r"output_array\(.*= \[(.*)\];$", flat, re.MULTILINE):
        if len({frozenset(changes[cell.strip()]) for cell in cells.split(",")}) > 1:
            return True
    return False


def _marked(text: str, name: str) -> Iterator[str]:
    """The place and the text of each call of ``symmetry_breaking_constraint``."""
    code = _COMMENT_OR_STRING.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), text)
    for call in re.finditer(r"(predicate\s+)?\bsymmetry_breaking_constraint\s*\(", code):
        depth, end = 1, call.end()
        while depth and end < len(code):
            depth += {"(": 1, ")": -1}.get(code[end], 0)
            end += 1
        if not call[1]:
            line = code.count("\n", 0, call.start()) + 1
            yield f"{name}, line {line}: {shortened(code[call.end() : end - 1])}"
