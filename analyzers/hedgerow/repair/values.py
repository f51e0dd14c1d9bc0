"""What a writer may have meant by a value that does not fit."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.repair.smallest import filler_for
from hedgerow.schema.datatypes import Context, Datatype
from hedgerow.syntax.names import words
from hedgerow.text.wording import likely_meant

_MOST_CHOICES = 5
_SYNONYMS = {"yes": "true", "no": "false", "true": "yes", "false": "no", "y": "true", "n": "false"}


class Guess(NamedTuple):
    text: str
    is_near: bool
    """It says what the old value said. Otherwise it merely fits."""


def guesses(text: str, datatypes: list[Datatype], context: Context) -> list[Guess]:
    """Valid values, the likeliest first."""
    text = " ".join(words(text))
    choices = [choice for datatype in datatypes for choice in datatype.choices]
    begun = [each for each in choices if len(text) > 2 and each.lower().startswith(text.lower())]
    near = [*_respellings(text), *likely_meant(text, choices), *begun] if text else []
    fitting = choices[:_MOST_CHOICES] or [filler_for(each, is_attribute=True).text for each in datatypes]
    found: dict[str, Guess] = {}
    for guess in [*(Guess(each, True) for each in near), *(Guess(each, len(choices) == 1) for each in fitting)]:
        if any(datatype.value(guess.text, context) is not None for datatype in datatypes):
            found.setdefault(guess.text, guess)
    return list(found.values())[: _MOST_CHOICES if choices else 1]


def _respellings(text: str) -> Iterator[str]:
    yield from (text, text.lower(), text.upper(), _SYNONYMS.get(text.lower(), text))
    # "1,234" is a thousand to some and about one to others, so it gets no guess.
    if re.fullmatch(r"[-+]?\d+,(?!\d{3}$)\d+", text):
        yield text.replace(",", ".")
    if re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+\.\d+|[-+]?\d{1,3}( \d{3})+(\.\d+)?", text):
        yield re.sub("[, ]", "", text)
    if whole := re.fullmatch(r"([-+]?\d+)\.0{1,2}", text):
        yield whole[1]
    if date := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T](\d\d:\d\d)(:.*)?)?", text):
        yield f"{date[1]}-{date[2]:0>2}-{date[3]:0>2}" + (f"T{date[4]}{date[5] or ':00'}" if date[4] else "")
    if re.search(r"[^\W\d]", text):
        yield from (text.removeprefix("#"), text.replace(" ", "-"), "_" + text.replace(" ", "-"))
