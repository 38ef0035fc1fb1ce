"""``streamline classify``."""

from typing import Any

import click

from streamline.cli.common import Integers, command, ignored, options
from streamline.result import Result


@command()
@click.argument("family", metavar="FAMILY|MODEL.py")
@click.option("--size", type=Integers(), metavar="SIZE", help="The size, if the model takes one.")
@click.option(
    "--group", metavar="GROUP", help="Only solutions with this group: a name, or a file of generators."
)
@click.option("--on", metavar="WHAT", help="What the generators permute, as for discover.")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Give up past N classes.")
@click.option("-o", "--output", metavar="FOLDER", help="Save each class here, and resume from here.")
@click.option("--ledger", metavar="FILE", help="Record the search in this file, and resume from it.")
@options("time_limit")
@ignored("jobs", "seed")
def classify(family: str, size: tuple[int, ...] | None, **settings: Any) -> Result:
    """Find one solution of each isomorphism class, with the order of its group."""
    from streamline.classification.classifying import classify as search

    return search(family, size or (), **settings)
