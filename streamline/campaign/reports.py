"""How a campaign stands: as a result, as a CSV file and as a page."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Sequence
from typing import Any

from streamline.campaign.cells import Cell
from streamline.campaign.folder import PAGE, SHEET, Folder
from streamline.campaign.known import Known
from streamline.campaign.page.drawing import page_of
from streamline.campaign.subject import Subject
from streamline.files import write_text
from streamline.result import Result, Status
from streamline.spreadsheets import is_number
from streamline.tables import Verbose, plural

_SHOWN = 10  # cells of each kind that are printed without --verbose
_OUR_COLUMNS = "best", "ours", "comparison", "optimal", "group", "certificate", "seconds", "remark"


def tally(cells: Sequence[Cell]) -> str:
    """Such as ``3 ahead, 40 equal, 12 behind, 5 with no solution yet``."""
    counts = Counter(cell.comparison if cell.standing.ours is not None else "" for cell in cells)
    parts = [f"{counts[word]:,} {word}" for word in ("ahead", "equal", "behind")]
    for key, words in ("no claim", "with no known value"), ("", "with no value of ours"):
        if counts[key]:
            parts.append(f"{counts[key]:,} {words}")
    return ", ".join(parts)


def write(subject: Subject, known: Known, folder: Folder) -> None:
    """Bring the CSV and the page up to date."""
    write_text(folder.path / SHEET, _sheet(known, folder))
    write_text(folder.path / PAGE, page_of(subject, known, folder, tally(known.cells)))


def result(known: Known, folder: Folder, stopped: str) -> Result:
    """It is ``unknown`` only if the campaign has neither a value nor a proof."""
    cells = known.cells
    ahead = [
        f"ahead: {cell.name} has {cell.standing.ours:,}, and the table {cell.best:,}; see {folder.file_of(cell)}"
        for cell in cells
        if cell.comparison == "ahead"
    ]
    details = [
        *_first_few(ahead),
        *_first_few([f"{cell.name}: {cell.remark}" for cell in cells if cell.remark]),
    ]
    if ahead:
        details.append("ahead means better than this table; look for later values before you claim a record")
    details += [stopped, f"wrote {folder.path / PAGE} and {folder.path / SHEET}"]
    data = {
        "cells": [_data(cell, folder) for cell in cells],
        "stopped": stopped,
        "page": str(folder.path / PAGE),
        "csv": str(folder.path / SHEET),
    }
    summary = f"{plural(len(cells), 'cell')}: {tally(cells)}"
    if any(cell.standing.ours is not None or cell.is_settled for cell in cells):
        return Result(Status.DONE, summary, details, data)
    return Result(Status.UNKNOWN, summary, details, data | {"reason": stopped})


def _first_few(lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _SHOWN:,} more, which the CSV lists"] if len(lines) > _SHOWN else []
    return [*lines[:_SHOWN], *more, *map(Verbose, lines[_SHOWN:])]


def _data(cell: Cell, folder: Folder) -> dict[str, Any]:
    standing, has_value = cell.standing, cell.standing.ours is not None
    return {
        "size": list(cell.size),
        "name": cell.name,
        "best": cell.best,
        "ours": standing.ours,
        "comparison": cell.comparison,
        "optimal": standing.optimal,
        "group": standing.group if has_value else None,
        "file": str(folder.file_of(cell)) if has_value else None,
        "seconds": standing.seconds,
        "remark": cell.remark or None,
    }


def _sheet(known: Known, folder: Folder) -> str:
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\r\n")

    def add(*row: object) -> None:
        writer.writerow([_as_text(each) if isinstance(each, str) else each for each in row])

    # A table that we wrote may come back as the known one, and then our old columns are left out.
    is_ours = set(_OUR_COLUMNS) <= set(known.headings)
    headings = known.headings
    others = [place for place in known.other_columns if not is_ours or headings[place] not in _OUR_COLUMNS]
    theirs = [headings[place] for place in others]
    add(
        *(headings[place] for place in known.naming),
        *_OUR_COLUMNS,
        *(f"{each} (known)" if each.casefold() in _OUR_COLUMNS else each for each in theirs),
    )
    for cell in known.cells:
        standing = cell.standing
        naming = cell.name.split(",")
        add(
            *(naming if len(naming) == len(known.naming) else [cell.name]),
            cell.best,
            standing.ours,
            cell.comparison,
            "yes" if standing.optimal else "",
            standing.group,
            "" if standing.ours is None else folder.file_of(cell).name,
            round(standing.seconds, 1),
            cell.remark,
            *(cell.texts[place] for place in others),
        )
    text = file.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel reads a legacy code page


def _as_text(text: str) -> str:
    """A spreadsheet would run a text that begins like a formula. It shows one behind an apostrophe as it is."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not is_number(text) else text
