"""What all commands share: options, the time limit, printing, saving and exit codes.

A command is a function that returns one ``Result`` or yields several::

    @command()
    @click.argument("n", type=int)
    @options("output", "time_limit", "seed")
    def build(n, output, time_limit, seed):
        return saved(library_function(n, time_limit=time_limit, seed=seed), output, f"thing-{n}.json")
"""

import errno
import functools
import json
import math
import os
import re
import shlex
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, nullcontext, redirect_stdout
from dataclasses import replace
from typing import Any

import click

from streamline import result as results
from streamline.certificate.format import Certificate, to_json
from streamline.certificate.store import Validity, place_for, store
from streamline.cli import stopping
from streamline.errors import InputError, OutOfTime
from streamline.files import check_writable, is_protected, is_stream, printable, protecting
from streamline.options import parse, using
from streamline.result import Result, Status
from streamline.run import blame, notices, progress
from streamline.run.deadline import Deadline
from streamline.tables import Verbose

# What the system says when it has no room for another process, pipe or page.
_EXHAUSTED = (errno.EAGAIN, errno.EMFILE, errno.ENFILE, errno.ENOMEM)
# The options that name files, by the name of their argument.
_READ = ("graph", "group", "known", "model", "replay", "start", "within")
_WRITTEN = ("output", "ledger", "proof", "write_cnf")
_RECHECK_SECONDS = 0.5  # for a stored certificate, during which Ctrl-C has to wait
# A detail may have several lines, but a name in it must not pass for a verdict.
_LINE_BREAK = re.compile(rf"\n(?!\s*(?:{'|'.join(Status)}):)")


class Integers(click.ParamType):
    """A click type for integers joined by commas, such as ``7,3,1``. The value is a tuple."""

    name = "integers"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return value if isinstance(value, tuple) else tuple(int(part) for part in value.split(","))
        except ValueError:
            self.fail(f"{value!r} is not integers joined by commas, such as 24 or 7,3,1", param, ctx)


def _writable(ctx: click.Context, param: click.Parameter, path: str | None) -> str | None:
    try:
        if path is not None:
            check_writable(path)
    except InputError as problem:
        raise click.UsageError(str(problem)) from None
    return path


