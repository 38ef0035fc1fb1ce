"""The models in benchmarks/problems, and the designs that were found with them."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from streamline.certificate import Certificate

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
DESIGNS = sorted([*PROBLEMS.glob("records/*.json"), *PROBLEMS.glob("known/*.json")])
PAGE = Path(__file__).parents[2] / "docs" / "designs.md"


@pytest.mark.parametrize("path", DESIGNS, ids=lambda path: path.stem)
def test_a_design_meets_its_model_and_the_plain_definition(cli, path):
    certificate = Certificate.read(path)
    model, size = PROBLEMS / f"{certificate.problem['family']}.py", certificate.problem["size"]
    assert cli("verify", path, "--model", model).code == 0
    assert runpy.run_path(str(model))["holds"](certificate.witness["values"]["x"], *size)
    claimed, examples = PAGE.read_text().split("## Examples that are not new")
    assert f"{path.parent.name}/{path.name}" in (claimed if path.parent.name == "records" else examples)


def test_a_hunt_logs_its_runs_and_a_second_one_goes_on(tmp_path):
    hunt = [sys.executable, PROBLEMS.parent / "hunt", "run", "designs", tmp_path, "--seconds", "2"]
    for _ in range(2):
        subprocess.run([*hunt, "mendelsohn:12,6", "mendelsohn:14,7"], check=True, capture_output=True)
    runs = [json.loads(line) for line in (tmp_path / "hunt.jsonl").read_text().splitlines()]
    assert [run["cell"] for run in runs] == ["mendelsohn:12,6", "mendelsohn:14,7"]
