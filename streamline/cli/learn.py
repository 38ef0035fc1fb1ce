"""``streamline learn``."""

from typing import Any

import click

from streamline.cli.common import Integers, command, ignored, options
from streamline.result import Result


@command()
@click.argument("family", metavar="FAMILY|MODEL.py")
@click.option(
    "--train",
    type=Integers(),
    multiple=True,
    required=True,
    metavar="SIZE",
    help="A small size to learn from.",
)
@click.option(
    "--middle", type=Integers(), multiple=True, metavar="SIZE", help="Race on this size (default: chosen)."
)
@options("time_limit", "seed")
@ignored("jobs")
def learn(family: str, **settings: Any) -> Result:
    """Fit rules to a model's small solutions, and print them as conjectures.

    --train and --middle may be repeated. A MODEL.py file is run as Python. 'discover --train' imposes the rules.
    """
    from streamline.discovery.conjecturing import learn as fit

    return fit(family, **settings)
