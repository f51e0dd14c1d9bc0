"""What a fuzzer starts from: the texts in the tests and the examples, and the words in a parser's source."""

import ast
import re
from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).parents[2]
_FILE_HEADER = re.compile(r"(?m)^#- \S+\.(\w+)\n")
_WORD = re.compile(r"[!-~]{1,24}")


def _strings(path):
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    return [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]


def seeds(extension, looks_like):
    """Files with the extension, also within fixtures, and any string of a test that matches `looks_like`."""
    found = {
        path.read_bytes() for top in ("docs", "tests", "analyzers") for path in (ROOT / top).rglob(f"*.{extension}")
    }
    for path in (ROOT / "tests").rglob("*.py"):
        for text in _strings(path):
            loose, *named = _FILE_HEADER.split(dedent(text).lstrip("\n").replace("$0", ""))
            texts = [body for kind, body in zip(named[::2], named[1::2], strict=True) if kind == extension]
            texts += [loose] * bool(re.search(looks_like, loose))
            found.update(each.encode(errors="replace") for each in texts)
    return sorted(found)


def words(modules):
    """Keywords and signs: the short strings in these modules or packages."""
    places = [ROOT / "analyzers/hedgerow" / name.replace(".", "/") for name in modules]
    paths = [
        path for place in places for path in (place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")])
    ]
    return sorted({text for path in paths for text in _strings(path) if _WORD.fullmatch(text)})
