"""Every stored certificate: the project's results, and a frozen sample of each kind of witness."""

import hashlib
from pathlib import Path

import pytest

from streamline.certificate import Certificate, expand, verify_file
from streamline.verify import verify

HERE = Path(__file__).parent
RESULTS = HERE.parents[1] / "certificates"
# tests/campaign verifies the others.
NEED_NO_MODEL = sorted(path for path in RESULTS.rglob("*.json") if path.parent.name != "tables")

# The claim, and the SHA-256 of the colours as bytes. These files must keep their meaning for ever.
FROZEN = {
    "explicit": ("W(2 colours, length 3) > 8", "e68520d17ca2420f"),
    "cyclotomic": ("W(2 colours, length 7) > 3703", "6293a318f5517dd9"),
    "sum": ("W(3 colours, length 7) > 48811", "fc111f44d99e9be7"),
    "product": ("W(3 colours, length 7) > 25921", "092a4298a0b018f5"),
    "product-cyclotomic": ("W(4 colours, length 7) > 2284751", "6b8d7134b01ea607"),
    "extended": ("W(2 colours, length 7) > 3703", "e6a50d7dbb643015"),
}


@pytest.mark.parametrize("path", NEED_NO_MODEL, ids=lambda path: str(path.relative_to(RESULTS)))
def test_every_result_verifies(path):
    verdict = verify(Certificate.read(path))
    assert verdict.valid, verdict.message


@pytest.mark.parametrize("name", FROZEN)
def test_frozen_witnesses_keep_their_meaning(name):
    certificate = Certificate.read(HERE / "frozen" / f"{name}.json")
    assert (verify(certificate).message, hashlib.sha256(expand(certificate)).hexdigest()[:16]) == FROZEN[name]


OTHERS = {
    "graceful-graph": "a graceful labelling of a graph with 4 vertices and 4 edges",
    "graceful-runs": "a graceful labelling of DW_300",
    "magic": "a magic square of order 3 with sum 15 (normal, associative)",
    "matrix": "a (7, 3, 1) balanced incomplete block design",
    "formula": "a model of a formula with 3 variables and 2 clauses",
    "model": "a solution of queens 8",
}


@pytest.mark.parametrize("name", OTHERS)
def test_frozen_certificates_of_the_other_problems(name):
    result = verify_file(HERE / "frozen" / f"{name}.json", model=HERE.parents[1] / "examples" / "queens.py")
    assert (result.status, result.summary) == ("valid", OTHERS[name])
