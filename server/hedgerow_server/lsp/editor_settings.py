"""An editor's settings. `hedgerow.NAME` counts first, then `xml.NAME` as LemMinX's users have it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from hedgerow.schema.locations import locate
from hedgerow.text.diagnostics import Severity
from hedgerow.validation.codes import NO_SCHEMA
from hedgerow.workspace.settings import Settings

SECTIONS = ("hedgerow", "xml")


def flattened(value: object, prefix: str = "") -> dict[str, Any]:
    """Nested and dotted spellings of settings, all as dotted names."""
    if not isinstance(value, dict):
        return {} if value is None or not prefix else {prefix[:-1]: value}
    return {name: each for key, inner in value.items() for name, each in flattened(inner, f"{prefix}{key}.").items()}


class EditorSettings:
    def __init__(self, values: dict[str, Any], folders: tuple[str, ...]) -> None:
        self._values = values
        self._folders = folders or (os.getcwd(),)

    def get(self, name: str, default: Any) -> Any:
        """A value of the wrong type is ignored. A default is no choice, so it does not hide the other section."""
        given = (self._values.get(f"{section}.{name}") for section in SECTIONS)
        return next((each for each in given if type(each) is type(default) and each != default), default)

    def settings(self) -> Settings:
        catalogs = [path for each in self.get("catalogs", []) for path in self._locations(each)]
        return self._validation("validation.", tuple(catalogs), (*self._filters(), *self._associations()))

    def _validation(
        self, prefix: str, catalogs: tuple[str, ...] = (), documents: tuple[tuple[str, Settings], ...] = ()
    ) -> Settings:
        level = self.get(f"{prefix}noGrammar", "hint")
        version = self.get(f"{prefix}xsdVersion", "auto")
        levels: dict[str, Severity | None] = {"ignore": None} | {each: each for each in Severity}
        return Settings(
            catalogs=catalogs,
            documents=documents,
            enabled=self.get(f"{prefix}enabled", True) and None,
            id_check=self.get(f"{prefix}idCheck", True) and None,
            xinclude=self.get(f"{prefix}xInclude.enabled", False) or None,
            xsd_version=version if version in ("1.0", "1.1") else None,
            severities={NO_SCHEMA.name: levels[level]} if level in levels and level != "hint" else {},
        )

    def _entries(self, name: str) -> Iterator[tuple[str, dict[str, Any]]]:
        for entry in self.get(name, []):
            if isinstance(entry, dict) and isinstance(pattern := entry.get("pattern"), str):
                pattern = pattern.removeprefix("${workspaceFolder}/").removeprefix("./")
                yield pattern if os.path.isabs(pattern) else f"**/{pattern}", entry

    def _filters(self) -> Iterator[tuple[str, Settings]]:
        for pattern, entry in self._entries("validation.filters"):
            yield pattern, EditorSettings(flattened(entry, "xml."), self._folders)._validation("")

    def _associations(self) -> Iterator[tuple[str, Settings]]:
        for pattern, entry in self._entries("fileAssociations"):
            for location in self._locations(entry.get("systemId")):
                yield pattern, Settings(rules=(location,)) if location.endswith(".xrules") else Settings((location,))

    def _locations(self, reference: object) -> list[str]:
        """The file in the first workspace folder that has it; nothing for a setting that is no string."""
        if not isinstance(reference, str) or not reference:
            return []
        if reference.startswith("${fileDirname}"):
            return [reference]
        reference = os.path.expanduser(reference)
        found = [
            locate(reference.replace("${workspaceFolder}", each), os.path.join(each, "")) for each in self._folders
        ]
        return [next((each for each in found if os.path.exists(each)), found[0])]
