"""The page of a campaign: a grid for each part of the table, with the style, script and certificates inside."""

from __future__ import annotations

import base64
import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from streamline.campaign.cells import Cell, by_pattern
from streamline.campaign.folder import Folder
from streamline.campaign.known import Known
from streamline.campaign.subject import Subject
from streamline.files import printable

_HELD_BYTES = 20_000_000  # of certificates within the page, which a browser still opens in a second or two
_SHADES = 0.02, 0.1  # the leads, or shortfalls, from which a cell is drawn darker
_MARKS = {"ahead": "▲", "equal": "", "behind": "▽", "no claim": ""}


def page_of(subject: Subject, known: Known, folder: Folder, tally: str) -> str:
    """The page needs no server and no network, and may run no script but its own."""
    cells, script = known.cells, _part("page.js")
    certificates = _held(cells, folder)
    data = {
        "headings": [known.headings[place] for place in known.other_columns],
        "cells": [_facts(cell, known, folder, certificates.get(cell)) for cell in cells],
    }
    return Template(_part("page.html")).substitute(
        title=escape(printable(f"{subject.family.name} against {Path(known.source).name}")),
        tally=escape(tally),
        better="Larger" if subject.sense > 0 else "Smaller",
        grids="\n".join(_grids(known)),
        style=_part("page.css"),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )


def _part(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _held(cells: Sequence[Cell], folder: Folder) -> dict[Cell, str]:
    """The texts of as many certificates as fit, those that stand best first. The page links to the rest."""
    held, room = {}, _HELD_BYTES
    for cell in sorted(cells, key=lambda cell: -(cell.lead or 0)):
        with suppress(OSError, UnicodeError):
            if cell.standing.ours is not None and (size := folder.file_of(cell).stat().st_size) <= room:
                held[cell], room = folder.file_of(cell).read_text("utf-8"), room - size
    return held


def _facts(cell: Cell, known: Known, folder: Folder, certificate: str | None) -> dict[str, Any]:
    """Numbers are given as text, since JavaScript rounds large ones."""
    standing = cell.standing
    facts = {
        "name": cell.name,
        "ours": standing.ours is not None
        and f"{standing.ours:,}{', proved optimal' if standing.optimal else ''}",
        "best": cell.best is not None and f"{cell.best:,}",
        "comparison": cell.comparison,
        "group": standing.group,
        "time": f"{standing.seconds:,.1f} s" if standing.visits else "none yet",
        "remark": cell.remark,
        "file": standing.ours is not None and folder.file_of(cell).name,
        "certificate": certificate,
        "texts": [cell.texts[place] for place in known.other_columns],
    }
    return {key: value for key, value in facts.items() if value}


def _grids(known: Known) -> Iterator[str]:
    """The two numbers of the size that vary most give the rows and columns, and the others a grid each."""
    number_of = {cell: number for number, cell in enumerate(known.cells)}
    for pattern, grid in by_pattern(known.cells).items():
        count = pattern.count("#")
        names = [known.headings[place] for place in known.naming]
        is_plain = pattern == ",".join("#" * len(names))
        if not is_plain:
            names = [chr(ord("a") + axis % 26) for axis in range(count)]
        spread = [len(set(values)) for values in zip(*grid, strict=True)]
        down, *rest = sorted(range(count), key=lambda axis: -spread[axis])
        across, fixed = rest[0] if rest else None, sorted(rest[1:])
        panels: dict[tuple[int, ...], dict[tuple[int, int], Cell]] = defaultdict(dict)
        for size, cell in grid.items():
            place = size[down], 0 if across is None else size[across]
            panels[tuple(size[axis] for axis in fixed)][place] = cell
        for values, panel in sorted(panels.items()):
            caption = [f"{names[axis]} = {value}" for axis, value in zip(fixed, values, strict=True)]
            if not is_plain:
                caption.insert(0, pattern.replace("#", "({})").format(*names))
            axes = names[down], None if across is None else names[across]
            yield _panel(", ".join(caption), axes, panel, number_of)


def _panel(
    caption: str, axes: tuple[str, str | None], panel: dict[tuple[int, int], Cell], number_of: dict[Cell, int]
) -> str:
    columns = {value: place for place, value in enumerate(sorted({across for _, across in panel}))}
    rows: dict[int, list[str]] = defaultdict(list)
    filled: dict[int, int] = defaultdict(int)
    for (down, across), cell in sorted(panel.items(), key=lambda item: item[0]):
        if gap := columns[across] - filled[down]:
            rows[down].append(f'<td colspan="{gap}">')
        rows[down].append(_box(cell, number_of[cell]))
        filled[down] = columns[across] + 1
    corner = axes[0] if axes[1] is None else f"{axes[0]} \\ {axes[1]}"
    head = "" if axes[1] is None else "".join(f'<th scope="col">{value}' for value in columns)
    body = "".join(f'\n<tr><th scope="row">{down}{"".join(boxes)}' for down, boxes in rows.items())
    heading = f"<h2>{escape(caption)}</h2>" if caption else ""
    return f"<section>{heading}<table><tr><th>{escape(corner)}{head}{body}</table></section>"


def _box(cell: Cell, number: int) -> str:
    ours, lead = cell.standing.ours, cell.lead
    kind = "empty" if ours is None else cell.comparison.replace(" ", "-")
    if lead:
        kind += f" shade{sum(abs(lead) >= step for step in _SHADES)}"
    shown = "·" if ours is None else f"{_MARKS[cell.comparison]}{ours}"
    best = "?" if cell.best is None else cell.best
    return f'<td><button class="{kind}" data-cell="{number}">{shown}<small>{best}</small></button>'
