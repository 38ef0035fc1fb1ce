"""The certificate: a problem, a claim about it, a witness, and where the witness came from."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field
from typing import Any

from streamline.errors import InputError
from streamline.files import PathLike, display_name, read_text, write_text
from streamline.pastes import unwrapped
from streamline.version import VERSION

FORMAT = "streamline-certificate"
FORMAT_VERSION = 1

# What may stand before an object: comments, and a few short lines of title that begin with a letter.
_OBJECT = re.compile(
    r"(?:\s*+(?://|[#%])[^\n]*+\n|\s*+/\*[^{}]*?\*/)*+"
    r"""(?:\s*+[^\W\d][^\n{}]{0,300}+\n){0,8}+\s*+(?=\{\s*+(?:["'“}]|//|$))"""
)
_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|(?://|#)[^\n]*+|/\*[^\n*]*+\*/')
_GRAPH6 = re.compile(r"\s*\[(?!\[\[)[?-~]{19,}+(?!\S)")  # its first character is a bracket for 28 vertices
_ARRAY = re.compile(r"\s*\[")


@dataclass(frozen=True)
class Certificate:
    """Four JSON objects. ``problem["name"]`` picks the checker, and no checker reads ``provenance``."""

    problem: dict[str, Any]
    claim: dict[str, Any]
    witness: dict[str, Any]
    provenance: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, path: PathLike) -> Certificate:
        """The certificate in a file, which may be compressed. It is not verified."""
        return cls.from_json(read_text(path), display_name(path))

    @classmethod
    def from_json(cls, text: str, source: str = "certificate") -> Certificate:
        """The certificate in a text. ``source`` names the text in messages."""
        return cls.from_document(json_in(unwrapped(text), source, required=True), source)

    @classmethod
    def from_document(cls, document: Any, source: str = "certificate") -> Certificate:
        """The certificate in JSON that is already parsed."""
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError(f'{source}: not a certificate: "format" is not "{FORMAT}"')
        version = document.get("version")
        if type(version) is not int or version != FORMAT_VERSION:
            raise InputError(f"{source}: format version {version!r}; this release reads {FORMAT_VERSION}")
        parts: dict[str, Any] = {"provenance": {}} | document
        names = "problem", "claim", "witness", "provenance"
        for name in names:
            if not isinstance(parts.get(name), dict):
                raise InputError(f'{source}: "{name}" is missing or is not an object')
        return cls(*(parts[name] for name in names))

    def to_json(self) -> str:
        """One part a line, which keeps long lists compact and the claim easy to see."""
        document = {"format": FORMAT, "version": FORMAT_VERSION} | vars(self)
        lines = (f'  "{name}": {to_json(part)}' for name, part in document.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def write(self, path: PathLike) -> None:
        """Save the certificate, whole or not at all."""
        write_text(path, self.to_json())


def provenance(**facts: Any) -> dict[str, Any]:
    """For a new certificate: pass ``seed`` and ``symmetries``. The command line adds ``command``."""
    return {"tool": f"streamline {VERSION}", **facts}


def to_json(value: Any) -> str:
    """JSON on one line, numpy values included."""
    return json.dumps(value, ensure_ascii=False, default=lambda array: array.tolist())


def json_in(text: str, source: str, required: bool = False) -> Any:
    """The JSON in a text, or None if it is not meant as JSON, such as the ``[0 1 1]`` that numpy prints.

    An object may stand under a title, hold comments, and have the quotes of Python or of a word processor.
    """
    if start := _OBJECT.match(text):
        return _object(text, start.end(), source)
    if required:
        return parse_json(text, source)
    if _ARRAY.match(text) and not _GRAPH6.match(text):
        try:
            return parse_json(text, source)
        except InputError:
            unpaired = text.count("[") != text.count("]")
            if "[[[" in text or (unpaired and "," in text):
                raise
            if unpaired:
                raise InputError(f"{source}: its brackets do not pair up, so it may be truncated") from None
    return None


def _object(text: str, start: int, source: str) -> Any:
    text = "\n" * text.count("\n", 0, start) + text[start:]
    try:
        return parse_json(text, source)
    except InputError:
        if '"' not in text:
            text = re.sub("['“”]", '"', text)
        return parse_json(_COMMENT.sub(lambda found: found[1] or "", text), source)


def parse_json(text: str, source: str) -> Any:
    """Strict JSON: a repeated key could show a reader one claim and the verifier another."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise ValueError(f"the key {key!r} is repeated")
            members[key] = value
        return members

    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: truncated or malformed JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{source}: {str(error).split(';')[0]}") from None
