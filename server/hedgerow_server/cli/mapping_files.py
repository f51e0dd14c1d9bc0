"""What the commands that read and write mappings share."""

from __future__ import annotations

import os
from dataclasses import dataclass

from hedgerow.evolution.comparing.comparison import budget_of
from hedgerow.evolution.mappings.algebra import mapping_text
from hedgerow.evolution.mappings.mapping import WIDEN, Line, Mapping, Schema, path_in, path_text
from hedgerow.evolution.mappings.operations import Mistake
from hedgerow.schema.locations import is_url, locate
from hedgerow.text.buffer import Buffer
from hedgerow.text.work import Budget
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.mapping_files import MappingDocument, schema_at
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send
from hedgerow_server.cli.frame import HasErrors
from hedgerow_server.cli.inputs import check_extension, limits_for, open_input
from hedgerow_server.cli.schemas import unusable


def open_mapping(workspace: Workspace, path: str) -> MappingDocument:
    check_extension(path, ".xmap")
    return MappingDocument(workspace, open_input(workspace, path).buffer)


def sound_mapping(workspace: Workspace, path: str, needs_target: bool = True) -> Mapping:
    """Stops at a mapping with errors."""
    mapping = open_mapping(workspace, path).mapping
    is_complete = mapping.source and len(mapping.done) == len(mapping.lines)
    if not mapping.is_sound and (needs_target or not is_complete):
        raise HasErrors(mapping.problems, output.Names([path]))
    return mapping


def schema_or_stop(workspace: Workspace, path: str) -> Schema:
    limits_for(workspace, path)
    settings, resolver, _ = workspace.configure(os.path.abspath(path))
    try:
        return schema_at(locate(path), workspace.flags.root, resolver, settings.xsd_version)
    except Mistake as mistake:
        raise unusable(workspace, path, str(mistake)) from None


@dataclass(frozen=True, slots=True)
class Draft:
    """A file that is about to be printed or written. Its paths start from where it will lie."""

    workspace: Workspace
    path: str | None

    @property
    def location(self) -> str:
        return os.path.abspath(self.path or "new.xmap")

    @property
    def budget(self) -> Budget:
        return budget_of(limits_for(self.workspace, self.location))

    def way_to(self, location: str) -> str:
        if is_url(location):
            return location
        folder, location = os.path.dirname(self.location), os.path.abspath(location)
        is_far = os.path.dirname(os.path.commonpath([folder, location])) == os.path.commonpath([folder, location])
        return (location if is_far else os.path.relpath(location, folder)).replace(os.sep, "/")

    def named_by(self, line: Line | None) -> str | None:
        """The file that a line of another mapping names."""
        return line and self.way_to(locate(path_in(line) or "", line.span.buffer.path))

    def body_of(self, mapping: Mapping) -> list[str]:
        """Its lines with their comments."""
        buffer = mapping.buffer
        at = buffer.line_end(max(line.span.line for line in mapping.header.values()) - 1)
        text = ""
        for line in mapping.lines:
            if WIDEN.fullmatch(line.text):
                text += buffer.slice(at, line.span.start) + f"widen to {path_text(self.named_by(line) or '')}"
                at = line.span.end
        return (text + buffer.slice(at, len(buffer))).strip().splitlines()

    def tried(self, text: str) -> Mapping:
        return MappingDocument(self.workspace, Buffer(text, self.location)).mapping

    def deliver(self, text: str) -> None:
        send([text], self.path)

    def between(self, old: str, new: str, *roots: str | None) -> tuple[Schema, Schema]:
        """Two schemas as a mapping from one to the other has them."""
        start = self.tried(mapping_text(self.way_to(old), self.way_to(new), [], *roots))
        if start.source is None or start.target is None:
            raise unusable(self.workspace, new if start.source else old, start.problems[0].message)
        return start.source, start.target
