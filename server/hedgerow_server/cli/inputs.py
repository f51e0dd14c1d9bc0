"""Read what a command is given: files, folders, and `-` for standard input. What cannot be read stops it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from hedgerow.text import files, limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.files import FileError
from hedgerow.text.limits import Limits
from hedgerow.text.streaming import TextFile, open_text
from hedgerow.workspace.document import Document, Workspace
from hedgerow.workspace.languages import extension
from hedgerow.workspace.opening import NOT_DOCUMENTS, XML_EXTENSIONS, document_for, files_in, refuse_archive
from hedgerow.workspace.streaming import Source, syntax_errors
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.cli import output
from hedgerow_server.cli.frame import STANDARD_INPUT, CannotRun, stop_at_errors
from hedgerow_server.cli.progress import progress

_XML_SCHEMAS = (".xsd", ".rng", ".sch")


def files_of(workspace: Workspace, paths: Iterable[str]) -> list[str]:
    """The files that are named, and those of the folders, each once."""
    return list(dict.fromkeys(file for path in paths for file in files_in(workspace, path)))


def documents_of(workspace: Workspace, paths: tuple[str, ...], *also: str) -> list[str]:
    """Of a folder only the documents count, and the files with these extensions: not the schemas."""
    passed_over = set(NOT_DOCUMENTS).difference(also)
    return [file for file in files_of(workspace, paths) if file in paths or extension(file) not in passed_over]


def check_extension(path: str, *wanted: str) -> None:
    """Catches arguments in the wrong order. A name that says nothing is no mistake."""
    if extension(path) in (*XML_EXTENSIONS, *NOT_DOCUMENTS) and extension(path) not in wanted:
        raise CannotRun(f"Expected an {wanted[0]} file, not '{path}'")


def limits_for(workspace: Workspace, path: str) -> Limits:
    """Stops at a faulty hedgerow.toml: to go on without its schemas and rules could damage a file."""
    _, resolver, mistake = workspace.configure(os.path.abspath(path))
    if mistake is not None:
        raise CannotRun(f"{output.Names().place(mistake.span)}: {mistake.message}")
    return resolver.policy.limits


@contextmanager
def failing_as(path: str, verb: str = "read", also: type[Exception] = FileError) -> Iterator[None]:
    """A large file is read again and again, so that can fail at any point."""
    try:
        yield
    except (FileError, also) as error:
        raise CannotRun(f"'{path}' cannot be {verb}: {error}") from None


def open_input(workspace: Workspace, path: str, may_stream: bool = False) -> TextFile:
    size_limit = limits_for(workspace, path).file_size
    with failing_as(path):
        refuse_archive(path)
        if path == STANDARD_INPUT:
            return standard_input(size_limit)
        return open_text(os.path.abspath(path), size_limit, may_stream)


def standard_input(size_limit: int) -> TextFile:
    """It counts as a file in the working folder. Raises FileError."""
    kept = click.get_current_context().meta
    if __name__ not in kept:
        kept[__name__] = sys.stdin.buffer.read(size_limit + 1)
    if len(kept[__name__]) > size_limit:
        raise FileError(limits.FILE_SIZE, f"it has more than the limit of {size_limit:,} bytes")
    text, form = files.decode(kept[__name__])
    return TextFile(Buffer(text, os.path.abspath(STANDARD_INPUT)), form, None)


def open_document(workspace: Workspace, path: str) -> tuple[Document, TextFile]:
    """Of any kind, and in memory."""
    file = open_input(workspace, path)
    return document_for(workspace, file.buffer), file


def open_xml(workspace: Workspace, path: str) -> XmlDocument:
    """Well-formed, and in memory."""
    with progress(f"Reading {path}"):
        document = open_document(workspace, path)[0]
        if not isinstance(document, XmlDocument):
            raise CannotRun(f"'{path}' is not an XML document")
        stop_at_errors(syntax_errors(document), output.Names([path]))
    return document


def open_samples(workspace: Workspace, paths: tuple[str, ...]) -> Iterator[XmlDocument]:
    """The documents to learn from, of which there must be one."""
    if not (found := documents_of(workspace, paths)):
        raise CannotRun("There is no XML document among these paths")
    return (open_xml(workspace, each) for each in found)


def open_source(workspace: Workspace, path: str) -> tuple[Source, TextFile]:
    """Well-formed, and of any size."""
    with failing_as(path), progress(f"Reading {path}"):
        file = open_input(workspace, path, may_stream=True)
        if extension(path) in NOT_DOCUMENTS and extension(path) not in _XML_SCHEMAS:
            raise CannotRun(f"'{path}' is not an XML document")
        return well_formed(Source(workspace, file.buffer), output.Names([path])), file


def well_formed(source: Source, names: output.Names) -> Source:
    stop_at_errors(source.syntax_errors, names)
    return source
