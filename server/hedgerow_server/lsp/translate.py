"""Between the library's offsets and paths and LSP's positions and URIs."""

from __future__ import annotations

import os
from collections.abc import Iterable

from lsprotocol import types
from pygls import uris

from hedgerow.schema import downloads
from hedgerow.schema.locations import is_remote, is_url
from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.diagnostics import Problem, Severity, Span
from hedgerow.text.edits import Edit, difference, in_order
from hedgerow_server.lsp import bulk

_UNITS = {"utf-8": Unit.UTF8, "utf-16": Unit.UTF16, "utf-32": Unit.CHARACTER}
_SEVERITIES = {
    Severity.ERROR: types.DiagnosticSeverity.Error,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.INFO: types.DiagnosticSeverity.Information,
    Severity.HINT: types.DiagnosticSeverity.Hint,
}


def path_of(uri: str) -> str:
    """A file's path. Any other URI, such as that of an untitled document, stands for itself."""
    path = uris.to_fs_path(uri) if uri.startswith("file:") else None
    return os.path.normpath(path) if path else uri


class Translator:
    def __init__(self) -> None:
        self.unit = Unit.UTF16
        self.open_uris: dict[str, str] = {}
        """By path: a client knows its own spelling of a URI best."""

    def use_encoding(self, encoding: str | None) -> None:
        self.unit = _UNITS.get(encoding or "", Unit.UTF16)

    def uri(self, path: str) -> str:
        if path in self.open_uris:
            return self.open_uris[path]
        local = downloads.cached_path(path) if is_remote(path) else path
        return local if is_url(local) else uris.from_fs_path(local) or local

    def offset(self, buffer: Buffer, position: types.Position) -> int:
        return buffer.offset(position.line, position.character, self.unit)

    def offsets(self, buffer: Buffer, range_: types.Range) -> tuple[int, int]:
        start, end = sorted((self.offset(buffer, range_.start), self.offset(buffer, range_.end)))
        return start, end

    def position(self, buffer: Buffer, offset: int) -> types.Position:
        return types.Position(*buffer.position(offset, self.unit))

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.buffer, span.start), self.position(span.buffer, span.end))

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri(span.buffer.path), self.range(span))

    def edit(self, buffer: Buffer, change: types.TextDocumentContentChangeEvent) -> Edit:
        if isinstance(change, types.TextDocumentContentChangePartial):
            return Edit(*self.offsets(buffer, change.range), change.text)
        return difference(buffer.text, change.text)

    def text_edits(self, buffer: Buffer, edits: Iterable[Edit]) -> list[types.TextEdit]:
        found = bulk.text_edits(buffer, in_order(edits), self.unit)
        ends = ((types.Position(**each["range"][side]) for side in ("start", "end")) for each in found)
        return [types.TextEdit(types.Range(*at), each["newText"]) for at, each in zip(ends, found, strict=True)]

    def workspace_edit(self, buffer: Buffer, edits: Iterable[Edit]) -> types.WorkspaceEdit:
        return types.WorkspaceEdit(changes={self.uri(buffer.path): self.text_edits(buffer, edits)})

    def diagnostic(self, problem: Problem) -> types.Diagnostic:
        related = [types.DiagnosticRelatedInformation(self.location(n.span), n.message) for n in problem.related]
        faded = problem.details.get("faded")
        return types.Diagnostic(
            range=self.range(problem.span),
            message=problem.message,
            severity=_SEVERITIES[problem.severity],
            code=problem.code.name,
            source="hedgerow",
            tags=[types.DiagnosticTag.Unnecessary] if faded else None,
            related_information=related or None,
        )
