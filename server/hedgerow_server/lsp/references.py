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
    """None if rules cannot say any of it: they have no prefixes, lists of values or choice of targets."""
    from hashlib import sha256

    targets = defaultdict(set)
    for each in entry["expressions"] if isinstance(entry.get("expressions"), list) else ():
        options = entry | each if isinstance(each, dict) else {}
        if isinstance(options.get("from"), str):
            is_plain = not (options.get("prefix") or options.get("multiple"))
            targets[options["from"]].add(str(options.get("to")) if is_plain else "")
    pairs = [(source, *ends) for source, ends in targets.items() if len(ends) == 1]
    rules = [f"include {_anywhere(a)} <= {_anywhere(b)}" for a, b in pairs if _PATH.fullmatch(a) and _PATH.fullmatch(b)]
    text = "".join(f"# From the editor's `references` setting.\n{rule}\n" for rule in rules).encode()
    path = os.path.join(cache_folder(), "references", f"{sha256(text).hexdigest()[:16]}.xrules")
    try:
        if rules and not os.path.exists(path):
            os.makedirs(os.path.dirname(path), exist_ok=True)
            files.write(path, text)
    except (OSError, files.FileError):
        return None
    return path if rules else None


def _anywhere(path: str) -> str:
    return path if path.startswith("/") else f"//*/{path}" if "/" not in path else f"//{path}"
