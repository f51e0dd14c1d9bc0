"""While a schema is edited: where it now rejects what its saved version accepts."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from hedgerow.evolution import codes
from hedgerow.evolution.comparing.changes import worded
from hedgerow.evolution.comparing.comparison import find_gaps, smallest_witness
from hedgerow.evolution.comparing.gaps import Gap, Lack
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.evolution.comparing.witnesses import confirmed
from hedgerow.evolution.names import short
from hedgerow.schema.grammar import Grammar
from hedgerow.schema.resources import NEW_FILES, Resolver, Store
from hedgerow.syntax.dtd import Unavailable
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.files import FileError
from hedgerow.text.wording import listing
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import BY_EXTENSION, Language, compile_schema, extension
from hedgerow.workspace.opening import files_in, open_file
from hedgerow.workspace.xml_document import XmlDocument

_MOST_WARNINGS = 20
_LONGEST_WITNESS = 400
# This runs after every pause in typing, so it reads a bounded part of the workspace.
_MOST_FILES = 300
_MOST_BYTES = 20_000_000


def breaking_changes(document: Document, language: Language, grammar: Grammar, disk: Store) -> list[Problem]:
    """`grammar` is the edited text's. `disk` holds no unsaved files, and keeps the saved version compiled."""
    buffer, version = document.buffer, document.settings.xsd_version

    def load(resolver: Resolver) -> tuple[str, Side | None]:
        try:
            file = resolver.read(buffer.path)
        except Unavailable:
            return "", None
        compiled = compile_schema(language, [file], resolver, version)
        is_faulty = any(each.is_error for each in compiled.problems)
        return file.text, None if is_faulty or compiled.grammar is None else Side(compiled.grammar)

    text, saved = Resolver(disk, document.resolver.policy).cached(("saved", buffer.path, version), load)
    if saved is None or text == buffer.text:
        return []
    gaps, is_finished = find_gaps(saved, Side(grammar), document.limits)
    warnings: list[tuple[Span, str, str, list[str]]] = []
    for span, group in islice(_by_declaration(gaps.found, buffer), _MOST_WARNINGS):
        pulse()
        if witness := confirmed(gaps.document(group[0]), saved, grammar):
            names = [short(name) for gap in group for name in (gap.subject, gap.pair.name) if name]
            warnings.append((span, worded(group), witness, names))
    if not warnings and is_finished and not gaps.is_exact and (witness := smallest_witness(gaps, document.limits)):
        warnings.append((Span(buffer, 0, 0), "Some documents are no longer valid", witness, []))
    broken = list(_broken_documents(document, disk)) if warnings else []
    return [_warning(*each, broken, is_alone=len(warnings) == 1) for each in warnings]


def _by_declaration(gaps: list[Gap], buffer: Buffer) -> Iterator[tuple[Span, list[Gap]]]:
    groups: dict[tuple[int, int, Lack, str, str], list[Gap]] = {}
    unwelcome = {gap.subject for gap in gaps if gap.lack is Lack.CHILD}
    for gap in gaps:
        span = gap.other_span
        is_here = span is not None and span.buffer.path == buffer.path
        if gap.lack is not Lack.ROOT or gap.pair.name not in unwelcome:
            place = (span.start, span.end) if span and is_here else (0, 0)
            groups.setdefault((*place, gap.lack, gap.subject, gap.detail), []).append(gap)
    return ((Span(buffer, key[0], key[1]), group) for key, group in groups.items())


def _warning(span: Span, what: str, witness: str, names: list[str], broken: list[Problem], is_alone: bool) -> Problem:
    def is_about(problem: Problem) -> bool:
        notes = (note.span for note in problem.related if note.span.buffer.path == span.buffer.path)
        mentioned = names[:1] and any(mark in problem.message for mark in (f"{names[0]}>", f"{names[0]}'"))
        return is_alone or bool(mentioned) or any(note.start == span.start for note in notes)

    first = {each.span.buffer.path: each for each in reversed(broken) if is_about(each)}
    shown = "".join(line.strip() for line in witness.splitlines())
    shown = shown if len(shown) <= _LONGEST_WITNESS else shown[:_LONGEST_WITNESS] + "…"
    message = f"{what}. The saved version accepts {shown}"
    if first:
        message += f"\nThis breaks {listing(map(os.path.basename, sorted(first)), 'and', most=4)}"
    return codes.BREAKING.at(span, message, *(Note(first[path].span, first[path].message) for path in sorted(first)))


def _broken_documents(schema: Document, disk: Store) -> Iterator[Problem]:
    """The errors that the edit adds to the documents that are bound to the schema."""
    workspace = schema.workspace
    # The warning names documents, so it is out of date once one of them comes or changes.
    schema.resolver.depend_on(NEW_FILES)
    found = (path for folder in workspace.folders for path in files_in(workspace, folder))
    left = _MOST_BYTES
    for path in islice((each for each in found if extension(each) not in BY_EXTENSION), _MOST_FILES):
        pulse()
        try:
            if (size := os.path.getsize(path)) > left:
                continue
            left -= size
            schema.resolver.depend_on(path)
            buffer = workspace.store.unsaved.get(path)
            document = XmlDocument(workspace, buffer) if buffer else open_file(workspace, path)[0]
        except (OSError, FileError):
            continue
        if isinstance(document, XmlDocument) and document.view() and document.depends_on(schema.buffer.path):
            schema.rest_on(document)
            errors = [each for each in document.check(quick=True) if each.is_error]
            earlier = XmlDocument(replace(workspace, store=disk), document.buffer).check(quick=True) if errors else []
            known = {(each.span.start, each.code) for each in earlier}
            yield from (each for each in errors if (each.span.start, each.code) not in known)
