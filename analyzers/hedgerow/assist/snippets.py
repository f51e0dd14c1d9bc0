"""LSP's snippet syntax: `$1`, `${1:text}` and `${1|a,b|}` are stops, and `$0` is the last one."""

import re

_PART = re.compile(r"\\([\\$}])|\$\d+|\$\{\d+:((?:\\.|[^\\}])*)\}|\$\{\d+\|((?:\\.|[^\\,|])*)(?:\\.|[^\\|])*\|\}")


def literal(text: str) -> str:
    """A user's text, such that a snippet inserts it as it is."""
    return re.sub(r"[\\$}]", r"\\\g<0>", text)


def choice(number: int, options: list[str]) -> str:
    escaped = [re.sub(r"[\\,|]", r"\\\g<0>", option) for option in options]
    return f"${{{number}|{','.join(escaped)}|}}"


def expanded(snippet: str) -> str:
    """What a snippet inserts if every stop keeps its default. For clients that have no snippets."""
    return _PART.sub(lambda part: part[1] or re.sub(r"\\(.)", r"\1", part[2] or part[3] or ""), snippet)
