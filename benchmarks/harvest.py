"""Store the certificates of a campaign that better a published table, and list them in docs/tables.md.

    python benchmarks/harvest.py TABLE.csv FOLDER ...
    python benchmarks/harvest.py TABLE.csv --closed CLOSED.csv

The table's heading says which it is. A table may lag behind its own other cells, so it is first closed under
the standard recurrences, and a certificate has to beat that too. The second form writes the closed table, which
is the one to give to ``streamline table``.
"""

import argparse
import csv
import math
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from streamline.certificate import Certificate
from streamline.documents.exporting import export_file
from streamline.errors import InputError
from streamline.family import load_family
from streamline.files import read_text, write_text
from streamline.verify.dispatch import verify

ROOT = Path(__file__).resolve().parents[1]
Size = tuple[int, ...]
Consequences = Callable[[Size, int], Iterator[tuple[Size, int]]]

OPENING = """\
# Better than three published tables

Each object on this page is better than the table of that date, and better than what the standard recurrences
give from that table's other cells. The tables are months old and change weekly, so we claim no more than that.

We searched public repositories for later values on 2026-12-25, but could read neither the live tables nor journals.
Several of these cells have been equalled or passed since, and others will have been:

| Later values | Source |
|---|---|
| A(21,6,5) ≥ 110, A(35,18,16) = 28 | jboisclair1/binary-constant-weight-codes, 2026-11-20 |
| A(27,4,6) ≥ 12540, A(29,6,6) ≥ 1199 | The same |
| A(30,10,10) ≥ 373, A(32,12,11) ≥ 215 | Unrefereed notes of November 2026 |
| K5(7,3) ≤ 85, K6(6,2) ≤ 216, K6(7,3) ≤ 216, K7(5,1) ≤ 766 | Unrefereed notes of 2026-11-25 |
| Several hundred coverings, most of them with larger blocks than ours | WynandVStaden/covering-design-records |

[Campaigns](guides/campaigns.md#closing-a-table) says how the objects were found and how this page is written.
To check one, give its model:

    streamline verify certificates/tables/NAME.json --model examples/spaces/MODEL.py

*Table* is the value that the table prints, and *Closed* the one after the recurrences, where that is better.
"""


