"""Check a document of any size, and load as little of it as a query needs."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from hedgerow.syntax.nodes import View
from hedgerow.syntax.streaming import StreamedTree, is_plainly_well_formed, root_tag
from hedgerow.syntax.tokens import Kind
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.text.streaming import TextFile, edited, open_text
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.xml_document import XmlDocument

if TYPE_CHECKING:
    from hedgerow.updates.needs import Needs
    from hedgerow.updates.projection import Projection

PROJECTED_FROM = 200_000
"""A text of fewer characters is loaded whole: that is quicker than working out what to leave out."""


class StreamedDocument(XmlDocument):
    """The same check with the same diagnostics, on a stored buffer."""

    def __init__(self, workspace: Workspace, buffer: Buffer) -> None:
        super().__init__(workspace, Buffer("", buffer.path))
        self.buffer, self.tree = buffer, StreamedTree(buffer)


def open_streamed(workspace: Workspace, path: str) -> TextFile:
    """Raises FileError."""
    path = os.path.abspath(path)
    return open_text(path, workspace.limits_for(path).file_size)


def check_streamed(workspace: Workspace, path: str) -> list[Problem]:
    """Raises FileError."""
    return Source(workspace, open_streamed(workspace, path).buffer).document.check()


def syntax_errors(document: Document) -> list[Problem]:
    return [each for each in document.check(quick=True) if each.spoils_tree]


class Source:
    """An XML text to run queries on."""

    def __init__(self, workspace: Workspace, buffer: Buffer, may_be_too_deep: bool = True) -> None:
        self.workspace = workspace
        self.buffer = buffer
        self._may_be_too_deep = may_be_too_deep

    def edited(self, edits: Sequence[Edit]) -> Source:
        """The text must have no `syntax_errors`."""
        if not edits:
            return self
        return Source(self.workspace, edited(self.buffer, edits), any("<" in edit.text for edit in edits))

    @cached_property
    def document(self) -> XmlDocument:
        """The whole document, as `hedgerow check` has it."""
        from hedgerow.workspace.opening import document_for

        if self.buffer.is_stored:
            return StreamedDocument(self.workspace, self.buffer)
        document = document_for(self.workspace, self.buffer)
        return document if isinstance(document, XmlDocument) else XmlDocument(self.workspace, self.buffer)

    @cached_property
    def head(self) -> XmlDocument:
        """A document with the same settings, schemas and entities: of a long text, only up to the root's tag."""
        root = root_tag(self.buffer) if len(self.buffer) >= PROJECTED_FROM else None
        if root is None:
            return self.document
        text = self.buffer.slice(0, root.end) + f"</{root.name}>" * (root.kind is Kind.START)
        head = XmlDocument(self.workspace, Buffer(text, self.buffer.path))
        return self.document if syntax_errors(head) else head

    @cached_property
    def syntax_errors(self) -> list[Problem]:
        root = None if "document" in vars(self) or self.head.buffer is self.buffer else root_tag(self.buffer)
        if root is not None:
            most_depth = self.head.limits.depth if self._may_be_too_deep else None
            if is_plainly_well_formed(self.buffer, root.start, most_depth):
                return []
        return syntax_errors(self.document)

    def view(self, needs: Sequence[Needs], stubs: bool = False) -> View:
        """Enough nodes for all these needs. The text must have no `syntax_errors`."""
        return self.projection(needs, stubs) if self.is_projected(needs) else self.document.view()

    def is_projected(self, needs: Sequence[Needs]) -> bool:
        return len(self.buffer) >= PROJECTED_FROM and not any(each.unbounded for each in needs)

    def projection(self, needs: Sequence[Needs], stubs: bool = False) -> Projection:
        from hedgerow.updates.projection import Projection
        from hedgerow.updates.selection import selection

        wanted = selection(read for each in needs for read in each.reads)
        return Projection(self.buffer, self.head.view().entities, wanted, stubs)


@contextmanager
def holding_nodes(source: Source) -> Iterator[None]:
    """The nodes of a large text all stay until the run ends, so the collector looks at each only once."""
    thresholds = gc.get_threshold()
    if source.buffer.is_stored:
        gc.set_threshold(thresholds[0], 1 << 30)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
