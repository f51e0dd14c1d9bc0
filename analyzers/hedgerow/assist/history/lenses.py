"""Offer to run an update on a document that has an archive."""

from __future__ import annotations

import os
from collections.abc import Iterator
from glob import escape, glob

from hedgerow.assist.history import RUN_AND_RECORD
from hedgerow.assist.items import Lens
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import extension
from hedgerow.workspace.opening import ARCHIVE_EXTENSION


def archived_documents(update: Document) -> list[str]:
    """Those that are open, then those in the update's folder."""
    unsaved = sorted(update.workspace.store.unsaved.copy())
    opened = (path for path in unsaved if os.path.isfile(path + ARCHIVE_EXTENSION))
    near = glob(os.path.join(escape(os.path.dirname(update.buffer.path)), f"*{ARCHIVE_EXTENSION}"))
    return list(dict.fromkeys([*opened, *sorted(path.removesuffix(ARCHIVE_EXTENSION) for path in near)]))


def history_lenses(document: Document) -> Iterator[Lens]:
    if extension(document.buffer.path) == ".xqu":
        from hedgerow.workspace.query_documents import QueryDocument

        if isinstance(document, QueryDocument) and document.program and archived_documents(document):
            yield Lens(document.heading, "Run and record…", RUN_AND_RECORD)
