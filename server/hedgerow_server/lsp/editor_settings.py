"""An editor's settings. `hedgerow.NAME` counts first, then `xml.NAME` as LemMinX's users have it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from hedgerow.assist.preferences import Preferences
from hedgerow.schema.locations import locate
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.codes import NAMESPACE, UNDECLARED_PREFIX
from hedgerow.text.diagnostics import Problem, Severity
from hedgerow.validation.codes import NO_SCHEMA
from hedgerow.workspace.catalogue import all_codes
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.settings import Settings, matches
from hedgerow_server.lsp.references import rules_file

if TYPE_CHECKING:
    from hedgerow.assist.formatting.style import Style

SECTIONS = ("hedgerow", "xml")
_ANNOTATIONS = {"none": (), "documentation": ("documentation",), "appinfo": ("appinfo",)}


@dataclass(slots=True)
class EditorWorkspace(Workspace):
    """With several folders, each has its own settings."""

    by_folder: dict[str, Settings] = field(default_factory=dict)

    @property
    def sources(self) -> object:
        return self.flags, self.editor, self.folders, self.by_folder

    def folder_of(self, path: str) -> str:
        return max((each for each in self.folders if path.startswith(os.path.join(each, ""))), key=len, default="")

    def configure(self, path: str) -> tuple[Settings, Resolver, Problem | None]:
        return Workspace.configure(replace(self, editor=self.by_folder.get(self.folder_of(path), self.editor)), path)


def flattened(value: object, prefix: str = "") -> dict[str, Any]:
    """Nested and dotted spellings of settings, all as dotted names."""
    if not isinstance(value, dict):
        return {} if value is None or not prefix else {prefix[:-1]: value}
    return {name: each for key, inner in value.items() for name, each in flattened(inner, f"{prefix}{key}.").items()}


def _anywhere(pattern: str) -> str:
    pattern = pattern.removeprefix("${workspaceFolder}/").removeprefix("./")
    return pattern if os.path.isabs(pattern) else f"**/{pattern}"


class EditorSettings:
    def __init__(self, values: dict[str, Any], folders: tuple[str, ...]) -> None:
        self._values = values
        self._folders = folders or (os.getcwd(),)

    def get(self, name: str, default: Any) -> Any:
        """A value of the wrong type is ignored. A default is no choice, so it does not hide the other section."""
        given = (self._values.get(f"{section}.{name}") for section in SECTIONS)
        return next((each for each in given if type(each) is type(default) and each != default), default)

    def switch(self, name: str) -> bool | None:
        """For a setting that means something else if it is not given at all."""
        given = (self._values.get(f"{section}.{name}") for section in SECTIONS)
        return next((each for each in given if isinstance(each, bool)), None)

    def choice(self, name: str, *options: str) -> str:
        value: str = self.get(name, "")
        return value if value in options else ""

    def settings(self) -> Settings:
        catalogs = [path for each in self.get("catalogs", []) for path in self._locations(each)]
        documents = (*self._filters(), *self._associations(), *self._references())
        settings = self._validation("validation.", tuple(catalogs), documents)
        return replace(settings, download=self.switch("downloadExternalResources.enabled") or None)

    def preferences(self) -> Preferences:
        annotations = self.get("preferences.showSchemaDocumentationType", "all")
        return Preferences(
            quote="'" if self.get("preferences.quoteStyle", "double") == "single" else '"',
            closes_tags=self.get("completion.autoCloseTags", True),
            annotations=_ANNOTATIONS.get(annotations, Preferences().annotations),
        )

    def style(self, indent: str) -> Style:
        from hedgerow.assist.formatting.style import Style

        split = self.choice("format.splitAttributes", "splitNewLine", "alignWithFirstAttr")
        return Style(
            indent=indent,
            width=self.get("format.maxLineWidth", 100),
            blank_lines=max(0, self.get("format.preservedNewlines", 2)),
            split_attributes=split or "splitNewLine" * bool(self.switch("format.splitAttributes")),
            attribute_indent=min(self.get("format.splitAttributesIndentSize", 2), 20),
            keeps_attribute_breaks=self.get("format.preserveAttributeLineBreaks", True),
            bracket_on_new_line=self.get("format.closingBracketNewLine", False),
            space_before_slash=self.switch("format.spaceBeforeEmptyCloseTag"),
            empty_elements=self.choice("format.emptyElements", "collapse", "expand"),
            quote=self.preferences().quote if self.choice("format.enforceQuoteStyle", "preferred") else "",
            schema_locations=self.choice("format.xsiSchemaLocationSplit", "onPair", "onElement"),
            preserved=frozenset(map(str, self.get("format.preserveSpace", []))),
            uses_grammar=self.get("format.grammarAwareFormatting", True),
        )

    def has_outline(self, path: str) -> bool:
        excluded = (each for each in self.get("symbols.excluded", []) if isinstance(each, str))
        return self.get("symbols.enabled", True) and not any(matches(_anywhere(each), path) for each in excluded)

    def _validation(
        self, prefix: str, catalogs: tuple[str, ...] = (), documents: tuple[tuple[str, Settings], ...] = ()
    ) -> Settings:
        level = self.get(f"{prefix}noGrammar", "hint")
        version = self.get(f"{prefix}xsdVersion", "auto")
        levels: dict[str, Severity | None] = {"ignore": None} | {each: each for each in Severity}
        severities = {NO_SCHEMA.name: levels[level]} if level in levels and level != "hint" else {}
        if self.choice(f"{prefix}schema.enabled", "never"):
            severities |= {name: None for name, code in all_codes().items() if code.family in ("valid", "schema")}
        if self.choice(f"{prefix}namespaces.enabled", "never"):
            severities |= {NAMESPACE.name: None, UNDECLARED_PREFIX.name: None}
        return Settings(
            catalogs=catalogs,
            documents=documents,
            enabled=self.get(f"{prefix}enabled", True) and None,
            id_check=self.get(f"{prefix}idCheck", True) and None,
            xinclude=self.get(f"{prefix}xInclude.enabled", False) or None,
            xsd_version=version if version in ("1.0", "1.1") else None,
            severities=severities,
        )

    def _entries(self, name: str) -> Iterator[tuple[str, dict[str, Any]]]:
        for entry in self.get(name, []):
            if isinstance(entry, dict) and isinstance(pattern := entry.get("pattern"), str):
                yield _anywhere(pattern), entry

    def _filters(self) -> Iterator[tuple[str, Settings]]:
        for pattern, entry in self._entries("validation.filters"):
            yield pattern, EditorSettings(flattened(entry, "xml."), self._folders)._validation("")

    def _associations(self) -> Iterator[tuple[str, Settings]]:
        for pattern, entry in self._entries("fileAssociations"):
            for location in self._locations(entry.get("systemId")):
                yield pattern, Settings(rules=(location,)) if location.endswith(".xrules") else Settings((location,))

    def _references(self) -> Iterator[tuple[str, Settings]]:
        for pattern, entry in self._entries("references"):
            if path := rules_file(entry):
                yield pattern, Settings(rules=(path,))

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
