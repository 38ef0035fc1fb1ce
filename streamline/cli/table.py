"""``streamline table``."""

from typing import Any

import click

from streamline.cli import stopping
from streamline.cli.common import command, options
from streamline.files import printable
from streamline.result import Result
from streamline.run.deadline import Deadline


@command()
@click.argument("model", metavar="FAMILY|MODEL.py")
@click.option(
    "--known", required=True, metavar="FILE.csv", help="A column for each argument of the model, and 'best'."
)
@click.option(
    "-o", "--output", required=True, metavar="FOLDER", help="Keep the results here, and resume from here."
)
@click.option(
    "--maximise", "--maximize", metavar="ARGUMENT", help="'best' is the largest known value of this."
)
@click.option(
    "--minimise", "--minimize", metavar="ARGUMENT", help="'best' is the smallest known value of this."
)
@options("time_limit", "seed", "jobs", "scheduler", "option")
def table(model: str, time_limit: float | None, **settings: Any) -> Result:
    """Work through a table of known values, and try to better it.

    Shares the time between the cells, and keeps the best certificate of each, with a heat map and a CSV.
    Without --time-limit it runs until each cell is settled, or until Ctrl-C.
    """
    deadline = Deadline.after(time_limit)  # the imports count too
    from tqdm import tqdm

    from streamline.campaign.running import table as run

    is_quiet = click.get_current_context().params["quiet"]

    def told(line: str) -> None:
        if not is_quiet:
            with tqdm.external_write_mode():  # which keeps the line apart from the bar
                click.echo(printable(line), err=True)

    left = time_limit and deadline.remaining
    return run(model, time_limit=left, told=told, finishing=stopping.shielded, **settings)
