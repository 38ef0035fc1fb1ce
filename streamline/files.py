"""The one place where files are read and written.

Reading undoes what editors and archivers do to a text. Writing is whole or not at all, and never
replaces an input.
"""

import codecs
import io
import lzma
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from streamline.errors import InputError

PathLike = str | os.PathLike[str]

MAX_BYTES = 128 << 20
_CHUNK = 1 << 20
_MOST_LINKS = 40  # as many as Linux follows
_COMPRESSED = (
    (rb"\x1f\x8b", "gzip"),
    (rb"\xfd7zXZ\x00", "lzma"),
    (rb"\x5d\x00\x00", "lzma"),
    (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "bz2"),
)
_FOREIGN = (
    (rb"PK\x03\x04", "a zip archive or an Excel workbook", "unpack it, or save it as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an old Excel or Word file", "save it as CSV or as plain text"),
    (rb"%PDF-\d", "a PDF", "copy its data into a text file"),
    (rb"\{\\rtf\d", "rich text (RTF)", "save it as plain text"),
    (rb"\x93NUMPY", "a NumPy array", "write it with numpy.savetxt"),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it, or use gzip, xz or bzip2"),
    (rb"7z\xbc\xaf", "a 7-Zip archive", "unpack it"),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", "unpack it"),
)
# Control codes, line separators, the marks that reverse the direction of text, and what XML forbids.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_protected: ContextVar[tuple[os.stat_result, ...]] = ContextVar("inputs", default=())


def printable(text: str) -> str:
    """Text that stays one harmless line in a terminal or in XML: control codes are spelt out, as ``\\x1b``."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def display_name(path: PathLike) -> str:
    """What to call an input in a message."""
    return "stdin" if str(path) == "-" else str(path)


def read_text(path: PathLike, limit: int = MAX_BYTES) -> str:
    """The text of a file, or of stdin for ``-``: decompressed, decoded, with ``\\n`` line ends."""
    return decode_text(read_bytes(path, limit), display_name(path))


def read_bytes(path: PathLike, limit: int = MAX_BYTES) -> bytearray:
    """The content of a file, or of stdin for ``-``, decompressed."""
    name = display_name(path)
    try:
        if str(path) == "-" and sys.stdin is None:
            raise InputError("stdin: cannot read: it is closed")
        if str(path) == "-":
            data = _read_up_to(sys.stdin.buffer, limit, name)
        else:
            with open(path, "rb") as file:
                data = _read_up_to(file, limit, name)
    except OSError as error:
        raise InputError(f"{name}: cannot read: {error.strerror or error}") from None
    data = _decompress(data, limit, name)
    _refuse_foreign(data, name)
    return data


def decode_text(data: bytearray, name: str) -> str:
    """The text in any usual encoding, with ``\\n`` line ends. ``name`` is for messages."""
    text = _decode(data, name)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _read_up_to(file: Any, limit: int, name: str) -> bytearray:
    data = bytearray()
    while chunk := file.read(_CHUNK):
        data += chunk
        if len(data) > limit:
            raise InputError(f"{name}: holds more than the limit of {limit >> 20} MiB")
    return data


def _decompress(data: bytearray, limit: int, name: str) -> bytearray:
    for signature, module in _COMPRESSED:
        if re.match(signature, data, re.DOTALL):
            try:
                return _read_up_to(import_module(module).open(io.BytesIO(data)), limit, name)
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"{name}: the compressed data is truncated or damaged ({error})") from None
    return data


def _refuse_foreign(data: bytearray, name: str) -> None:
    for signature, kind, advice in _FOREIGN:
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"{name}: not a text file but {kind}; {advice}")


def _decode(data: bytearray, name: str) -> str:
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{name}: truncated or damaged {encoding} text") from None
        # Every format keeps its data in ASCII, so a legacy code page touches titles and names only.
        text = _decode_legacy(data)
    if "\0" in text:
        raise InputError(f"{name}: not a text file")
    return text.replace("\ufeff", "")


def _decode_legacy(data: bytearray) -> str:
    """Windows' western code page, which has dashes and quotes where Latin-1 has control codes."""
    try:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")


