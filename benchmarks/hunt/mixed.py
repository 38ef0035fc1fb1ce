"""The open cells of the Van der Waerden table with mixed lengths."""

from collections.abc import Iterable

from fields import ROOT, Cell, Field, rewrite

from constructions.vdw.published import MIXED
from streamline.certificate.format import Certificate


class Mixed(Field):
    stored = ROOT / "certificates" / "vdw"
    first_run = 30  # to come upon a good period
    longest_run = 300  # this search has no ledger, so each run starts anew

    def cells(self) -> list[Cell]:
        rows = MIXED.rows().items()
        return [Cell(_name(cell), row.n) for cell, row in rows if row.standing != "exact" and not row.floor]

    def words(self, cell: str, goal: int) -> list[str]:
        return ["vdw", "--lengths", cell]

    def placed(self, certificate: Certificate) -> tuple[str, int]:
        return _name(sorted(certificate.problem["lengths"])), certificate.claim["n"]

    def file_name(self, cell: str, score: int) -> str:
        return f"vdw-k{cell.count(',') + 1}-l{cell.replace(',', '-')}.json"

    def describe(self) -> None:
        ours = self.best_in(self.stored)
        lines = ["| Lengths | Ours | Published | Source | As of | Period of the seed |", "|---" * 6 + "|"]
        for lengths, row in sorted(MIXED.rows().items(), key=lambda item: (len(item[0]), item[0])):
            if _name(lengths) in ours:
                n, path = ours[_name(lengths)]
                period = Certificate.read(path).provenance["symmetries"][0].split()[0].removeprefix("σ+")
                size = f"**{n:,}**" if n > row.n else f"{n:,}"
                cells = [", ".join(map(str, lengths)), size, f"{row.n:,}", row.source, row.date, period]
                lines.append(f"| {' | '.join(cells)} |")
        rewrite("records.md", "\n".join(lines) + "\n")


def _name(lengths: Iterable[int]) -> str:
    return ",".join(map(str, lengths))
