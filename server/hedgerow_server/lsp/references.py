"""The `references` setting, which says what rules say: it becomes a rules file in the cache folder."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from typing import Any

from hedgerow.schema.downloads import cache_folder
from hedgerow.text import files

_PATH = re.compile(r"/{0,2}(?:(?:[\w.-]+|\*)//?)*(?:@(?:xml:)?[\w.-]+|text\(\))")


def rules_file(entry: dict[str, Any]) -> str | None:
    """None if rules cannot say any of it."""
    from hashlib import sha256

    targets: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for each in entry["expressions"] if isinstance(entry.get("expressions"), list) else ():
        options = entry | each if isinstance(each, dict) else {}
        if isinstance(options.get("from"), str):
            targets[options["from"]].append(options)
    rules = list(filter(None, (_statement(source, options) for source, options in targets.items())))
    text = "".join(f"# From the editor's `references` setting.\n{rule}\n" for rule in rules).encode()
    path = os.path.join(cache_folder(), "references", f"{sha256(text).hexdigest()[:16]}.xrules")
    try:
        if rules and not os.path.exists(path):
            os.makedirs(os.path.dirname(path), exist_ok=True)
            files.write(path, text)
    except (OSError, files.FileError):
        return None
    return path if rules else None


def _statement(source: str, options: list[dict[str, Any]]) -> str | None:
    """A `link` joins attributes, and knows lists and `#`. An `include` also reads text, but only whole values."""
    ends = list(dict.fromkeys(str(each.get("to")) for each in options))
    if not all(map(_PATH.fullmatch, (source, *ends))):
        return None
    if all("@" in each for each in (source, *ends)) and all(each.get("prefix") in (None, "", "#") for each in options):
        return f"link: {_anywhere(source)} to {' | '.join(map(_anywhere, ends))}"
    is_plain = len(ends) == 1 and not any(each.get("prefix") or each.get("multiple") for each in options)
    return f"include {_anywhere(source)} <= {_anywhere(ends[0])}" if is_plain else None


def _anywhere(path: str) -> str:
    return path if path.startswith("/") else f"//*/{path}" if "/" not in path else f"//{path}"
