"""``streamline vdw``."""

from typing import Any

import click

from constructions.vdw.search.request import METHODS
from streamline.cli.common import Integers, command, options, saved
from streamline.result import Result


@command()
@click.option("--colours", "--colors", type=int, metavar="K", help="The number of colours.")
@click.option("--length", type=int, metavar="L", help="The length of progression to avoid.")
@click.option("--lengths", type=Integers(), metavar="L1,L2,..", help="Instead, a length for each colour.")
@click.option("--method", type=click.Choice(METHODS), help="Use this method only (default: combine them).")
@click.option(
    "--period", type=int, metavar="M", help="Search this period only; for a product, the palette's."
)
@click.option("--inner", metavar="FILE", help="Build a product on the colouring in this certificate.")
@click.option("--effort", type=int, default=1, metavar="N", help="Do N times the work before giving up.")
@options("output", "time_limit", "seed", "jobs", "solver", "scheduler", "option")
def vdw(output: str | None, **settings: Any) -> Result:
    """Find a lower bound for a Van der Waerden number.

    Colours as many consecutive integers as it can, with no progression of L terms in one colour. Stops when
    more search is pointless, or after 60 seconds unless --time-limit says otherwise. Each improvement is
    saved as it is found.
    """
    from constructions.vdw.search.pipeline import find_colouring

    def keep(result: Result) -> None:
        saved(result, output, _default_name(result), interim=True)

    result = find_colouring(**settings, improved=keep)
    return saved(result, output, _default_name(result))


def _default_name(result: Result) -> str:
    lengths = result.data.get("lengths", [])
    named = lengths if len(set(lengths)) > 1 else lengths[:1]
    return f"vdw-k{len(lengths)}-l{'-'.join(map(str, named))}.json"
