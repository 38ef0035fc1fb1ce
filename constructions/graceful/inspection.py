"""What ``inspect`` says of a graceful labelling: where its labels run in arithmetic progression.

Labels differ, so no automorphism alone is internal. σ+c with a distance t says: the vertex t edges on
from the label v has the label v + c.
"""

import numpy as np

from streamline.certificate.format import Certificate
from streamline.family.findings import Findings
from streamline.learning.backtrack import NOWHERE
from streamline.learning.detection import carried, chains, places_of
from streamline.verify.graceful import labelled_graph

_STEPS = (1, 2, 3, 4)  # the paper's is 2; larger ones mostly give coincidences
_SHORTEST_RUN = 4  # labels; shorter runs occur by chance
_MOST_RUNS = 8  # lines of output


def inspect(certificate: Certificate) -> Findings:
    graph = labelled_graph(certificate)
    labels, top = graph.labels.tolist(), len(graph.edges)
    degrees = np.bincount(graph.edges.ravel(), minlength=len(labels))
    hub = int(degrees.argmax()) if degrees.max() == len(labels) - 1 > 3 else None
    near: list[set[int]] = [set() for _ in labels]
    for u, v in graph.edges.tolist():
        if hub not in (u, v):  # through a hub, all vertices are two apart
            near[u].add(v)
            near[v].add(u)

    runs, vertex_of = [], places_of(graph.labels[None], top + max(_STEPS) + 1)
    for step in _STEPS:
        (moved,) = carried(vertex_of, np.arange(1), graph.labels[None] + step).tolist()
        onward = [
            v if v != NOWHERE and not near[u].isdisjoint(near[v]) else NOWHERE for u, v in enumerate(moved)
        ]
        ends = sorted((labels[path[0]], labels[path[-1]]) for path in chains(np.array(onward), _SHORTEST_RUN))
        runs += [range(first, last + 1, step) for first, last in ends]

    symmetries = {}
    generated: set[int] = set()
    if hub is not None and labels[hub] in (0, top):
        name = "σ4n" if "double_wheel" in certificate.problem else "an extreme hub"
        symmetries[name] = f"the hub has label {labels[hub]}"
    for run in sorted(runs, key=len, reverse=True):
        if len(symmetries) < _MOST_RUNS and generated.isdisjoint(run[1:]):
            remark = f"each of these {len(run):,} labels lies two edges from the one before"
            symmetries[f"σ+{run.step} on the labels {run[0]} to {run[-1]}"] = remark
            generated.update(run[1:])
    return Findings(symmetries, [graph.name(v) for v, label in enumerate(labels) if label not in generated])
