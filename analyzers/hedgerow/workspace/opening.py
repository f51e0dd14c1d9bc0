"""Open a file as the right kind of document, and find the files in a folder."""

from __future__ import annotations

import os
from collections.abc import Iterator

from hedgerow.syntax.tree import BLOCK_SIZE
from hedgerow.text import files, limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.files import FileError, Form
from hedgerow.text.streaming import is_large
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.languages import BY_EXTENSION, MAPPING_EXTENSION, RULES_EXTENSION, Language, extension
from hedgerow.workspace.schema_documents import (
    CompactSchemaDocument,
    DtdDocument,
    TreeGrammarDocument,
    XmlSchemaDocument,
)
from hedgerow.workspace.streaming import check_streamed
from hedgerow.workspace.xml_document import XmlDocument

XML_EXTENSIONS = frozenset(
    ".xml .nxml .dbk .dita .ditamap .xhtml .svg .xsl .xslt .pom .gpx .kml .musicxml .rss .atom .xlf .tei".split()  # noqa: SIM905
)
QUERY_EXTENSIONS = (".xq", ".xqu")
ARCHIVE_EXTENSION = ".xhist"
NOT_DOCUMENTS = (*BY_EXTENSION, RULES_EXTENSION, MAPPING_EXTENSION, *QUERY_EXTENSIONS, ARCHIVE_EXTENSION)
"""The extensions of schemas and of the other files that describe documents."""
_PASSED_OVER = ("node_modules", "__pycache__", "go.mod")


def document_for(
    workspace: Workspace, buffer: Buffer, language: Language | None = None, block_size: int = BLOCK_SIZE
) -> Document:
    """`language` is what an editor says that the text is; the file's extension counts first."""
    if extension(buffer.path) == RULES_EXTENSION:
        from hedgerow.workspace.rule_files import RulesDocument

        return RulesDocument(workspace, buffer)
    if extension(buffer.path) == MAPPING_EXTENSION:
        from hedgerow.workspace.mapping_files import MappingDocument

        return MappingDocument(workspace, buffer)
    if extension(buffer.path) in QUERY_EXTENSIONS:
        from hedgerow.workspace.query_documents import QueryDocument

        return QueryDocument(workspace, buffer)
    language = BY_EXTENSION.get(extension(buffer.path), language)
    if language is Language.DTD:
        return DtdDocument(workspace, buffer)
    if language is Language.RTG:
        return TreeGrammarDocument(workspace, buffer)
    if language is Language.COMPACT:
        return CompactSchemaDocument(workspace, buffer)
    if language is not None:
        return XmlSchemaDocument(workspace, buffer)
    return XmlDocument(workspace, buffer, block_size)


def open_file(workspace: Workspace, path: str) -> tuple[Document, Form]:
    """Raises FileError."""
    refuse_archive(path)
    buffer, form = files.read(os.path.abspath(path), workspace.limits_for(path).file_size)
    return document_for(workspace, buffer), form


def refuse_archive(path: str) -> None:
    """Laying one out or mending it would change the past."""
    if extension(path) == ARCHIVE_EXTENSION:
        raise FileError(files.UNREADABLE, "it is a history archive, which only 'hedgerow history' handles")


def unreadable(path: str, error: FileError) -> Problem:
    return error.code.at(Span(Buffer("", os.path.abspath(path)), 0, 0), f"The file cannot be read: {error}")


def check_file(workspace: Workspace, path: str) -> list[Problem]:
    try:
        if is_large(path) and extension(path) not in NOT_DOCUMENTS:
            return check_streamed(workspace, path)
        return open_file(workspace, path)[0].check()
    except FileError as error:
        return [unreadable(path, error)]
    except MemoryError:
        return [unreadable(path, FileError(limits.FILE_SIZE, "there is not enough memory"))]


def files_in(workspace: Workspace, path: str) -> Iterator[str]:
    """A file itself, or in a stable order the files of a folder that have a known extension or a schema."""
    if not os.path.isdir(path):
        yield path
        return
    refused: list[OSError] = []
    for folder, folders, names in os.walk(path, onerror=refused.append):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _PASSED_OVER)
        for name in sorted(names):
            file = os.path.join(folder, name)
            known = extension(name) in (*XML_EXTENSIONS, *NOT_DOCUMENTS)
            if name.startswith(".") or name in _PASSED_OVER or extension(name) == ARCHIVE_EXTENSION:
                continue
            if (known or workspace.project_binds(file)) and not workspace.ignores(file):
                yield file
    # Checking a folder that cannot be listed says so.
    yield from (error.filename for error in refused)
