"""``streamline verify``."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from streamline import result as results
from streamline.cli.common import Integers, command, options
from streamline.cli.reading import reading_options
from streamline.cli.solve import assignments_option
from streamline.errors import InputError
from streamline.files import display_name
from streamline.result import Result, Status
from streamline.run.deadline import Deadline


@command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@reading_options
@click.option("--brute-force", is_flag=True, help="Try every progression, and take no shortcut.")
@click.option("--extend", is_flag=True, help="Try further elements at both ends of a colouring.")
@click.option(
    "--model", metavar="MODEL", help="A family, or a model in Python, MiniZinc, FlatZinc, OPB or XCSP3."
)
@click.option(
    "--size", type=Integers(), metavar="SIZE", help="The model's size, for a file that is no certificate."
)
@assignments_option
@click.option("--proof", metavar="FILE", help="Check this DRAT proof that a DIMACS formula has no model.")
@options("time_limit", "jobs")
def verify(files: tuple[str, ...], time_limit: float | None, **settings: Any) -> Iterator[Result]:
    """Check certificates, colourings, labellings, squares, and any solution of a model.

    A FILE may be compressed, and - is standard input. A colouring with no length gets the longest
    progression of each colour, and the bound that follows. With --model, FILE may be a list of blocks or
    words, or a matrix, and --format is rows, columns, from-0 or from-1. With --proof, FILE is a DIMACS formula.
    """
    from streamline.documents.checking import verify_file

    if settings["proof"] is not None and len(files) > 1:
        raise InputError("--proof goes with exactly one formula")
    deadline = Deadline.after(time_limit)
    for path in files:
        name = display_name(path)
        try:
            result = verify_file(path, time_limit=time_limit and deadline.remaining, **settings)
        except InputError as problem:
            result = results.error(str(problem), file=name)
        # Among several files an option may be meant for some, and the others say that they did not use it.
        if len(files) == 1 and (unused := result.data.get("unused")):
            causes = "; ".join(f"{flag} cannot be used: {why}" for flag, why in unused.items())
            result = results.error(f"{name}: {causes}", file=name)
        if len(files) > 1 and result.status in (Status.VALID, Status.INVALID):
            result = replace(result, summary=f"{name}: {result.summary}")
        yield result
