"""Read a file as text and write it back in the same form.

The byte order mark and the XML declaration decide the encoding. A byte that does not fit it is
kept as a lone surrogate, so the parser can point at it and a write gives it back unchanged.
"""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import BinaryIO

from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Severity

UNREADABLE = Code(
    "syntax/unreadable",
    Severity.ERROR,
    "The file does not exist, is not a regular file, or may not be read.",
)
ENCODING = Code(
    "syntax/encoding",
    Severity.ERROR,
    "The bytes of the file do not fit its encoding, which is UTF-8 unless a byte order mark or the XML "
    "declaration names another. Save the file as UTF-8, or declare the encoding that it really has: "
    '`<?xml version="1.0" encoding="ISO-8859-1"?>`.',
)
BINARY = Code("syntax/binary", Severity.ERROR, "The file holds binary data, such as an image or an archive.")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OPEN_FILES = "/proc/self/fd"
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_ALIASES = {"windows-31j": "cp932", "x-sjis": "shift_jis", "iso-10646-ucs-2": "utf-16", "ucs-2": "utf-16"}
_DECLARED = re.compile(r"""<\?xml\s[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']""", re.ASCII)


class FileError(Exception):
    """A file cannot be read or written. The message is the cause, without the path."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True, slots=True)
class Form:
    """How a file's text is stored."""

    encoding: str = "utf-8"
    mark: bytes = b""

    def decode(self, data: bytes) -> str:
        return data[len(self.mark) :].decode(self.encoding, self._errors)

    def encode(self, text: str) -> bytes:
        try:
            return self.mark + text.encode(self.encoding, self._errors)
        except UnicodeEncodeError as error:
            raise FileError(ENCODING, f"{text[error.start]!r} cannot be written in {self.encoding}") from None

    def encode_parts(self, parts: Iterable[str]) -> Iterator[bytes]:
        encoder = codecs.getincrementalencoder(self.encoding)(self._errors)
        try:
            yield self.mark
            yield from map(encoder.encode, parts)
            yield encoder.encode("", True)
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            raise FileError(ENCODING, f"{character!r} cannot be written in {self.encoding}") from None

    def decoder(self) -> codecs.IncrementalDecoder:
        return codecs.getincrementaldecoder(self.encoding)(self._errors)

    @property
    def _errors(self) -> str:
        return "surrogatepass" if self.encoding in _WIDE else "surrogateescape"


def read(path: str, size_limit: int) -> tuple[Buffer, Form]:
    text, form = decode(read_bytes(path, size_limit))
    return Buffer(text, path), form


def read_bytes(path: str, size_limit: int) -> bytes:
    with reading(path) as file:
        size = os.fstat(file.fileno()).st_size
        if size > size_limit:
            raise FileError(limits.FILE_SIZE, f"it has {size:,} bytes; the limit is {size_limit:,}")
        return file.read(size + 1)


@contextmanager
def reading(path: str) -> Iterator[BinaryIO]:
    try:
        # A pipe or a device could block for ever, so look before opening.
        _check_regular(os.stat(path))
        with open(path, "rb") as file:
            yield file
    except (OSError, ValueError) as error:
        raise FileError(UNREADABLE, _cause(error)) from None


def decode(data: bytes, is_all: bool = True) -> tuple[str, Form]:
    form = _detect(data)
    try:
        text = form.decode(data) if is_all else form.decoder().decode(data[len(form.mark) :])
    except UnicodeError:
        raise FileError(ENCODING, f"it is not valid {form.encoding.upper()}, or is cut short") from None
    if text.count("\0", 0, 4096) > 1 and not text.lstrip().startswith("<"):
        raise FileError(BINARY, "it holds binary data, not XML")
    return text, form


def _detect(data: bytes) -> Form:
    marked = next((Form(encoding, mark) for mark, encoding in _MARKS if data.startswith(mark)), None)
    form = marked or next((Form(wide) for wide in _WIDE if data.startswith("<".encode(wide))), None)
    ebcdic = data.startswith("<?xm".encode("cp037"))
    guess = form or Form("cp037" if ebcdic else "latin-1")
    found = _DECLARED.match(data[len(guess.mark) : 1024].decode(guess.encoding, "replace"))
    if found is None:
        return form or Form()
    name = found[1]
    try:
        declared = codecs.lookup(_ALIASES.get(name.lower(), name)).name
        fits = data[:5].decode(declared, "replace") == "<?xml"
    except (LookupError, UnicodeError):
        raise FileError(ENCODING, f"its declared encoding '{name}' is not known") from None
    if form.encoding.startswith(declared) if form else fits:
        return form or Form(declared)
    actual = form.encoding.upper() if form else "an 8-bit encoding such as UTF-8"
    raise FileError(ENCODING, f"it declares the encoding '{name}' but is stored in {actual}")


def write(path: str, data: bytes | Iterable[bytes], new_mode: int = 0o666) -> None:
    """Replace the file in one step, keeping its mode, its owner and any link to it.

    If `data` raises an error on the way, the file stays as it was.
    """
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".hedgerow-{os.urandom(6).hex()}.tmp")
    try:
        old = os.stat(target) if os.path.exists(target) else None
        if old is not None:
            _check_regular(old)
        elif not os.path.isdir(os.path.dirname(target)):
            raise FileError(UNREADABLE, "its folder does not exist")
        if old is not None and not os.access(target, os.W_OK):
            raise FileError(UNREADABLE, "it is read-only")
        unnamed = _unnamed_file(os.path.dirname(target), new_mode)
        with open(temporary, "xb", opener=lambda name, flags: unnamed or os.open(name, flags, new_mode)) as file:
            if old is not None:
                # The owner comes first: changing it clears the set-user-ID bit.
                with suppress(AttributeError, OSError):
                    os.chown(unnamed or temporary, old.st_uid, old.st_gid)
                os.chmod(unnamed or temporary, stat.S_IMODE(old.st_mode))
            file.writelines([data] if isinstance(data, bytes) else data)
            file.flush()
            os.fsync(file.fileno())
            if unnamed:
                # Only with a folder's handle, here unused, does Python have the system follow the link.
                os.link(f"{_OPEN_FILES}/{unnamed}", temporary, src_dir_fd=unnamed)
        os.replace(temporary, target)
    except OSError as error:
        raise FileError(UNREADABLE, _cause(error)) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _unnamed_file(folder: str, mode: int) -> int | None:
    """A file that vanishes if the process is killed, where the system has such files and can name them later."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir(_OPEN_FILES):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, mode)
    return None


def _check_regular(status: os.stat_result) -> None:
    if not stat.S_ISREG(status.st_mode):
        raise FileError(UNREADABLE, "it is a folder" if stat.S_ISDIR(status.st_mode) else "it is not a regular file")


def _cause(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    return str(getattr(error, "strerror", None) or error).lower()
