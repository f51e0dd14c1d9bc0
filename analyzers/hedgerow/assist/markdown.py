"""Keep a user's text as text inside Markdown."""

import re

from hedgerow.text.wording import printable


def plain(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", printable(" ".join(text.split())))


def code(text: str) -> str:
    text = printable(" ".join(text.split()))
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"
