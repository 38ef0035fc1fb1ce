"""``streamline export``."""

from functools import partial
from typing import Any

import click

from streamline.cli.common import command, options
from streamline.cli.reading import reading_options
from streamline.documents.exports import MODEL_FORMATS
from streamline.errors import InputError
from streamline.family.plugins import output_formats
from streamline.result import Result, Status


@command()
@click.argument("file")
@click.option(
    "--format",
    "to",
    type=click.Choice([*output_formats(), *MODEL_FORMATS]),
    required=True,
    help="Write this format.",
)
@click.option("--model", metavar="FILE", help="The model of a certificate whose family is not installed.")
@partial(reading_options, format_flag="--from")
@click.option("--extend", is_flag=True, help="Add the further elements that fit at the ends.")
@options("output", "time_limit", "jobs")
def export(file: str, to: str, output: str | None, **settings: Any) -> list[Result]:
    """Write a colouring or a certificate in another format.

    A model's solution has the formats members, gap, sage, dreadnaut, latex and checker.
    Without -o the text goes to standard output. A name that ends in .gz or .xz is compressed.
    """
    from streamline.documents.exporting import export_file

    to_stdout = output in (None, "-")
    if to_stdout and click.get_current_context().params["as_json"]:
        raise InputError("--json needs -o, as both would write to standard output")
    result = export_file(file, to, output or "-", **settings)
    return [] if to_stdout and result.status is Status.DONE else [result]
