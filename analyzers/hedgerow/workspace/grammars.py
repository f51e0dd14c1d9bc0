"""Load a schema by itself, for the commands that work on schemas."""

from __future__ import annotations

import os
from dataclasses import replace

from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.workspace.binding import Bound
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.settings import locations
from hedgerow.workspace.xml_document import XmlDocument


def with_schema(workspace: Workspace, path: str) -> Workspace:
    """A workspace in which every document has this one schema."""
    return replace(workspace, flags=replace(workspace.flags, schemas=locations([path])))


def load_schema(workspace: Workspace, path: str) -> tuple[Bound | None, list[Problem]]:
    """The schema as a document beside it would have it bound, or None and the errors that prevent that."""
    document = XmlDocument(with_schema(workspace, path), Buffer("", os.path.abspath(path) + ".xml"))
    document.view()
    errors = [each for each in document.binding.problems if each.is_error]
    return (None if errors else next((each for each in document.schemas if each.grammar), None)), errors
