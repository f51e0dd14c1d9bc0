"""Find and read hedgerow.toml."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from hedgerow.schema.locations import is_url, locate
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Unavailable
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Severity, Span
from hedgerow.text.limits import Limits
from hedgerow.text.wording import likely_meant, listing, quoted
from hedgerow.workspace import codes
from hedgerow.workspace.catalogue import all_codes
from hedgerow.workspace.settings import Settings, anchored

FILE_NAME = "hedgerow.toml"
_SWITCHES = ("require_schema", "id_check", "xinclude")
_SHARED = ("root", "xsd_version", "missing", "severities", *_SWITCHES)


class _Mistake(Exception):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def project_settings(path: str, resolver: Resolver) -> tuple[Settings, Problem | None]:
    """The settings of the nearest hedgerow.toml above a file, and what is wrong with it."""
    folder = path
    while not is_url(path) and folder != (folder := os.path.dirname(folder)):
        candidate = os.path.join(folder, FILE_NAME)
        resolver.stamps[candidate] = resolver.store.stamp(candidate)
        if resolver.stamps[candidate] is not None:
            return resolver.cached(("settings", candidate), lambda inner: _read(candidate, inner))  # noqa: B023
    return Settings(), None


def _read(path: str, resolver: Resolver) -> tuple[Settings, Problem | None]:
    import tomllib

    try:
        buffer = resolver.read(path)
    except Unavailable as error:
        return Settings(), codes.SETTINGS.at(Span(Buffer("", path), 0, 0), str(error))
    try:
        return _settings(tomllib.loads(buffer.text), path, ("catalogs", "limits", "documents", "ignore")), None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        where = re.search(r" \(at (?:line (\d+), column (\d+)|end of document)\)", str(error))
        start = buffer.offset(int(where[1]) - 1, int(where[2]) - 1) if where and where[1] else len(buffer)
        return Settings(), codes.SETTINGS.at(Span(buffer, start, start), str(error)[: where and where.start()])
    except _Mistake as mistake:
        key = re.search(rf"""(?m)^[^#\n]*?(?<![\w-])({re.escape(mistake.key)})["']?\s*[=\]]""", buffer.text)
        return Settings(), codes.SETTINGS.at(Span(buffer, *(key.span(1) if key else (0, 0))), str(mistake))


def _settings(table: dict[str, Any], path: str, extra: tuple[str, ...]) -> Settings:
    _known(table, [*_SHARED, *extra], "setting")

    def paths(key: str) -> tuple[str, ...]:
        return tuple(locate(each, path) for each in _strings(table, key))

    documents = []
    for entry in _get(table, "documents", _is_tables, "written as [[documents]]") or ():
        if "files" not in entry:
            raise _Mistake("documents", "Each [[documents]] needs 'files'")
        settings = _settings(entry, path, ("files", "schema", "rules"))
        documents += [(anchored(each, os.path.dirname(path)), settings) for each in _strings(entry, "files")]
    return Settings(
        schemas=paths("schema"),
        rules=paths("rules"),
        catalogs=paths("catalogs"),
        ignore=tuple(anchored(each, os.path.dirname(path)) for each in _strings(table, "ignore")),
        root=_get(table, "root", lambda value: isinstance(value, str), "a name in quotes"),
        xsd_version=_get(table, "xsd_version", ("1.0", "1.1").__contains__, '"1.0" or "1.1"'),
        missing=_get(table, "missing", ("weak", "strong").__contains__, '"weak" or "strong"'),
        limits=_limits(_table(table, "limits")),
        severities=_severities(_table(table, "severities")),
        documents=tuple(documents),
        **{key: _get(table, key, lambda value: isinstance(value, bool), "true or false") for key in _SWITCHES},
    )


def _is_tables(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


def _get(table: dict[str, Any], key: str, fits: Callable[[Any], bool], expected: str) -> Any:
    if key in table and not fits(table[key]):
        raise _Mistake(key, f"{quoted(key)} must be {expected}")
    return table.get(key)


def _table(table: dict[str, Any], key: str) -> dict[str, Any]:
    return _get(table, key, lambda value: isinstance(value, dict), f"a table, written [{key}]") or {}


def _strings(table: dict[str, Any], key: str) -> list[str]:
    value = table.get(key, [])
    strings = value if isinstance(value, list) else [value]
    _get(table, key, lambda _: all(isinstance(each, str) for each in strings), "a string or a list of strings")
    return strings


def _known(table: dict[str, Any], names: list[str], what: str) -> None:
    for key in table:
        if key not in names:
            advice = listing(map(quoted, likely_meant(key, names)[:1] or names))
            raise _Mistake(key, f"There is no {what} {quoted(key)}; expected {advice}")


def _limits(table: dict[str, Any]) -> Limits | None:
    _known(table, [each.name for each in fields(Limits)], "limit")
    for key in table:
        _get(table, key, lambda value: type(value) is int and value > 0, "a whole number above 0")
    return Limits(**table) if table else None


def _severities(table: dict[str, Any]) -> dict[str, Severity | None]:
    if table:
        _known(table, list(all_codes()), "code")
    levels = [*Severity, "off"]
    for key in table:
        _get(table, key, levels.__contains__, listing(f'"{each}"' for each in levels))
    return {code: None if level == "off" else Severity(level) for code, level in table.items()}
