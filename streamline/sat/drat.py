"""DRAT proofs as files, in text or binary.

In text a step is a DIMACS clause, after ``d`` if it is a deletion. In binary it is the byte ``a`` or ``d``,
then 2v for each literal v and 2v + 1 for each -v, then 0. A number takes seven bits a byte, the lowest
first, and the high bit says that more follow.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from streamline.errors import InputError
from streamline.files import PathLike, atomic_write, decode_text, display_name, read_bytes
from streamline.options import options
from streamline.sat.formula import Formula

MAX_BYTES = 512 << 20  # checking takes about ten times a binary proof's size in memory
MAX_VARIABLE = 2**31 - 1

_LONGEST_NUMBER = 5  # bytes, for 32 bits
_DELETE = 2**40  # stands for "d" among the numbers
_COMMENT = re.compile(r"\n[^\S\n]*[cs][^\n]*")  # a solver that prints its proof prints its c and s lines too
_TOKEN = re.compile(r"\S+")
_PLAIN = re.compile(r"[-+0-9d\s]*")


@dataclass(frozen=True, eq=False)
class Proof:
    """``literals`` has the clause of each step in turn, ended by 0. ``deletes`` marks the deletions."""

    literals: np.ndarray
    deletes: np.ndarray


def read_proof(path: PathLike) -> Proof:
    """The proof in a file, which may be compressed. Its first bytes tell binary from text."""
    data, name = read_bytes(path, MAX_BYTES), display_name(path)
    # A binary step ends in a zero byte. Text has none, unless it is UTF-16, where one follows the first letter.
    if data.startswith(b"a") or (data.startswith(b"d") and data.find(0) > 1):
        return parse_binary(data, name)
    return parse_text(decode_text(data, name), name)


def write_proof(path: PathLike, proof: Proof) -> None:
    """Write the proof as text, which every checker reads."""
    steps = zip(proof.deletes.tolist(), Formula(MAX_VARIABLE, proof.literals), strict=True)
    with atomic_write(path) as file:
        for deletes, clause in steps:
            words = ["d", *clause, 0] if deletes else [*clause, 0]
            file.write(f"{' '.join(map(str, words))}\n".encode())


def parse_text(text: str, source: str = "proof") -> Proof:
    """A step may span lines. Lines that start with c or s are skipped."""
    # With a newline in front and the comments blanked, the newlines before a place give its line.
    text = _COMMENT.sub("\n", "\n" + text)

    def refusal(place: int, cause: str) -> InputError:
        line = text.count("\n", 0, place)
        return InputError(f"{source}, line {line}: {cause}")

    literals, deletes, previous = [np.zeros(0, np.int32)], [np.zeros(0, bool)], 0
    for start, stop in _text_chunks(text):
        numbers = _numbers(text[start:stop])
        if numbers is None:
            token = next(t for t in _TOKEN.finditer(text, start, stop) if _numbers(t[0]) is None)
            raise refusal(token.start(), f"{token[0][:30]!r} is not a literal of a DRAT proof")
        before = np.append(previous, numbers)
        opens_step, marks, previous = before[:-1] == 0, numbers == _DELETE, before[-1]
        if (misplaced := marks & ~opens_step).any():
            token = list(_TOKEN.finditer(text, start, stop))[misplaced.argmax()]
            raise refusal(token.start(), "d stands inside a step; the format must be DRAT, and not LRAT")
        literals.append(numbers[~marks].astype(np.int32))
        deletes.append(marks[opens_step])
    if previous != 0:
        raise refusal(len(text.rstrip()), "the last step has no closing 0; the file may be truncated")
    return Proof(np.concatenate(literals), np.concatenate(deletes))


def _text_chunks(text: str) -> Iterator[tuple[int, int]]:
    start = 0
    while start < len(text):
        token = _TOKEN.search(text, start + options.proof_chunk)
        stop = token.end() if token else len(text)
        yield start, stop
        start = stop


def _numbers(text: str) -> np.ndarray | None:
    """The tokens as numbers, or None if one is neither a literal nor d."""
    tokens = text.split()
    if not _PLAIN.fullmatch(text):
        return None
    try:
        numbers = np.array([_DELETE if token == "d" else int(token) for token in tokens], np.int64)
    except (ValueError, OverflowError):
        return None
    too_large = (numbers > MAX_VARIABLE) | (numbers < -MAX_VARIABLE)
    return numbers if too_large.sum() == text.count("d") else None


def parse_binary(data: bytes | bytearray, source: str = "proof") -> Proof:
    """The binary form, which CaDiCaL and Kissat write by default."""
    literals, deletes, start = [np.zeros(0, np.int32)], [np.zeros(0, bool)], 0
    if data[-1:] not in (b"", b"\0"):
        raise InputError(
            f"{source}: the last step of this binary proof has no closing 0; it may be truncated"
        )
    while start < len(data):
        stop = data.find(0, min(start + options.proof_chunk, len(data) - 1)) + 1
        octets = np.frombuffer(data, np.uint8, stop - start, start)
        firsts = np.flatnonzero(np.append(True, octets[:-1] < 0x80))
        lengths = np.diff(firsts, append=len(octets))
        shifts = 7 * (np.arange(len(octets)) - np.repeat(firsts, lengths)).clip(max=_LONGEST_NUMBER)
        numbers = np.add.reduceat((octets & 0x7F).astype(np.int64) << shifts, firsts)

        opens_step = np.append(True, numbers[:-1] == 0)
        bad_opening = opens_step & (numbers != ord("a")) & (numbers != ord("d"))
        padded = (lengths > 1) & (octets[firsts + lengths - 1] == 0)
        bad_literal = (numbers == 1) | (numbers >> 1 > MAX_VARIABLE) | (lengths > _LONGEST_NUMBER) | padded
        if (bad := bad_opening | bad_literal).any():
            cause = "a step must start with a or d" if bad_opening[bad.argmax()] else "this is not a literal"
            raise InputError(
                f"{source}, byte {start + firsts[bad.argmax()] + 1} of a binary DRAT proof: {cause}"
            )
        codes = numbers[~opens_step]
        literals.append(np.where(codes & 1, -(codes >> 1), codes >> 1).astype(np.int32))
        deletes.append(numbers[opens_step] == ord("d"))
        start = stop
    return Proof(np.concatenate(literals), np.concatenate(deletes))
