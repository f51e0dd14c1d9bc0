"""Mappings in use: migrating documents and rules, and `.xmap` as a language in the editor.

The editor asks about every file, so these entry points load the rest only for one that concerns them.
"""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.assist.items import Completion, Hover
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import BY_EXTENSION, extension

MIGRATE = "hedgerow.migrate"
SHOW_CHANGES = "hedgerow.showSchemaChanges"
COMPARE = "hedgerow.compareSchema"
RELAX = "hedgerow.showRelaxedSchema"


def is_mapping(document: Document) -> bool:
    return extension(document.buffer.path) == ".xmap"


def mapping_hovers(document: Document, offset: int) -> Iterable[Hover]:
    if not is_mapping(document) and extension(document.buffer.path) not in BY_EXTENSION:
        return ()
    from hedgerow.assist.mappings.describing import hovers

    return hovers(document, offset)


def mapping_completions(document: Document, offset: int) -> Iterable[Completion]:
    if not is_mapping(document):
        return ()
    from hedgerow.assist.mappings.completing import completions

    return completions(document, offset)
