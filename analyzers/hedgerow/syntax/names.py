"""XML 1.0 (fifth edition) names and characters, and expanded names.

An expanded name is the string `{namespace}local`, or just `local` in no namespace.
"""

import re
from functools import cache, lru_cache

BLANKS = " \t\r\n"
SPACE = r"[ \t\r\n]"
# Scanning takes every non-ASCII character for a name character, which is quick to compile and to
# match. `is_name` has the last word.
NAME_START = r"[^\x00-\x39\x3b-\x40\x5b-\x5e\x60\x7b-\x7f]"
NAME_CHARACTER = r"[^\x00-\x2c\x2f\x3b-\x40\x5b-\x5e\x60\x7b-\x7f]"
NAME = NAME_CHARACTER + "++"

_START = (
    ":A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_REST = _START + "\\-.0-9\xb7\u0300-\u036f\u203f\u2040"
_ASCII_NAME = re.compile(r"[:A-Z_a-z][:\w.-]*", re.ASCII).fullmatch
_BLANK_RUN = re.compile(SPACE + "+")

FORBIDDEN_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]+")


@cache
def _unicode_name() -> re.Pattern[str]:
    return re.compile(f"[{_START}][{_REST}]*")


def is_name(text: str) -> bool:
    return bool(_ASCII_NAME(text) or (not text.isascii() and _unicode_name().fullmatch(text)))


def is_name_token(text: str) -> bool:
    return bool(text) and is_name("_" + text)


def is_local_name(text: str) -> bool:
    return ":" not in text and is_name(text)


@lru_cache(maxsize=4096)
def is_qualified_name(text: str) -> bool:
    return all(map(is_local_name, text.split(":", 1)))


def is_character(code: int) -> bool:
    return code <= 0x10FFFF and not FORBIDDEN_CHARACTERS.match(chr(code))


def words(text: str) -> list[str]:
    """Split at XML's four blanks only: `str.split` would also split at a no-break space."""
    text = text.strip(BLANKS)
    return _BLANK_RUN.split(text) if text else []


def unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def expanded(namespace: str, local: str) -> str:
    return f"{{{namespace}}}{local}" if namespace else local


def namespace_of(name: str) -> str:
    return name[1 : name.rindex("}")] if name.startswith("{") else ""


def local_of(name: str) -> str:
    """The local part of an expanded or a prefixed name."""
    return name.rpartition("}")[2].rpartition(":")[2]
