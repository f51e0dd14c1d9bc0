"""Read the texts of XSD's basic types.

Strings and decimal numbers stand for themselves. Any other value is a tuple that starts with its
kind, since values of different kinds are never equal.
"""

from __future__ import annotations

import math
import re
import struct
from base64 import b64decode
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from hedgerow.schema.datatypes import Context, InvalidValue
from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.names import is_local_name, is_qualified_name

# Takes a text whose white space is already dealt with. Raises InvalidValue.
Read = Callable[[str, Context], Any]
# Returns -1, 0 or 1, or None if the values have no order.
Compare = Callable[[Any, Any], int | None]

ANY_ENTITIES = Dtd()
"""For values in a schema, which cannot know the entities of a document."""

_NUMBER = r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)"
_INTEGER = re.compile("[+-]?[0-9]+").fullmatch
_DECIMAL = re.compile(_NUMBER).fullmatch
_FLOAT = re.compile(_NUMBER + "(?:[eE][+-]?[0-9]+)?|[+-]?INF").fullmatch
_HEX = re.compile("[0-9a-fA-F]*").fullmatch
_BASE64 = re.compile("[A-Za-z0-9+/]*(?:(?<=[AEIMQUYcgkosw048])=|(?<=[AQgw])==)?").fullmatch
_BAD_URI = re.compile(r"%(?![0-9a-fA-F]{2})|#.*#|^(?![A-Za-z][A-Za-z0-9+.-]*:)[^/?#:]*:").search
_BOOLEANS = {text: ("boolean", text in ("true", "1")) for text in ("true", "false", "1", "0")}
is_language = re.compile("[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*").fullmatch


def read_string(text: str, context: Context) -> str:
    return text


def string_reader(fits: Callable[[str], object]) -> Read:
    def read(text: str, context: Context) -> str:
        if not fits(text):
            raise InvalidValue
        return text

    return read


def read_local_name(text: str, context: Context) -> str:
    if not ((text.isascii() and text.isidentifier()) or is_local_name(text)):
        raise InvalidValue
    return text


def read_entity(text: str, context: Context) -> str:
    entity = context.dtd.entities.get(text)
    if not (is_local_name(text) and ((entity and entity.notation) or context.dtd is ANY_ENTITIES)):
        raise InvalidValue
    return text


def read_boolean(text: str, context: Context) -> tuple[str, bool]:
    if text not in _BOOLEANS:
        raise InvalidValue
    return _BOOLEANS[text]


def read_integer(text: str, context: Context) -> int | Decimal:
    if not ((text.isdigit() and text.isascii()) or _INTEGER(text)):
        raise InvalidValue
    # `int` refuses very long texts.
    return int(text) if len(text) < 600 else Decimal(text)


def read_decimal(text: str, context: Context) -> Decimal:
    if not _DECIMAL(text):
        raise InvalidValue
    return Decimal(text)


def float_reader(kind: str, version: str) -> Read:
    def read(text: str, context: Context) -> tuple[str, float | None]:
        if not _FLOAT(text) or (text == "+INF" and version == "1.0"):
            if text == "NaN":
                return kind, None
            raise InvalidValue
        number = float(text)
        if kind == "float":
            try:
                number = struct.unpack("<f", struct.pack("<f", number))[0]
            except OverflowError:
                number = math.copysign(math.inf, number)
        return kind, number

    return read


def read_hex(text: str, context: Context) -> tuple[str, bytes]:
    if len(text) % 2 or not _HEX(text):
        raise InvalidValue
    return "hexBinary", bytes.fromhex(text)


def read_base64(text: str, context: Context) -> tuple[str, bytes]:
    text = text.replace(" ", "")
    if len(text) % 4 or not _BASE64(text):
        raise InvalidValue
    return "base64Binary", b64decode(text)


def uri_reader(version: str) -> Read:
    def read(text: str, context: Context) -> tuple[str, str]:
        if version == "1.0" and _BAD_URI(text):
            raise InvalidValue
        return "anyURI", text

    return read


def name_reader(kind: str) -> Read:
    def read(text: str, context: Context) -> tuple[str, str]:
        if not is_qualified_name(text):
            raise InvalidValue
        if (name := context.scope.expand(text)) is None:
            raise InvalidValue("a name whose prefix is declared")
        return kind, name

    return read


def compare_numbers(first: Any, second: Any) -> int | None:
    return -1 if first < second else 0 if first == second else 1


def compare_floats(first: Any, second: Any) -> int | None:
    return None if first[1] is None or second[1] is None else compare_numbers(first[1], second[1])


def digits(text: str) -> tuple[int, int]:
    """How many digits a decimal number needs in all, and after the point."""
    whole, _, fraction = text.partition(".")
    after = len(fraction.rstrip("0"))
    return len(whole.lstrip("+-0")) + after, after
