"""``streamline discover``."""

from pathlib import Path
from typing import Any

import click

from streamline.cli.common import Integers, command, options, saved
from streamline.cli.solve import breaking_options
from streamline.result import Result
from streamline.run.deadline import Deadline


@command()
@click.argument("family", metavar="FAMILY|MODEL.py")
@click.option("--size", type=Integers(), metavar="SIZE", help="The size to solve, if the model takes one.")
@click.option("--train", type=Integers(), multiple=True, metavar="SIZE", help="A small size to learn from.")
@click.option(
    "--middle", type=Integers(), multiple=True, metavar="SIZE", help="Race on this size (default: chosen)."
)
@click.option(
    "--group", metavar="NAME|FILE", help="Impose a named group in each action, or these generators."
)
@click.option("--within", metavar="NAME|FILE", help="Try the subgroups of this group.")
@click.option("--start", metavar="FILE", help="Start from this object, of this size or a near one.")
@click.option("--on", metavar="WHAT", help="What the group permutes: variables, rows, values, points...")
@click.option("--replay", metavar="CERTIFICATE", help="Solve again under this certificate's streamliner.")
@click.option("--impose", multiple=True, metavar="NAME", help="Impose a streamliner that a run has named.")
@click.option("--ledger", metavar="FILE", help="Record the search in this file, and resume from it.")
@click.option("--engine", "engines", multiple=True, metavar="NAME", help="Use only these engines.")
@click.option("--break", "method", metavar="METHOD", help="Search the plain model, and break symmetry so.")
@click.option("--proof", metavar="FILE", help="If there is no solution, write a DRAT proof of that.")
@breaking_options
@options("output", "time_limit", "seed", "jobs", "solver", "scheduler", "option")
def discover(family: str, size: tuple[int, ...] | None, output: str | None, **settings: Any) -> Result:
    """Find a model's symmetries, and search over them for a solution of a size.

    --train, --middle, --impose and --engine may be repeated. A MODEL.py file is run as Python.
    """
    # The imports count too, or the command's alarm could ring while the search is reporting its best.
    deadline = Deadline.after(settings["time_limit"])
    from streamline.discovery.search import discover as search

    settings["time_limit"] = settings["time_limit"] and deadline.remaining
    size = size or ()
    default = "-".join([Path(family).stem, *map(str, size)]) + ".json"
    flags = click.get_current_context().params

    def improved(better: Result) -> None:
        saved(better, output, default, interim=True)
        if not flags["quiet"]:  # standard output stays one JSON line
            click.echo(f"improved: objective {better['objective']}", err=flags["as_json"])

    return saved(search(family, size, improved=improved, **settings), output, default)