def _seconds(ctx: click.Context, param: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and (math.isnan(seconds) or seconds <= 0):
        raise click.BadParameter("it must be a positive number of seconds")
    return seconds


def _set_options(ctx: click.Context, param: click.Parameter, settings: tuple[str, ...]) -> None:
    """They hold until the command ends. Each ``off`` adds to those before it."""
    values: dict[str, Any] = {}
    try:
        for name, value in map(parse, settings):
            values[name] = values.get(name, ()) + value if isinstance(value, tuple) else value
    except InputError as problem:
        raise click.UsageError(str(problem)) from None
    ctx.find_root().with_resource(using(**values))


_OPTIONS = {
    "output": click.option("-o", "--output", metavar="FILE", callback=_writable, help="Write to this file."),
    "time_limit": click.option(
        "--time-limit", type=float, metavar="SECONDS", callback=_seconds, help="Stop after this long."
    ),
    "seed": click.option(
        "--seed",
        type=click.IntRange(0, 2**63 - 1),
        default=0,
        metavar="N",
        help="Seed the search (default 0).",
    ),
    "jobs": click.option(
        "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Cores to use (default all)."
    ),
    "solver": click.option(
        "--solver", type=click.Choice(["pycosat", "cadical"]), default="pycosat", help="The SAT solver."
    ),
    "scheduler": click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed cluster."),
    "option": click.option(
        "--option",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_set_options,
        expose_value=False,
        help="Tune the search; 'streamline options' lists the names.",
    ),
}


def options(*names: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add shared flags to a command.

    They are ``output``, ``time_limit``, ``seed``, ``jobs``, ``solver``, ``scheduler`` and ``option``.
    """
    return functools.partial(_decorated, [_OPTIONS[name] for name in names])


def ignored(*names: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Accept shared options that change nothing here, so that a script can pass them to any command."""
    hidden = [click.option(f"--{name}", type=int, expose_value=False, hidden=True) for name in names]
    return functools.partial(_decorated, hidden)


def _decorated(decorators: list[Any], function: Callable[..., Any]) -> Callable[..., Any]:
    for decorator in reversed(decorators):
        function = decorator(function)
    return function


def command(
    name: str | None = None, **settings: Any
) -> Callable[[Callable[..., Result | Iterable[Result]]], click.Command]:
    """Make a click command that takes ``--json``, ``--quiet`` and ``--verbose``, and reports its results."""

    def decorate(function: Callable[..., Result | Iterable[Result]]) -> click.Command:
        @functools.wraps(function)
        def report(as_json: bool, quiet: bool, is_verbose: bool = False, **arguments: Any) -> int:
            progress.enable(not quiet)
            notices.forget()
            seconds, stdout = arguments.get("time_limit"), sys.stdout

            def last_words(cause: BaseException) -> None:
                with redirect_stdout(stdout):
                    emit(explanation(cause) or results.unknown("interrupted"), as_json, quiet)

            outcomes = _outcomes(function, arguments)
            is_guarded = as_json and arguments.get("output") != "-"
            with (
                notices.muted() if quiet else nullcontext(),
                stopping.watchdog_on_call(seconds, last_words),
                closing(outcomes),
            ):
                shown = _printing_aside(outcomes) if is_guarded else outcomes
                return max((emit(outcome, as_json, quiet, is_verbose) for outcome in shown), default=0)

        made = click.command(name, **settings)(report)
        made.params += [
            click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object per result."),
            click.Option(["--quiet"], is_flag=True, help="Print one line per result, and no progress."),
        ]
        if not any("--verbose" in each.opts for each in made.params):  # another package's may have its own
            made.params.append(
                click.Option(["--verbose", "is_verbose"], is_flag=True, help="Print every detail.")
            )
        return made

    return decorate


def _outcomes(
    function: Callable[..., Result | Iterable[Result]], arguments: dict[str, Any]
) -> Generator[Result, None, None]:
    try:
        with stopping.time_limit(arguments.get("time_limit")), protecting(*_inputs(arguments)):
            _check_outputs(arguments)
            outcome = function(**arguments)
            yield from [outcome] if isinstance(outcome, Result) else outcome
    except (click.exceptions.Exit, click.ClickException):
        raise
    except (Exception, KeyboardInterrupt) as problem:
        if (explained := explanation(problem)) is None:
            raise
        yield explained


def _inputs(arguments: dict[str, Any]) -> Iterator[object]:
    """The first positional argument, any that may be repeated, and the options that name a file to read."""
    positional = [p for p in click.get_current_context().command.params if isinstance(p, click.Argument)]
    names = [each.name for each in positional if each is positional[0] or each.nargs == -1]
    for name in (*names, *_READ):
        value = arguments.get(name or "")
        yield from value if isinstance(value, tuple) else [value]


def _check_outputs(arguments: dict[str, Any]) -> None:
    flags: dict[str, str] = {}  # by the file that each names
    for name in _WRITTEN:
        if isinstance(path := arguments.get(name), str) and path != "-" and not is_stream(path):
            flag = "--" + name.replace("_", "-")
            if (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
                raise InputError(f"{path}: {other} and {flag} would both write to it")
            if name == "output" and is_protected(path):
                check_writable(path)


def _printing_aside(outcomes: Iterator[Result]) -> Iterator[Result]:
    """What a user's model prints goes to standard error, so that standard output holds JSON alone."""
    while True:
        with redirect_stdout(sys.stderr):
            outcome = next(outcomes, None)
        if outcome is None:
            return
        yield outcome


def explanation(problem: BaseException) -> Result | None:
    """The result that names the true cause of an exception, or None if it is a fault in Streamline."""
    if isinstance(problem, InputError):
        return results.error(str(problem))
    if isinstance(problem, OutOfTime):
        return results.unknown("the time limit ended the work")
    if isinstance(problem, KeyboardInterrupt):
        return results.unknown("interrupted")
    if isinstance(problem, MemoryError):
        return results.unknown(str(problem) or "out of memory")
    if isinstance(problem, OSError) and problem.errno in _EXHAUSTED:
        return results.unknown(f"the system ran out of processes, files or memory: {problem.strerror}")
    if not os.environ.get("STREAMLINE_DEBUG") and (place := blame.users_place(problem)):
        return results.error(f"{place}: {type(problem).__name__}: {' '.join(str(problem).split())}")
    return None


def emit(result: Result, as_json: bool, quiet: bool = False, verbose: bool = False) -> int:
    """Print one result and return its exit code."""
    details = shown_details(result, verbose)
    if result.status is Status.UNKNOWN and notices.was_told(notices.COMPILING):
        details = [*details, "some of the time went on compiling, which the next run need not repeat"]
    with stopping.shielded():
        if as_json:
            click.echo(_json_line({"status": result.status, "summary": result.summary, **result.data}))
        else:
            click.echo(f"{result.status}: {printable(result.summary)}", err=result.status is Status.ERROR)
        if not as_json and not quiet:
            for detail in details:
                for line in _LINE_BREAK.split(detail):
                    click.echo(f"  {printable(line)}")
    return result.status.exit_code


def shown_details(result: Result, verbose: bool) -> list[str]:
    """The lines to print below the verdict."""
    return [line for line in result.details if verbose or not isinstance(line, Verbose)]


def _json_line(members: dict[str, Any]) -> str:
    """In ASCII, unless the output can hold all of it and no character would act on a terminal."""
    line = to_json(members)
    unicode = (getattr(sys.stdout, "encoding", None) or "").lower().startswith("utf")
    if unicode and printable(line) == line:
        return line
    return re.sub(r"[^ -~]+", lambda match: json.dumps(match[0])[1:-1], line)


def saved(result: Result, output: str | None, default: str, interim: bool = False) -> Result:
    """Write the result's certificate, if it has one, to ``output`` or else under the ``default`` name.

    A search may save each improvement as ``interim``. That never ends the search by failing, and never
    writes to a pipe or a device, which is to receive the last certificate alone.
    """
    if result.certificate is None:
        return result
    certificate = replace(result.certificate, provenance=result.certificate.provenance | _command_line())
    is_valid = functools.partial(_is_still_valid, result.model)
    with stopping.shielded():
        if interim:
            _save_interim(certificate, output, default, is_valid if result.model else _presumed_valid)
            return result
        path, written = store(certificate, output, default, is_valid)
    line = f"wrote {path}" if written else f"kept {path}, which claims a better result"
    data = result.data | {"file": str(path) if written else None}
    return replace(result, details=[*result.details, line], data=data, certificate=certificate)


def _is_still_valid(model: Any, stored: Certificate) -> bool | None:
    """None if there is no telling. A family's own problem never changes, so a long check of one is not awaited."""
    from streamline.run.workers import call
    from streamline.verify.dispatch import verify

    if stored.problem.get("name") == "model" and model is None:
        return None
    try:
        if model is not None:
            return verify(stored, model=model).valid
        return call(lambda: verify(stored).valid, Deadline.after(_RECHECK_SECONDS))
    except InputError:
        return False
    except (OutOfTime, MemoryError):
        return True


def _presumed_valid(stored: Certificate) -> bool:
    """Saves in the course of a search are too frequent for a check in a worker."""
    return True


def _save_interim(certificate: Certificate, output: str | None, default: str, is_valid: Validity) -> None:
    path, wanted = place_for(certificate, output, default, is_valid)
    try:
        if wanted and not is_stream(path):
            certificate.write(path)
    except InputError as problem:
        notices.tell(f"{printable(str(problem))}; the search goes on")


def _command_line() -> dict[str, str]:
    """The command as typed, less the options that only say where and how to report."""
    words, typed = ["streamline"], iter(click.get_current_context().obj or [])
    for word in typed:
        if word in ("-o", "--output"):
            next(typed, None)
        elif word not in ("--json", "--quiet", "--verbose") and not word.startswith(("--output=", "-o")):
            words.append(word)
    return {"command": shlex.join(words)}
