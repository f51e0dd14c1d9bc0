"""Functions on strings. The only collation is that of code points."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Any

from hedgerow.expressions.construction import content_of, new_document
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.functions.sequences import window
from hedgerow.expressions.functions.signatures import Table
from hedgerow.expressions.serialise import serialised
from hedgerow.expressions.values import Atomic, Item, Items, string_of
from hedgerow.syntax.names import BLANKS, is_character, words
from hedgerow.text.wording import quoted

TABLE = Table()
_FLAGS = {"s": re.DOTALL, "m": re.MULTILINE, "i": re.IGNORECASE, "x": 0, "q": 0}
_REPLACEMENT = re.compile(r"\\([\\$])|\$([0-9]+)|([^\\$]+)")
_FREE_SPACE = re.compile(r"(\\.|\[(?:\\.|[^\]])*\])|[ \t\r\n]+")

TABLE.add("string-length", "text=.")(len)
TABLE.add("upper-case", "text")(str.upper)
TABLE.add("lower-case", "text")(str.lower)
TABLE.add("contains", "text text", "boolean more")(str.__contains__)
TABLE.add("starts-with", "text text", "boolean more")(str.startswith)
TABLE.add("ends-with", "text text", "boolean more")(str.endswith)


@TABLE.add("string", "item?=.")
def _string(item: Item | None) -> str:
    return "" if item is None else string_of(item)


@TABLE.add("concat", "value? value?", "...")
def _concat(*values: Atomic | None) -> str:
    return "".join(map(_string, values))


@TABLE.add("string-join", "value* string=")
def _string_join(values: Items, separator: str = "") -> str:
    return separator.join(map(string_of, values))


@TABLE.add("serialize", "item*", "more")
def _serialize(items: Items) -> str:
    return serialised(new_document(content_of(items)))


@TABLE.add("substring", "text double double=")
def _substring(text: str, start: float, length: float | None = None) -> str:
    return text[window(len(text), start, length)]


@TABLE.add("substring-before", "text text", "more")
def _substring_before(text: str, part: str) -> str:
    return text[: max(text.find(part), 0)]


@TABLE.add("substring-after", "text text", "more")
def _substring_after(text: str, part: str) -> str:
    return text.partition(part)[2] if part else text


@TABLE.add("normalize-space", "text=.")
def _normalize_space(text: str) -> str:
    return " ".join(words(text))


@TABLE.add("normalize-unicode", "text string=")
def _normalize_unicode(text: str, form: str = "NFC") -> str:
    name: Any = form.strip(BLANKS).upper()
    if name not in ("", "NFC", "NFD", "NFKC", "NFKD"):
        raise QueryError("FOCH0003", f"There is no normal form {quoted(form)}")
    return unicodedata.normalize(name, text) if name else text


@TABLE.add("contains-token", "string* string", "boolean more")
def _contains_token(texts: list[str], token: str) -> bool:
    return any(token.strip(BLANKS) in words(text) for text in texts)


@TABLE.add("translate", "text string string")
def _translate(text: str, old: str, new: str) -> str:
    return text.translate({ord(old[at]): new[at : at + 1] for at in reversed(range(len(old)))})


@TABLE.add("compare", "string? string?", "more")
def _compare(first: str | None, second: str | None) -> int | None:
    return None if first is None or second is None else (first > second) - (first < second)


@TABLE.add("codepoint-equal", "string? string?", "boolean")
def _codepoint_equal(first: str | None, second: str | None) -> bool | None:
    return None if first is None or second is None else first == second


@TABLE.add("string-to-codepoints", "text")
def _string_to_codepoints(text: str) -> list[int]:
    return list(map(ord, text))


@TABLE.add("codepoints-to-string", "integer*")
def _codepoints_to_string(codes: list[int]) -> str:
    if not all(code >= 0 and is_character(code) for code in codes):
        raise QueryError("FOCH0001", "One of these numbers is not a character that XML allows")
    return "".join(map(chr, codes))


@TABLE.add("encode-for-uri", "text")
def _encode_for_uri(text: str) -> str:
    from urllib.parse import quote

    return quote(text, safe="")


@TABLE.add("matches", "text string string=", "boolean")
def _matches(text: str, pattern: str, flags: str = "") -> bool:
    return _regex(pattern, flags).search(text) is not None


@TABLE.add("tokenize", "text string= string=")
def _tokenize(text: str, pattern: str | None = None, flags: str = "") -> list[str]:
    if pattern is None:
        return words(text)
    regex = _consuming_regex(pattern, flags)
    return regex.split(text)[:: regex.groups + 1] if text else []


@TABLE.add("replace", "text string string string=")
def _replace(text: str, pattern: str, replacement: str, flags: str = "") -> str:
    regex = _consuming_regex(pattern, flags)
    if "q" in flags:
        return regex.sub(lambda _: replacement, text)
    if _REPLACEMENT.sub("", replacement):
        raise QueryError("FORX0004", r"In a replacement, write '\' as '\\' and '$' as '\$'")
    parts = _REPLACEMENT.findall(replacement)
    return regex.sub(lambda found: "".join(a or c or _group(found, digits) for a, digits, c in parts), text)


def _group(found: re.Match[str], digits: str) -> str:
    """`$12` is group 12 if there is one, else group 1 and a '2'."""
    length = min(len(digits), len(str(found.re.groups)))
    length -= length > 1 and int(digits[:length]) > found.re.groups
    number = int(digits[:length])
    return ((found[number] or "") if number <= found.re.groups else "") + digits[length:]


def _consuming_regex(pattern: str, flags: str) -> re.Pattern[str]:
    regex = _regex(pattern, flags)
    if regex.match(""):
        raise QueryError("FORX0003", f"The pattern {quoted(pattern)} must not match an empty string")
    return regex


@lru_cache(maxsize=256)
def _regex(pattern: str, flags: str) -> re.Pattern[str]:
    from elementpath.regex import RegexError, translate_pattern

    if not set(flags) <= set(_FLAGS):
        raise QueryError("FORX0001", f"The flags of a pattern are s, m, i, x and q, not {quoted(flags)}")
    options = sum({_FLAGS[flag] for flag in flags})
    if "q" in flags:
        return re.compile(re.escape(pattern), options)
    try:
        bare = _FREE_SPACE.sub(r"\1", pattern) if "x" in flags else pattern
        return re.compile(translate_pattern(bare, options), options)
    except (RegexError, re.error, OverflowError) as error:
        raise QueryError("FORX0002", f"{quoted(pattern)} is not a regular expression: {error}") from None
