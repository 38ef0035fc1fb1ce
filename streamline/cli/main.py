"""The ``streamline`` program: find the command among those installed, run it, and exit with its code."""

import gc
import os
import sys
import traceback
from collections.abc import Sequence

import click

from streamline import result
from streamline.cli import stopping, streams
from streamline.cli.common import emit
from streamline.errors import OutOfTime
from streamline.family.plugins import command_names, find_command
from streamline.version import VERSION

# New objects between two garbage collections. With Python's 700, loading code spends a tenth of its time on them.
_YOUNG_OBJECTS = 50_000


class _Commands(click.Group):
    """Imports a command only when it is named."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return command_names()

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command = find_command(cmd_name)
        if command is None and not cmd_name.startswith("-"):
            ctx.fail(f"No such command {cmd_name!r}; the commands are {', '.join(self.list_commands(ctx))}.")
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="streamline")
def cli() -> None:
    """Find internal symmetries in small solutions, impose them to build large ones, and verify the result.

    Exit codes: 0 found, valid or done; 1 invalid or none; 2 bad input; 3 unknown.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        return cli.main(arguments, "streamline", standalone_mode=False, obj=list(arguments)) or 0
    except click.exceptions.NoArgsIsHelpError as problem:
        problem.show()
        return problem.exit_code
    except click.ClickException as problem:
        return emit(result.error(" ".join(problem.format_message().split())), "--json" in arguments)
    except click.Abort as abort:
        if isinstance(abort.__context__, EOFError):  # which click mistakes for Ctrl-D
            raise abort.__context__ from None
        return emit(result.unknown("interrupted"), "--json" in arguments)
    except OutOfTime:
        return emit(result.unknown("the time limit ended the work"), "--json" in arguments)


def main(early_signals: Sequence[int] = ()) -> None:
    """Run the command line of this process, and exit. ``early_signals`` arrived during the imports."""
    # We do no linear algebra, and idle BLAS threads slow both start-up and forking.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_YOUNG_OBJECTS)
    streams.guard()
    try:
        stopping.listen()
        if early_signals:
            raise KeyboardInterrupt
        code = run(sys.argv[1:])
        stopping.stop_listening()
    except (Exception, KeyboardInterrupt) as problem:
        # Python would exit with 1, which scripts read as "invalid" or "none".
        stopping.stop_listening()
        code = emit(_last_words(problem), "--json" in sys.argv)
    if cause := streams.output_failure():
        code = emit(result.error(f"cannot write to standard output: {cause}"), as_json=False)
    gc.freeze()  # Python's last collections would take up to a second after a large model
    sys.exit(code)


def _last_words(problem: BaseException) -> result.Result:
    if os.environ.get("STREAMLINE_DEBUG"):
        traceback.print_exception(problem)
    if isinstance(problem, KeyboardInterrupt):
        return result.unknown("interrupted")
    return result.error(f"a fault in Streamline ({problem!r}); set STREAMLINE_DEBUG=1 to see where")
