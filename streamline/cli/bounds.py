"""``streamline bounds``."""

from typing import Any

import click

from streamline.cli.common import command, options
from streamline.result import Result


@command()
@click.argument("directory", default="certificates")
@click.option(
    "--model", multiple=True, metavar="FILE", help="The model of some certificates; may be repeated."
)
@options("output", "time_limit", "jobs")
def bounds(directory: str, output: str | None, **settings: Any) -> Result:
    """Verify a folder of certificates, and set them beside the published bounds.

    Each published value comes with its source and date. With -o it also draws the comparison, as SVG or PNG.
    """
    from streamline.bounds.compare import compare_bounds

    return compare_bounds(directory, plot=output, **settings)
