"""The Ramsey search beside a prototype in C++, and the checker beside networkx and on published witnesses.

    python benchmarks/ramsey.py search --peer cayley.cpp
    python benchmarks/ramsey.py networkx
    python benchmarks/ramsey.py witnesses FILE=GRAPH,GRAPH ...

The peer searches Cayley colourings over random groups. It is compiled with -DW=WORDS, is run as
``PROGRAM 4e,11 LOW HIGH CPU_SECONDS SEED``, and ends by printing the best size. All times are CPU seconds.
"""

import argparse
import random
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
from harness import cpu_seconds, table

from constructions.ramsey import find_colouring
from streamline.documents.checking import verify_file
from streamline.verify.ramsey.automorphisms import automorphisms
from streamline.verify.ramsey.graphs import forbidden_graph
from streamline.verify.ramsey.subgraphs import find_copy

# Sizes that a Cayley colouring is known to reach, since the peer looks for no others.
CELLS = {
    "K4-e,K11": 55,
    "K4-e,K13": 64,
    "K4-e,K14": 75,
    "K5-e,K9": 80,
    "K5,K6": 56,
    "K5,K7": 79,
    "K3,K16": 81,
    "K4,K10": 91,
    "K3,K4,K4": 54,
    "K3,K3,K7": 80,
}
HARDER = {
    "K3,K17": 91,
    "K3,K19": 105,
    "K4-e,K15": 80,
    "K3,K20": 110,
    "K5-e,K10": 96,
    "K5,K8": 100,
    "K6,K8-e": 116,
    "K7-e,K8-e": 125,
    "K4,K12": 127,
    "K3,K4,K5": 86,
}
KINDS = {
    "cliques": ["K3", "K4", "K5", "K6"],
    "cliques less an edge": ["K3-e", "K4-e", "K5-e", "K6-e"],
    "cycles": ["C3", "C4", "C5", "C6", "C7", "C8"],
    "wheels": ["W4", "W5", "W6", "W7"],
    "books": ["B1", "B2", "B3", "B4"],
    "complete bipartite": ["K1x4", "K2x2", "K2x4", "K3x3", "K3x4"],
}
WALL_ALLOWANCE = 3  # times the CPU limit, for our search, whose limit is in wall time


def cpu_of(work: Callable[[], Any]) -> tuple[Any, float]:
    """The value of ``work()``, and the time that this process and its children spent on it."""
    before = cpu_seconds()
    return work(), cpu_seconds() - before


def search(peer: Path, seeds: int, limit: float, harder: bool) -> None:
    """The median time to each size. A run that fails, or takes longer than the limit, counts as the limit."""

    def median(run: Callable[[int], bool]) -> float:
        timed = [cpu_of(partial(run, seed)) for seed in range(1, seeds + 1)]
        return statistics.median(min(seconds, limit) if found else limit for found, seconds in timed)

    def theirs(graphs: str, n: int, seed: int) -> bool:
        names = graphs.replace("K", "").replace("-", "")
        words = [f"./peer{-(-n // 64)}", names, n, n, limit, seed]
        return subprocess.check_output(list(map(str, words)), cwd=folder, text=True).split()[-1] == str(n)

    def ours(graphs: str, n: int, methods: list[str], seed: int) -> bool:
        result = find_colouring(
            graphs, n, methods=methods, seed=seed, jobs=1, time_limit=WALL_ALLOWANCE * limit
        )
        return result.status == "found"

    def rows() -> Iterator[list[Any]]:
        for graphs, n in (HARDER if harder else CELLS).items():
            times = [median(partial(theirs, graphs, n))]
            times += [median(partial(ours, graphs, n, methods)) for methods in (["circulant", "cayley"], [])]
            ratios.append([times[0] / each for each in times[1:]])
            yield [graphs, n, *times, *ratios[-1]]
        yield ["Geometric mean", "", "", "", "", *map(statistics.geometric_mean, zip(*ratios, strict=True))]

    ratios: list[list[float]] = []
    with tempfile.TemporaryDirectory() as folder:
        for words in (1, 2):
            flags = ["-O3", "-march=native", f"-DW={words}", "-o", f"peer{words}"]
            subprocess.check_call(["g++", *flags, peer.resolve()], cwd=folder)
        find_colouring("K9,K9", 100, jobs=1)  # loads the kernels
        table(
            ["Graphs", "Vertices", "Peer", "Same groups", "All methods", "Ratio, same", "Ratio, all"], rows()
        )


def networkx(cases: int) -> None:
    """Seeded random graphs and circulants of 5 to 9 vertices."""
    rng = random.Random(0)

    def row(kind: str) -> list[Any]:
        held = agreed = 0
        for _ in range(cases):
            n, density = rng.randint(5, 9), rng.uniform(0.2, 0.9)
            host = nx.gnp_random_graph(n, density, rng)
            if rng.random() < 0.3:
                host = nx.circulant_graph(
                    n, [step for step in range(1, n // 2 + 1) if rng.random() < density]
                )
            graph, adjacent = forbidden_graph(rng.choice(KINDS[kind])), nx.to_numpy_array(host, dtype=bool)
            expected = nx.isomorphism.GraphMatcher(host, nx.Graph(graph.edges())).subgraph_is_monomorphic()
            held += expected
            agreed += expected == (find_copy(adjacent, graph, automorphisms(adjacent)) is not None)
        return [kind, cases, held, agreed]

    table(["Kind", "Cases", "With a copy", "Agreed"], map(row, KINDS))


def witnesses(files: list[str]) -> None:
    """Each check includes reading the file and settling its colours. The first also loads the kernels."""

    def row(text: str) -> list[Any]:
        path, _, graphs = text.rpartition("=")
        result, seconds = cpu_of(lambda: verify_file(path, avoid=graphs))
        return [Path(path).name, f"{result.status}: {result.summary}", seconds]

    table(["File", "Verdict", "Seconds"], map(row, files))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parts = parser.add_subparsers(required=True)
    part = parts.add_parser("search")
    part.add_argument("--peer", type=Path, required=True)
    part.add_argument("--seeds", type=int, default=3)
    part.add_argument("--limit", type=float, default=8, help="CPU seconds a run")
    part.add_argument("--harder", action="store_true", help="ten cells with more vertices")
    part.set_defaults(run=search)
    part = parts.add_parser("networkx")
    part.add_argument("--cases", type=int, default=2000, help="for each kind of graph")
    part.set_defaults(run=networkx)
    part = parts.add_parser("witnesses")
    part.add_argument("files", nargs="+", metavar="FILE=GRAPHS")
    part.set_defaults(run=witnesses)
    arguments = vars(parser.parse_args())
    arguments.pop("run")(**arguments)


if __name__ == "__main__":
    main()
