"""``streamline exclude``."""

from pathlib import Path
from typing import Any

import click

from streamline.cli.common import Integers, command, options, saved
from streamline.result import Result


@command()
@click.argument("family", metavar="FAMILY|MODEL.py")
@click.option("--size", type=Integers(), metavar="SIZE", help="The size, if the model takes one.")
@click.option("--order", type=int, required=True, metavar="P", help="The prime order of the automorphism.")
@click.option("--proof", metavar="FOLDER", help="Write a checked DRAT proof of each refutation here.")
@options("output", "time_limit", "seed", "jobs")
def exclude(
    family: str, size: tuple[int, ...] | None, order: int, output: str | None, **settings: Any
) -> Result:
    """Decide whether any solution has an automorphism of a prime order.

    It tries one element of each class in the model's group. A solution that it finds is saved.
    """
    from streamline.classification.excluding import exclude as search

    default = "-".join([Path(family).stem, *map(str, size or ()), "order", str(order)]) + ".json"
    return saved(search(family, size or (), order, **settings), output, default)
