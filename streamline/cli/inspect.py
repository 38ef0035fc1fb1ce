"""``streamline inspect``."""

from typing import Any

import click

from streamline.cli.common import Integers, command, options
from streamline.cli.reading import reading_options
from streamline.cli.solve import assignments_option
from streamline.errors import InputError
from streamline.importers.loading import is_model_file
from streamline.result import Result


@command()
@click.argument("file", metavar="FILE|MODEL")
@click.argument("data", nargs=-1, metavar="[DATA.dzn]...")
@click.option("--size", type=Integers(), metavar="SIZE", help="The size at which to inspect a model.")
@assignments_option
@click.option(
    "--k", type=click.IntRange(2), default=3, metavar="K", help="The k of k-interchangeability (default 3)."
)
@reading_options
@click.option("--model", metavar="FILE", help="The model of a certificate whose family is not installed.")
@options("time_limit")
def inspect(
    file: str,
    data: tuple[str, ...],
    size: tuple[int, ...] | None,
    assignments: tuple[str, ...],
    k: int,
    **settings: Any,
) -> Result:
    """Name the internal symmetries of one solution, or the symmetries of a model.

    FILE is a certificate, a colouring, a square or a labelling. MODEL is a family or a Python file, with
    --size, or a MiniZinc, FlatZinc, OPB or XCSP3 file.
    """
    if (
        size is not None
        or file.lower().endswith(".py")
        or (is_model_file(file) and settings["model"] is None)
    ):
        from streamline.discovery.imported.groups import inspect_model

        return inspect_model(
            file, size, data=data, assignments=assignments, k=k, time_limit=settings["time_limit"]
        )
    if data or assignments:
        raise InputError("inspect takes one file, unless it is a MiniZinc model with its data")
    from streamline.discovery.inspection import inspect_file

    return inspect_file(file, **settings)
