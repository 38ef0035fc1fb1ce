"""What ``inspect`` says of a magic square."""

import numpy as np

from constructions.magic.detection import DUDENEY_TYPES, dudeney_types, internal_symmetries, offsets
from constructions.magic.moves import cell_orbits
from constructions.magic.text import grid, side_by_side
from streamline.certificate.format import Certificate
from streamline.family.findings import Findings


def inspect(certificate: Certificate) -> Findings:
    rows = certificate.witness["square"]
    n, moves = len(rows), internal_symmetries(rows)
    leaders = np.unique(cell_orbits(moves, n)).tolist()
    subset = [[cell // n + 1, cell % n + 1] for cell in leaders]
    findings = Findings({move.name: move.words for move in moves}, subset, grid(rows))
    if moves and findings.notes:
        generating = [[rows[r][c] if r * n + c in leaders else "." for c in range(n)] for r in range(n)]
        findings.notes = side_by_side([grid(rows), grid(generating)])
    values, span = offsets(rows)
    if len(np.unique(values)) < n * n:
        findings.notes.append("numbers repeat, so only rotations, reflections and the inversion were tried")
    if n == 4 and span == len(set(values.tolist())) == 16:
        (name,) = dudeney_types(values[None])
        findings.notes.append(f"Dudeney type {name}: complementary numbers pair up as {DUDENEY_TYPES[name]}")
        findings.data["dudeney"] = name
    return findings
