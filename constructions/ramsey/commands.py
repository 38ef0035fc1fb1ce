"""``streamline ramsey``."""

from dataclasses import replace
from typing import Any

import click

from constructions.ramsey.methods import METHODS
from streamline.cli.common import command, options, saved
from streamline.result import Result
from streamline.run.deadline import Deadline

_METHOD_LIST = "\b\nMethods:\n" + "\n".join(
    f"  {name:<10} {method.summary}" for name, method in METHODS.items()
)


@command(epilog=_METHOD_LIST)
@click.argument("graphs", metavar="GRAPH,GRAPH[,..]")
@click.option("--vertices", type=int, metavar="N", help="Find a colouring of exactly this size.")
@click.option("--at-least", type=int, metavar="N", help="Stop at the first colouring of this size or more.")
@click.option("--from", "start", metavar="FILE", help="Repair and grow the colouring in this file.")
@click.option("--method", "methods", type=click.Choice(list(METHODS)), multiple=True, help="Use only these.")
@click.option("--ledger", metavar="FILE", help="Record the search here, and resume from it.")
@options("output", "time_limit", "seed", "jobs", "scheduler", "option")
def ramsey(graphs: str, output: str | None, time_limit: float | None, **settings: Any) -> Result:
    """Colour the edges of a complete graph so that no colour holds its forbidden graph.

    Name a graph for each colour, as in: streamline ramsey K4-e,K11 --vertices 55. A graph is K5, K4-e, C4,
    W5 (five vertices), B3 (three triangles on an edge), K2x7, or a number for a clique. With no size the
    search climbs until the time limit, a minute by default, and keeps its best.
    """
    deadline = Deadline.after(time_limit)  # the imports count too
    from constructions.ramsey.published import TABLE, cell_of
    from constructions.ramsey.search.climbing import find_colouring
    from streamline.verify.ramsey.graphs import forbidden_graphs

    TABLE.rows()  # read now, since little time is left after a search
    settings["time_limit"] = time_limit and deadline.remaining
    default = "-".join(["ramsey", *map(str, forbidden_graphs(graphs))]) + ".json"
    result = find_colouring(
        graphs, improved=lambda each: saved(each, output, default, interim=True), **settings
    )
    if result.certificate:
        comparison = TABLE.compare(cell_of(graphs), result["n"])
        result = replace(
            result, details=[*result.details, comparison.words], data=result.data | comparison.data
        )
    return saved(result, output, default)
