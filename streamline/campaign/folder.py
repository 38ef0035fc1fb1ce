"""A campaign's folder: the best certificate of each cell, and a ledger of how each cell stands.

A certificate is written whole before the ledger speaks of it, and the ledger holds its digest. So after a stop
at any moment, a file is either vouched for or is verified again. docs/reference/ledgers.md specifies the ledger.
"""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from streamline.campaign.cells import Cell, Standing
from streamline.campaign.subject import Subject
from streamline.certificate.format import Certificate
from streamline.certificate.store import store
from streamline.errors import InputError
from streamline.files import PathLike, check_writable, make_folder
from streamline.portfolio.journal import Journal

PAGE, SHEET, LEDGER = "table.html", "table.csv", "table.ledger"
_LINES_A_CELL = 3  # in the ledger, beyond which a new run rewrites it with one


class Folder:
    """Opening it gives each cell its standing. ``unchecked`` lists the cells whose files have to be verified."""

    def __init__(self, path: Path, subject: Subject, cells: Sequence[Cell]) -> None:
        self.path, self._name, self._code = path, subject.name, subject.code
        for name in PAGE, SHEET, LEDGER:
            check_writable(path / name)
        self._header = {"table": subject.name}
        self._ledger = Journal(path / LEDGER, self._header)
        latest = {record["cell"]: record for record in self._ledger.records if "cell" in record}
        if len(self._ledger.records) > _LINES_A_CELL * len(latest):
            self._rewrite(list(latest.values()))
        self._ledger.records = []
        self.unchecked = [cell for cell in cells if not self._resume(cell, latest.get(cell.name, {}))]

    def file_of(self, cell: Cell) -> Path:
        return self.path / f"{self._name}-{cell.name.replace(',', '-')}.json"

    def read(self, cell: Cell) -> Certificate | None:
        """The cell's certificate, unless its file is gone or damaged."""
        try:
            return Certificate.read(self.file_of(cell))
        except InputError:
            return None

    def keep(self, cell: Cell, certificate: Certificate, value: int) -> None:
        """Store a verified certificate as the cell's best."""
        text, facts = certificate.to_json(), certificate.provenance
        store(certificate, str(self.file_of(cell)), "")  # on a full disk, this tries the temporary folder
        names = facts.get("symmetries")
        group = "; ".join(map(str, names)) if isinstance(names, list) and names else "no symmetry"
        digest = _digest(text.encode(errors="backslashreplace"))
        cell.standing = replace(cell.standing, ours=value, group=group, digest=digest, remark="")
        self.record(cell)

    def record(self, cell: Cell, standing: Standing | None = None) -> None:
        """Add the cell's standing to the ledger."""
        self._ledger.add([{"cell": cell.name, "code": self._code, **asdict(standing or cell.standing)}])
        if self._ledger.trouble:
            raise InputError(self._ledger.trouble)

    def _resume(self, cell: Cell, record: dict[str, Any]) -> bool:
        """Whether the cell has no file, or one that the ledger vouches for."""
        stored = ""
        with suppress(OSError):
            stored = _digest(self.file_of(cell).read_bytes())
        if record.get("code") != self._code:
            return not stored
        standing = Standing(**{row.name: record[row.name] for row in fields(Standing) if row.name in record})
        if standing.digest == stored:
            cell.standing = standing
            return True
        if stored:
            cell.standing = Standing(visits=standing.visits, seconds=standing.seconds)
        return not stored

    def _rewrite(self, records: list[dict[str, Any]]) -> None:
        shorter = Journal(self.path / ".streamline-ledger.partial", self._header)
        shorter.add(records)
        assert shorter.path
        if shorter.trouble:
            os.unlink(shorter.path)
        else:
            os.replace(shorter.path, self.path / LEDGER)


@contextmanager
def reserved(path: PathLike) -> Iterator[Path]:
    """Make the folder, keep other campaigns out of it during the block, and clear what a kill left half written."""
    folder = make_folder(path)
    try:
        lock = os.open(folder / ".lock", os.O_WRONLY | os.O_CREAT, 0o666)
    except OSError as error:
        raise InputError(f"{folder}: cannot write: {error.strerror or error}") from None
    try:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # which no worker inherits
            except (BlockingIOError, PermissionError):
                raise InputError(f"{folder}: another campaign is running in this folder") from None
            except OSError:
                pass  # some network drives have no locks
        for partial in folder.glob(".streamline-*.partial"):
            partial.unlink(missing_ok=True)
        yield folder
    finally:
        os.close(lock)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
