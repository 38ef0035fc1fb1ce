"""The Ramsey family: all that Streamline needs to know of it, named but not yet imported."""

from streamline.family.family import Family
from streamline.family.formats import Option, Reader, Writer
from streamline.family.lazy import Lazy

_OF_GRAPHS = ("adjacency", "neighbours", "gml", "market", "pajek")  # formats with two colours only
_READER = Reader(
    "Ramsey colourings",
    Lazy("constructions.ramsey.files.loading:read"),
    formats=("matrix", "graph6", "edges", "circulant", "first-row", "json", *_OF_GRAPHS),
    options=(
        Option(
            "avoid",
            "The file colours a complete graph: a forbidden graph for each colour.",
            "GRAPH,GRAPH[,..]",
        ),
        Option("cyclic", "The file is one period of a cyclic colouring."),
    ),
    needs_option=True,
)

FAMILY = Family(
    "ramsey-colouring",  # a plain "ramsey" would take over the certificates of a user's own ramsey.py
    Lazy("constructions.ramsey.model:build"),
    certify=Lazy("constructions.ramsey.model:certify"),
    report=lambda certificate: {"n": certificate.claim["n"], "graphs": certificate.problem["graphs"]},
    problem="ramsey",
    readers=[_READER],
    writers=[
        Writer("matrix", Lazy("constructions.ramsey.files.writers:write_matrix")),
        Writer("graph6", Lazy("constructions.ramsey.files.writers:write_graph6")),
    ],
    inspector=Lazy("constructions.ramsey.inspection:inspect"),
    picture=Lazy("constructions.ramsey.picture:draw"),
    tables=[Lazy("constructions.ramsey.published:TABLE")],
    campaign=Lazy("constructions.ramsey.campaign:RamseyTable"),
    commands={"ramsey": Lazy("constructions.ramsey.commands:ramsey")},
)
