"""The ledger of a search over groups: one JSON object a line, only ever added to.

The first line says which search it belongs to. Each line ends in a checksum, so a line that a kill cut
short is passed over, and costs that one try.
"""

import json
import os
import zlib
from collections.abc import Iterable
from typing import Any

from streamline.errors import InputError
from streamline.files import PathLike

FORMAT = "streamline-search-ledger"
FORMAT_VERSION = 1


class Journal:
    """The ledger at ``path``, made if need be. With None for a path, nothing is kept.

    Where several searches share a ledger, each has its own ``part``: keys that mark its records.

    ``code`` is a digest of constraints that are Python functions. A refutation counts only under the same code.
    """

    def __init__(
        self,
        path: PathLike | None,
        search: dict[str, Any],
        part: dict[str, Any] | None = None,
        code: str | None = None,
    ) -> None:
        self.path, self._part = path, part or {}
        self._code = {"code": code} if code else {}
        self.records: list[dict[str, Any]] = []  # what earlier runs left
        self.trouble: str | None = None  # why it could not be written
        if path is None:
            return
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"{path}: a ledger must be an ordinary file")
        header = {"format": FORMAT, "version": FORMAT_VERSION, "search": search}
        try:
            with open(path, "a+b") as file:
                file.seek(0)
                content = file.read()
                if _line(header).startswith(content):  # empty, or killed within its first line
                    file.write(_line(header)[len(content) :])
                    return
                self._read(content.splitlines(), search)
                if not content.endswith(b"\n"):
                    file.write(b"\n")
        except OSError as error:
            raise InputError(f"{path}: cannot open the ledger: {error.strerror or error}") from None

    def add(self, records: Iterable[dict[str, Any]]) -> None:
        """A ledger that cannot be written never costs the search."""
        if self.path is None or not (
            text := b"".join(_line(record | self._part | self._code) for record in records)
        ):
            return
        try:
            with open(self.path, "ab") as file:
                file.write(b"\n" + text if self.trouble else text)
        except OSError as error:
            self.trouble = f"{self.path}: cannot write the ledger: {error.strerror or error}"

    def _read(self, lines: list[bytes], search: dict[str, Any]) -> None:
        header = _record(lines[0])
        if header is None or header.get("format") != FORMAT:
            raise InputError(f"{self.path}: not the ledger of a search over groups; it was left untouched")
        if header.get("version") != FORMAT_VERSION:
            version = header.get("version")
            raise InputError(f"{self.path}: ledger version {version}; this release reads {FORMAT_VERSION}")
        if header.get("search") != json.loads(json.dumps(search)):
            raise InputError(f"{self.path}: the ledger is for another problem or size; it was left untouched")
        own = [each for each in map(_record, lines[1:]) if each and self._part.items() <= each.items()]
        self.records = [each for each in own if "refuted" not in each or self._code.items() <= each.items()]


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record | {"check": _checksum(record)}, ensure_ascii=False).encode() + b"\n"


def _record(line: bytes) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) and record.pop("check", None) == _checksum(record) else None


def _checksum(record: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(record).encode())
