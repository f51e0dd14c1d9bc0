"""The texts that the editor's commands show. Each function may raise Refused."""

from __future__ import annotations

from hedgerow.assist.items import Refused
from hedgerow.assist.mappings.correcting import Pick
from hedgerow.assist.mappings.describing import schema_changes
from hedgerow.assist.mappings.migration import Migration, Migrator, Outcome
from hedgerow.evolution.comparing.comparison import budget_of, compare, rooted_alike
from hedgerow.evolution.comparing.relaxed_text import RelaxedText
from hedgerow.evolution.comparing.relaxing import Relaxed
from hedgerow.evolution.comparing.report import report
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.schema.grammar import Grammar
from hedgerow.schema.locations import short_name
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Unavailable
from hedgerow.text.diffs import unified
from hedgerow.text.edits import difference
from hedgerow.text.wording import printable, quoted
from hedgerow.text.work import OutOfBudget
from hedgerow.workspace.document import Document
from hedgerow.workspace.grammars import load_schema
from hedgerow.workspace.mapping_files import MappingDocument
from hedgerow.workspace.schema_documents import SchemaDocument
from hedgerow.workspace.xml_document import XmlDocument

_MOST_EVENTS = 200


def changes_up_to(document: Document, offset: int) -> str:
    if not isinstance(document, MappingDocument) or document.mapping.source is None:
        raise Refused("This works in a mapping whose source schema can be read.")
    if not (text := schema_changes(document.mapping, offset)):
        raise Refused("Up to this line, the schema is unchanged.")
    return text


def _grammar(document: Document) -> Grammar:
    document.check()
    if not isinstance(document, SchemaDocument) or document.grammar is None:
        raise Refused("This works in a schema without errors.")
    return document.grammar


def comparison_with(document: Document, location: str) -> str:
    """The other schema counts as the older one."""
    new = _grammar(document)
    bound, errors = load_schema(document.workspace, location)
    if bound is None or bound.grammar is None:
        raise Refused(errors[0].message if errors else f"'{short_name(location)}' is no grammar.")
    result = compare(*rooted_alike(bound.grammar, new), document.limits)
    names = short_name(location), short_name(document.buffer.path)
    return report(result, *names, lambda span: f"{short_name(span.buffer.path)}, line {span.line}")


def relaxed_schema(document: Document) -> str:
    try:
        relaxed = Relaxed(Side(_grammar(document), expands=True), with_text=True)
        return RelaxedText(relaxed, budget_of(document.limits)).text()
    except OutOfBudget:
        raise Refused("The schema's unordered groups are too large to relax.") from None


def migrated(document: Document, path: str, is_reverse: bool, pick: Pick) -> Migration:
    """Text may be dropped, since the user sees the preview first."""
    if not isinstance(document, XmlDocument):
        raise Refused("This works in XML documents only.")
    try:
        buffer = Resolver(document.workspace.store, document.resolver.policy).read(path)
    except Unavailable as error:
        raise Refused(f"{error}.") from None
    mapping = MappingDocument(document.workspace, buffer).mapping
    for problem in mapping.problems:
        if problem.is_error:
            raise Refused(f"In {short_name(path)}, line {problem.span.line}: {problem.message}")
    result = Migrator(document.workspace, mapping, is_reverse).migrate(document.buffer, True, pick)
    if result.outcome is not Outcome.MIGRATED:
        raise Refused(f"The document is left as it is: {result.reason}.")
    return result


def migration_preview(result: Migration) -> str:
    old, new = result.buffers[0], result.buffers[-1]
    notes = [
        f"line {old.position(each.offset)[0] + 1}: {each.kind}: {each.message} "
        + quoted(each.text, 200) * bool(each.text)
        for each in sorted(result.events, key=lambda each: each.kind != "dropped")[:_MOST_EVENTS]
    ]
    notes += [f"and {len(result.events) - _MOST_EVENTS:,} more"] * (len(result.events) > _MOST_EVENTS)
    patch = unified(old, [difference(old.text, new.text)], short_name(old.path))
    return "".join(f"# {printable(each.rstrip())}\n" for each in notes) + "".join(patch)
