"""The models in benchmarks/problems, and the designs that were found with them."""

import inspect
import re
import runpy
from pathlib import Path

import pytest

from streamline.certificate import Certificate

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
DESIGNS = sorted([*PROBLEMS.glob("records/*.json"), *PROBLEMS.glob("known/*.json")])
PAGE = Path(__file__).parents[2] / "docs" / "records.md"


@pytest.mark.parametrize("path", DESIGNS, ids=lambda path: path.stem)
def test_a_design_meets_its_model_and_the_plain_definition(cli, path):
    certificate = Certificate.read(path)
    model, size = PROBLEMS / f"{certificate.problem['family']}.py", certificate.problem["size"]
    assert cli("verify", path, "--model", model).code == 0
    assert runpy.run_path(str(model))["holds"](certificate.witness["values"]["x"], *size)
    claimed, examples = PAGE.read_text().split("## Examples that are not new")
    assert f"{path.parent.name}/{path.name}" in (claimed if path.parent.name == "records" else examples)


@pytest.mark.parametrize("path", sorted(PROBLEMS.glob("open/*.csv")), ids=lambda path: path.stem)
def test_a_table_of_open_cases_fits_its_model(path):
    title, heading, *_ = path.read_text().splitlines()
    arguments = inspect.signature(runpy.run_path(str(PROBLEMS / f"{path.stem}.py"))["model"]).parameters
    value = re.findall(r"--m..imise (\w+)", title)
    assert heading.split(",") == [*(name for name in arguments if name not in value), "best"]