def _encoding(data: bytearray) -> str:
    for mark, encoding in _BOMS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) > min(len(data), 4096) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


@contextmanager
def protecting(*inputs: object) -> Iterator[None]:
    """Refuse in the block to write to these files, under any name. What is not a file's name is passed over."""
    names = [os.fspath(each) for each in inputs if isinstance(each, str | os.PathLike)]
    files = filter(os.path.isfile, ("/dev/stdin" if name == "-" else name for name in names))
    token = _protected.set((*_protected.get(), *map(os.stat, files)))
    try:
        yield
    finally:
        _protected.reset(token)


def is_protected(path: PathLike) -> bool:
    """Whether this file is one of the inputs that ``protecting`` was given."""
    return os.path.isfile(path) and any(os.path.samestat(os.stat(path), each) for each in _protected.get())


def check_writable(path: PathLike) -> None:
    """Refuse an output path now, before any work is spent on it."""
    with _writing(path):
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError(f"{path}: cannot write: it is a folder")
        if is_stream(path):
            return
        if not target.parent.is_dir() or os.fspath(path).endswith(os.sep):
            raise InputError(f"{path}: cannot write: no such folder")
        if _status(target) and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot write: the file is read-only")
        trial = _partial(target)
        try:
            trial.touch()
        finally:
            trial.unlink(missing_ok=True)


def make_folder(path: PathLike) -> Path:
    """A folder for output, which is made now if it is not there."""
    if os.path.exists(path) and not os.path.isdir(path):
        raise InputError(f"{path}: cannot write: it is a file, and a folder is needed")
    with _writing(path):
        os.makedirs(path, exist_ok=True)
    return Path(path)


@contextmanager
def atomic_write(path: PathLike) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of ``path`` only once the block has ended without error.

    It keeps the permissions of the file that it replaces. A stream is simply written to.
    """
    with _writing(path), _open_stream(path) if is_stream(path) else _replacing(path) as file:
        yield file


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8, whole or not at all."""
    with atomic_write(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def is_stream(path: PathLike) -> bool:
    """Whether this is a device, a pipe or a name such as /dev/stdout, which renaming would destroy."""
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def _descriptor(path: PathLike) -> int | None:
    """The open file of this process to which a name leads, as /dev/stdout leads to 1."""
    place = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(place)
        if name.isdecimal() and os.path.realpath(folder) in ("/dev/fd", f"/proc/{os.getpid()}/fd"):
            return int(name)
        if not os.path.islink(place):
            break
        place = os.path.join(folder, os.readlink(place))
    return None


def _open_stream(path: PathLike) -> IO[bytes]:
    """Opening /dev/stdout anew would empty a log that it appends to, so its descriptor is shared."""
    descriptor = _descriptor(path)
    if descriptor is None:
        return open(path, "wb")
    if sys.stdout is not None:
        sys.stdout.flush()
    return open(descriptor, "wb", closefd=False)


@contextmanager
def _replacing(path: PathLike) -> Iterator[IO[bytes]]:
    target = Path(os.path.realpath(path))
    old, partial = _status(target), _partial(target)
    mode = stat.S_IMODE(old.st_mode) if old else 0o666
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _inherit_rights(partial, old)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _inherit_rights(path: Path, old: os.stat_result) -> None:
    """As far as the file system, and our own rights, allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, -1, old.st_gid)
            os.chown(path, old.st_uid, -1)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


def _status(path: Path) -> os.stat_result | None:
    """None if there is no such file. A loop of links, or too long a name, raises."""
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _partial(target: Path) -> Path:
    return target.with_name(f".streamline-{os.urandom(6).hex()}.partial")


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    if is_protected(path):
        raise InputError(f"{path}: cannot write: it is also an input; give the output another name")
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None
