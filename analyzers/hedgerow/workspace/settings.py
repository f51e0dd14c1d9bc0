"""Settings, from flags, hedgerow.toml and the editor, and what they add up to for one file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any

from hedgerow.schema.locations import locate
from hedgerow.text.diagnostics import Severity
from hedgerow.text.limits import Limits

_GLOB_PIECE = re.compile(r"\*\*/|\*\*|\*|\?|\[[^]]+\]|\{[^}]*\}|.", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Settings:
    """What one source says. None means that it leaves the choice to the next. All paths are absolute."""

    schemas: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    catalogs: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    """Patterns of files to pass over in a folder."""
    root: str | None = None
    xsd_version: str | None = None
    require_schema: bool | None = None
    id_check: bool | None = None
    xinclude: bool | None = None
    enabled: bool | None = None
    download: bool | None = None
    missing: str | None = None
    """How rules treat missing values: 'weak' or 'strong'."""
    limits: Limits | None = None
    severities: Mapping[str, Severity | None] = field(default_factory=dict)
    """By code; None switches a code off."""
    documents: tuple[tuple[str, Settings], ...] = ()
    """Settings for the files that match a pattern."""

    def layers(self, path: str) -> list[Settings]:
        """The parts that apply to a file, strongest first."""
        return [settings for pattern, settings in self.documents if matches(pattern, path)] + [self]


def combine(path: str, sources: Iterable[Settings]) -> Settings:
    """The first source with a say wins; all its schemas apply. Rules and catalogs add up."""
    result: dict[str, Any] = {"schemas": (), "rules": (), "catalogs": (), "severities": {}}
    for source in sources:
        layers = source.layers(path)
        result["schemas"] = result["schemas"] or _unique(
            _for_file(each, path) for layer in layers for each in layer.schemas
        )
        for layer in layers:
            result["rules"] = _unique(result["rules"] + layer.rules)
            result["catalogs"] = _unique(result["catalogs"] + layer.catalogs)
            result["severities"] = {**layer.severities, **result["severities"]}
            for each in fields(Settings):
                if each.default is None and getattr(layer, each.name) is not None:
                    result.setdefault(each.name, getattr(layer, each.name))
    return Settings(**result)


def locations(given: Iterable[str | os.PathLike[str]]) -> tuple[str, ...]:
    """Paths and URLs as a user gives them, made independent of the working folder."""
    items = [given] if isinstance(given, str | os.PathLike) else given
    return tuple(locate(os.fspath(each)) for each in items)


def _for_file(location: str, path: str) -> str:
    """Editors' file associations may name a schema after the document."""
    location = location.replace("${fileBasenameNoExtension}", os.path.splitext(os.path.basename(path))[0])
    return locate(location.replace("${fileDirname}", os.path.dirname(path))) if "${" in location else location


def _unique(items: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(items))


def anchored(pattern: str, folder: str) -> str:
    """A pattern for files under a folder. One without a slash matches at any depth."""
    literal = re.sub(r"[*?[{]", r"[\g<0>]", folder.replace("\\", "/").rstrip("/"))
    return f"{literal}/{'' if '/' in pattern else '**/'}{pattern.removeprefix('./').lstrip('/')}"


def matches(pattern: str, path: str) -> bool:
    return bool(_compiled(pattern).fullmatch(path.replace("\\", "/")))


@lru_cache(maxsize=512)
def _compiled(pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(_translated(pattern))
    except re.error:
        return re.compile(re.escape(pattern))


def _translated(pattern: str) -> str:
    def piece(match: re.Match[str]) -> str:
        text = match[0]
        if len(text) > 1 and text[0] == "{":
            return f"(?:{'|'.join(map(_translated, text[1:-1].split(',')))})"
        if len(text) > 1 and text[0] == "[":
            return "[" + re.sub(r"^!", "^", text[1:].replace("\\", "\\\\").replace("[", "\\["))
        return {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}.get(text) or re.escape(text)

    return _GLOB_PIECE.sub(piece, pattern)