def from_code(size: Size, words: int) -> Iterator[tuple[Size, int]]:
    """Complement each word, add a place, or keep the words that agree in the best place."""
    n, d, w = size
    yield (n, d, n - w), words
    yield (n + 1, d, w), words
    yield (n + 1, d, w + 1), words
    yield (n - 1, d, w), -(-(n - w) * words // n)
    yield (n - 1, d, w - 1), -(-w * words // n)


def from_covering(size: Size, blocks: int) -> Iterator[tuple[Size, int]]:
    """Add a point to every block, delete a point, or keep the blocks through the rarest point."""
    v, k, t = size
    yield (v + 1, k + 1, t), blocks
    yield (v - 1, k, t), blocks
    yield (v - 1, k - 1, t - 1), k * blocks // v


def two_coverings(size: Size, values: dict[Size, int]) -> int | None:
    """Cover the sets without a point and those with it apart."""
    v, k, t = size
    if t == 1 or k == t:
        return -(-v // k) if t == 1 else math.comb(v, t)
    without, through = 1 if v - 1 == k else values.get((v - 1, k, t)), values.get((v - 1, k - 1, t - 1))
    return without + through if without and through else None


def from_covering_code(size: Size, words: int) -> Iterator[tuple[Size, int]]:
    """Add a place with every symbol, or with one."""
    q, n, r = size
    yield (q, n + 1, r), q * words
    yield (q, n + 1, r + 1), words


@dataclass(frozen=True)
class Kind:
    """A published table. ``sense`` is 1 if more is better, and ``combined`` gives a value from several cells."""

    model: str
    title: str
    claim: str
    source: str
    date: str
    sense: int
    is_cell: Callable[..., bool]
    consequences: Consequences
    combined: Callable[[Size, dict[Size, int]], int | None] = lambda size, values: None

    def is_better(self, value: int, other: int | None) -> bool:
        return other is None or self.sense * value > self.sense * other


KINDS = {
    ("n", "d", "w"): Kind(
        "constant_weight",
        "Constant-weight codes",
        "A({}, {}, {}) ≥",
        "Brouwer's table, as the repository elementalcollision/leibniz-daemon held it",
        "2026-07-02",
        1,
        lambda n, d, w: 0 < w < n,
        from_code,
    ),
    ("v", "k", "t"): Kind(
        "covering",
        "Covering designs",
        "C({}, {}, {}) ≤",
        "Gordon's La Jolla Covering Repository, as the repository elementalcollision/leibniz-daemon held it",
        "2026-04-21",
        -1,
        lambda v, k, t: 0 < t <= k < v,
        from_covering,
        two_coverings,
    ),
    ("q", "n", "r"): Kind(
        "covering_code",
        "Covering codes",
        "K{}({}, {}) ≤",
        "Kéri's tables and later papers, as the repository florath/covering-codes-lean held them",
        "2026-06-30",
        -1,
        lambda q, n, r: r <= n,
        from_covering_code,
    ),
}


def closed(kind: Kind, table: dict[Size, int]) -> dict[Size, int]:
    """The best that the recurrences give, also by way of cells that the table lacks."""
    largest = max(map(max, table)) + 1
    values, changed = dict(table), True
    while changed:
        changed = False
        for size in sorted(values):
            offers = [*kind.consequences(size, values[size]), (size, kind.combined(size, values))]
            for other, value in offers:
                is_cell = max(other) <= largest and kind.is_cell(*other)
                if is_cell and value and kind.is_better(value, values.get(other)):
                    values[other], changed = value, True
    return {size: values[size] for size in table}


def refusal(path: Path, model: Path, most_bytes: int, most_seconds: float) -> str | None:
    """Why a certificate is not to be stored. It must be small, quick to verify, and pass both checkers."""
    if path.stat().st_size > most_bytes:
        return f"it has {path.stat().st_size:,} bytes"
    certificate = Certificate.read(path)
    stated, began = load_family(model).stated(certificate.problem["size"]), time.process_time()
    if not (verdict := verify(certificate, model=stated)).valid:
        raise SystemExit(f"{path} is not valid: {verdict.message}")
    if (seconds := time.process_time() - began) > most_seconds:
        return f"it takes {seconds:.1f} s to verify"
    with tempfile.TemporaryDirectory() as folder:
        checker = Path(folder, "checker.py")
        try:
            export_file(path, "checker", checker, model=model)
        except InputError as problem:
            return str(problem)
        if subprocess.run([sys.executable, "-I", checker], stdout=subprocess.DEVNULL).returncode:
            raise SystemExit(f"the exported checker rejects {path}")
    return None


def certificates_in(folder: Path, kind: Kind) -> Iterator[tuple[Path, Size, Certificate]]:
    for path in sorted(folder.glob(f"{kind.model}-*.json")):
        certificate = Certificate.read(path)
        yield path, tuple(certificate.problem["size"]), certificate


def store(kind: Kind, to_beat: dict[Size, int], settings: argparse.Namespace) -> None:
    stored, model = (
        settings.root / "certificates" / "tables",
        ROOT / "examples" / "spaces" / f"{kind.model}.py",
    )
    stored.mkdir(parents=True, exist_ok=True)
    to_beat = dict(to_beat)
    for _, size, certificate in certificates_in(stored, kind):
        if size in to_beat and kind.is_better(certificate.claim["objective"], to_beat[size]):
            to_beat[size] = certificate.claim["objective"]
    for folder in settings.folders:
        for path, size, certificate in certificates_in(folder, kind):
            value = certificate.claim["objective"]
            if size not in to_beat or not kind.is_better(value, to_beat[size]):
                continue
            if reason := refusal(path, model, settings.most_bytes, settings.most_seconds):
                print(f"left {path.name}: {reason}", flush=True)
                continue
            certificate.write(stored / path.name)
            print(f"stored {path.name}: {value} against {to_beat[size]}", flush=True)
            to_beat[size] = value


def write_page(kind: Kind, table: dict[Size, int], to_beat: dict[Size, int], root: Path) -> int:
    """Replace this table's section of the page, and say how many cells it lists."""
    rows = []
    for path, size, certificate in sorted(
        certificates_in(root / "certificates" / "tables", kind), key=lambda each: each[1]
    ):
        value, group = certificate.claim["objective"], certificate.provenance.get("group_order", 1)
        if size not in table or not kind.is_better(value, to_beat[size]):
            raise SystemExit(f"{path} is not better than this table; delete it")
        link = f"[{kind.claim.format(*size)} {value}](../certificates/tables/{path.name})"
        after = to_beat[size] if to_beat[size] != table[size] else ""
        rows.append(f"| {link} | {table[size]} | {after} | {group} |\n")
    page = root / "docs" / "tables.md"
    old = re.findall(r"(?ms)^## (.*?)\n(.*?)\n*(?=^## |\Z)", page.read_text("utf-8")) if page.exists() else []
    sections = {title: f"{text}\n" for title, text in old if title != kind.title}
    if rows:
        sections[kind.title] = (
            f"\nThe table is {kind.source} on {kind.date}.\n"
            f"The model is [{kind.model}.py](../examples/spaces/{kind.model}.py). "
            f"Ours is better than the table of that date in {len(rows)} cell{'s' if rows[1:] else ''}.\n\n"
            f"| Ours | Table | Closed | Order of the prescribed group |\n|---|---|---|---|\n{''.join(rows)}"
        )
    page.parent.mkdir(exist_ok=True)
    write_text(page, OPENING + "".join(f"\n## {title}\n{text}" for title, text in sorted(sections.items())))
    return len(rows)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", type=Path)
    parser.add_argument("folders", type=Path, nargs="*", metavar="folder")
    parser.add_argument("--closed", type=Path, metavar="FILE", help="write the closed table here")
    parser.add_argument("--most-bytes", type=int, default=40_000, help="of a certificate that is stored")
    parser.add_argument(
        "--most-seconds", type=float, default=0.3, help="to verify one, as every test run does"
    )
    parser.add_argument("--root", type=Path, default=ROOT, help="that holds certificates/ and docs/")
    settings = parser.parse_args(arguments)
    rows = list(csv.DictReader(read_text(settings.table).splitlines()))
    names = next((names for names in KINDS if rows and {*names, "best"} <= rows[0].keys()), None)
    if names is None:
        parser.error(f"the table needs the column best, and {' or '.join(map(','.join, KINDS))}")
    kind, sizes = KINDS[names], [tuple(int(row[name]) for name in names) for row in rows]
    table = {size: int(row["best"]) for size, row in zip(sizes, rows, strict=True)}
    to_beat = closed(kind, table)
    print(
        f"the recurrences better {sum(to_beat[size] != table[size] for size in table)} of {len(table)} cells"
    )
    if settings.closed:
        with settings.closed.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(row | {"best": to_beat[size]} for size, row in zip(sizes, rows, strict=True))
    if settings.folders:
        store(kind, to_beat, settings)
        print(f"docs/tables.md lists {write_page(kind, table, to_beat, settings.root)} cells of this table")


if __name__ == "__main__":
    main()
