"""Since when the element under the pointer exists, if the file has an archive beside it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from hedgerow.assist.items import Hover
from hedgerow.assist.markdown import code, plain
from hedgerow.text.files import FileError
from hedgerow.workspace.document import Document
from hedgerow.workspace.opening import ARCHIVE_EXTENSION
from hedgerow.workspace.streaming import syntax_errors
from hedgerow.workspace.xml_document import XmlDocument

if TYPE_CHECKING:
    from hedgerow.history.snapshots import Snapshot

# Each hover reads the text once, which must not hold up the rest of what it says.
_MOST_BYTES = 5_000_000


def history_hovers(document: Document, offset: int) -> Iterator[Hover]:
    path = document.buffer.path + ARCHIVE_EXTENSION
    if not (isinstance(document, XmlDocument) and os.path.isfile(path)):
        return
    element = document.view().element_at(offset)
    if element.parent is None or not element.name_span.start <= offset <= element.name_span.end:
        return
    status = os.stat(path)
    if max(status.st_size, len(document.buffer)) > _MOST_BYTES or syntax_errors(document):
        return
    last = _last_version(path, status.st_ino, status.st_mtime_ns, status.st_size)
    if last is not None:
        yield Hover(element.name_span, _story(document, last, element.start))


@lru_cache(maxsize=4)
def _last_version(path: str, *stamp: int) -> Snapshot | None:
    from hedgerow.assist.history.keeping import open_archive
    from hedgerow.history.archive import HistoryError
    from hedgerow.history.snapshots import Snapshot

    try:
        archive = open_archive(path)
        return Snapshot(archive, archive.now).check()
    except (FileError, HistoryError):
        return None


def _story(document: XmlDocument, last: Snapshot, start: int) -> str:
    from hedgerow.assist.history.keeping import identifying_attributes
    from hedgerow.history.alignment import Alignment
    from hedgerow.history.differences import age

    pair = Alignment(last.buffer, document.buffer, identifying_attributes(document.entities.dtd)).counterpart(start)
    if pair is None:
        return "Not recorded yet."
    old, new = pair
    since, changed, where = age(last, old.token.start, old.end)
    version = last.archive.versions[since]
    parts = [f"Since version {since} ({plain(', '.join(filter(None, [version.date[:10], version.message])))})"]
    if changed is not None:
        parts.append(f"{code(where)} changed in {changed}")
    if old.digest != new.digest:
        parts.append("it has changes that are not recorded yet")
    return "; ".join(parts) + "."
