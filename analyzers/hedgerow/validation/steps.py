"""The patterns by which the validator and the reader of rules take the faultless part of a block."""

import re
from functools import cache

from hedgerow.syntax.names import NAME, SPACE
from hedgerow.syntax.tokens import ATTRIBUTES


def step(leaf_text: str) -> re.Pattern[str]:
    """Any text, then a whole leaf element, a start tag or an end tag. The last group says: anything else."""
    return re.compile(
        rf"{SPACE}*+([^<]*+)(?:<({NAME})({ATTRIBUTES})(?:>({leaf_text}*+)</\2>|(/?)>)|(</){NAME}{SPACE}*+>|(<|\Z))"
    )


STEP = step("[^<]")


@cache
def long_step() -> re.Pattern[str]:
    """A step that first passes over elements in which nothing can be wrong unless a grammar says so.

    They are at most two deep, with plain names and text, and one attribute at most. The tree has paired their tags.
    """
    name, text = r"[A-Za-z_][A-Za-z0-9_.-]*+", r"[^<&\]]*+"
    start = rf'<{name}(?: (?!xmlns){name}="[^"<&]*+"|)'
    leaf = rf"{start}(?:/>|>{text}</{name}>)"
    return re.compile(rf"(?:{text}{start}(?:/>|>{text}(?:{leaf}{text})*</{name}>))*{STEP.pattern}")
