"""The Van der Waerden family: all that Streamline needs to know of it, named but not yet imported."""

import click

from streamline.cli.common import Integers
from streamline.family.family import Family
from streamline.family.formats import Option, Reader, Writer
from streamline.family.lazy import Lazy

_FILES = "constructions.formats.colourings"

_READER = Reader(
    "colourings",
    Lazy(f"{_FILES}.loading:read"),
    formats=(
        "digits",
        "letters",
        "integers",
        "headed",
        "tex",
        "classes",
        "columns",
        "positions",
        "words",
        "json",
    ),
    options=(
        Option("length", "The length that every colour must avoid.", "L", int),
        Option("lengths", "One length for each colour.", "L1,L2,..", Integers()),
        Option("colours", "Default: as many as occur.", "K", click.IntRange(1), aliases=["--colors"]),
        Option("cyclic", "The file is one period of a cyclic colouring."),
    ),
    last_resort=True,  # nearly any text of digits spells a colouring
)


def _writer(format: str) -> Writer:
    return Writer(
        format,
        lambda content: Lazy(f"{_FILES}.exporting:write")(content, format),
        states_claim=format == "headed",
        precheck=Lazy(f"{_FILES}.exporting:check_size"),
    )


_WRITTEN = ("digits", "letters", "integers", "integers-from-1", "headed", "tex", "classes", "json-string")

FAMILY = Family(
    "vdw",
    Lazy("constructions.vdw.model:build"),
    certify=Lazy("constructions.vdw.model:certificate_of"),
    report=lambda certificate: {"n": certificate.claim["n"]},
    problem="vdw",
    readers=[_READER],
    writers=[_writer(format) for format in _WRITTEN],
    check=Lazy(f"{_FILES}.checking:check"),
    shorten=Lazy(f"{_FILES}.exporting:shorten"),
    inspector=Lazy("constructions.vdw.inspection:inspect"),
    picture=Lazy("constructions.vdw.picture:draw"),
    tables=[Lazy("constructions.vdw.published:DIAGONAL"), Lazy("constructions.vdw.published:MIXED")],
    campaign=Lazy("constructions.vdw.campaign:VanDerWaerdenTable"),
    commands={
        "vdw": Lazy("constructions.vdw.commands:vdw"),
        "scan": Lazy("constructions.vdw.scan.commands:scan"),
    },
)
