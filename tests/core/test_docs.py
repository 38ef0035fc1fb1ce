"""The manual's code runs, its links lead somewhere, and it names every command and public name."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from streamline.family.entry_points import registered
from streamline.family.plugins import command_names

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
WORKED = [TUTORIAL, ROOT / "docs" / "guides" / "paper.md"]
api = runpy.run_path(str(ROOT / "docs" / "generate_api.py"))


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_every_public_name_has_a_docstring():
    sections = api["page"]().split("\n### ")
    assert [section.split()[0] for section in sections if api["MISSING"] in section] == []


def test_the_api_reference_is_current():
    assert text_of("reference/api.md") == api["page"](), "run: python docs/generate_api.py"


def test_the_library_page_lists_the_public_packages():
    listed = re.findall(r"\[`([a-z.]+)`\]\(../reference/api.md#", text_of("guides/library.md"))
    assert sorted(listed) == sorted(api["public_packages"]())


def test_the_index_leads_to_every_page():
    linked = {ROOT / "docs" / path for path in re.findall(r"\]\(([^)#]+)", text_of("README.md"))}
    assert [page for page in PAGES if page not in linked and page.name != "README.md"] == []


def test_the_commands_page_lists_every_command_and_family():
    page = text_of("reference/commands.md")
    assert [name for name in command_names() if not re.search(rf"^\| `{name}[ `]", page, re.M)] == []
    assert [name for name in registered("families") if not re.search(f"`{name}[ `]", page)] == []


def test_the_architecture_page_gives_the_layers_in_their_order():
    contract = re.search(r"^layers =\n((?:    .*\n)+)", (ROOT / ".importlinter").read_text(), re.M)[1]
    layers = [set(re.findall(r"\w+", line)) for line in reversed(contract.splitlines())]
    table = text_of("architecture.md").split("## Layers")[1].split("## ")[0]
    rows = [set(re.findall(r"`(\w+)", cell)) for cell in re.findall(r"^\| (`.*?) \|", table, re.M)]
    assert rows == layers


@pytest.mark.parametrize("page", WORKED, ids=lambda page: page.name)
def test_a_worked_example_works_word_for_word(cli, page):
    """Each file is saved and each command is run, in order. Every line of output that is shown must appear."""
    commands = 0
    blocks = re.findall(
        r"(?:Save this as `(\S+)`[^`]*)?^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M
    )
    for name, language, text in blocks:
        if language == "python":
            Path(name).write_text(text, "utf-8")
        if language != "console":
            continue
        for session in re.split(r"^\$ ", text, flags=re.M)[1:]:
            command, *shown = session.splitlines()
            program, *arguments = shlex.split(command)
            if program == "python":
                printed = subprocess.check_output([sys.executable, *arguments], text=True)
            else:
                outcome = cli(*arguments)
                assert (program, outcome.code) == ("streamline", 0), command
                printed = outcome.out
            assert set(shown) <= set(printed.splitlines()), printed
            commands += 1
    assert commands == page.read_text("utf-8").count("\n$ ")
    assert page != TUTORIAL or Path("points.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_code(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings], anchor
    if page not in WORKED:
        for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.S):
            exec(code, {})
