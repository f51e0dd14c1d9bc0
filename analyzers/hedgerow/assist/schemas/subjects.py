"""Navigation, hovers and renaming for the names in schema files and DOCTYPEs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from hedgerow.assist import markdown
from hedgerow.assist.items import Hover, Refused, Replacement, Subject
from hedgerow.assist.markup.cursor import token_at
from hedgerow.assist.markup.spot import spot_at
from hedgerow.assist.preferences import Preferences
from hedgerow.assist.schemas.documentation import documentation
from hedgerow.assist.schemas.dtd_mentions import settled
from hedgerow.assist.schemas.family import (
    family,
    is_schema,
    language_of,
    module_of,
    own_module,
    quiet_resolver,
    taken_in,
    view_of,
)
from hedgerow.assist.schemas.mentions import Mention, Module, Sort
from hedgerow.assist.schemas.uses import document_uses
from hedgerow.schema.locations import is_remote, is_under, short_name
from hedgerow.syntax.names import is_local_name, is_qualified_name
from hedgerow.syntax.tokens import Kind
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import Language
from hedgerow.workspace.xml_document import XmlDocument

_LONGEST_SHOWN = 600


def schema_subjects(document: Document, offset: int) -> Iterator[Subject]:
    for module, mention in _mention_at(document, offset):
        yield Subject(
            mention.span,
            definitions=partial(_definitions, document, module, mention),
            type_definitions=partial(_types, document, module, mention),
            occurrences=partial(_occurrences, document, module, mention),
            highlights=partial(_highlights, module, mention),
            rename=partial(_renamed, document, module, mention),
        )


def schema_hovers(document: Document, offset: int, preferences: Preferences) -> Iterator[Hover]:
    for module, mention in _mention_at(document, offset):
        for span in [] if mention.is_definition else _definitions(document, module, mention, search=False)[:1]:
            parts = [documentation(span, preferences)]
            if language_of(span.buffer) is Language.DTD:
                text = span.buffer.slice(span.end, span.end + _LONGEST_SHOWN)
                parts.insert(0, markdown.code(text.partition(">")[0] + "…" * (">" not in text)))
            parts.append(
                f"*{mention.sort.capitalize()} in {markdown.plain(short_name(span.buffer.path))}, line {span.line}*"
            )
            yield Hover(mention.span, "\n\n".join(filter(None, parts)))


def declared_type(document: Document, declaration: Span) -> list[Span]:
    """The named type that an XSD's declaration has, or else the declaration itself."""
    buffer = declaration.buffer
    if language_of(buffer) is Language.XSD:
        element, module = view_of(buffer).element_at(declaration.start), module_of(buffer, Language.XSD)
        for each in module.mentions:
            if each.sort is Sort.TYPE and not each.is_definition and element.start < each.span.start < element.tag.end:
                return _definitions(document, module, each) or [declaration]
    return [declaration]


def renamed_in_schema(document: Document, declaration: Span, name: str) -> list[Replacement]:
    """Rename what is declared at a place, starting from a document that uses it."""
    is_own = declaration.buffer.path == document.buffer.path
    module = own_module(document) if is_own else module_of(declaration.buffer, language_of(declaration.buffer))
    for mention in module.mentions if module else ():
        if module and mention.span.start == declaration.start and mention.is_definition:
            return _renamed(document, module, mention, name)
    raise Refused("Its declaration comes from a parameter entity, so it cannot be renamed from here.")


def _mention_at(document: Document, offset: int) -> Iterator[tuple[Module, Mention]]:
    if isinstance(document, XmlDocument) and not _may_be_name(document, offset):
        return
    if (module := own_module(document)) is None:
        return
    here = [each for each in module.mentions if each.span.start <= offset <= each.span.end]
    if any(each.holder for each in here):
        sure = [each for each in settled(taken_in(module, quiet_resolver(document))) if each in here]
        here = sure or here[-1:]
    yield from ((module, each) for each in here[:1])


def _may_be_name(document: XmlDocument, offset: int) -> bool:
    """A quick test, which spares most moves of the cursor the reading of the whole file."""
    if not is_schema(document):
        token = token_at(document.tree, offset)
        return token is not None and token.kind is Kind.DOCTYPE
    spot = spot_at(document.view(), offset)
    return spot is not None and spot.is_value and (spot.attribute is not None or spot.element.name.endswith("name"))


def _same(mention: Mention, modules: list[Module]) -> list[Mention]:
    """The mentions of the same thing, itself first."""
    alike = [each for each in settled(modules) if each.agrees_with(mention) and each != mention]
    if any(each.is_tied for each in (mention, *alike)):
        return [mention, *alike]
    return [mention] if mention.is_local else [mention, *(each for each in alike if not each.is_local)]


def _highlights(module: Module, mention: Mention) -> list[Span]:
    return [each.span for each in _same(mention, [module])]


def _definitions(document: Document, module: Module, mention: Mention, search: bool = True) -> list[Span]:
    found = [each.span for each in _same(mention, taken_in(module, quiet_resolver(document))) if each.is_definition]
    if not found and search:
        found = [each.span for each in _same(mention, family(document, module)) if each.is_definition]
    return found


def _types(document: Document, module: Module, mention: Mention) -> list[Span]:
    return [each for span in _definitions(document, module, mention) for each in declared_type(document, span)]


def _occurrences(document: Document, module: Module, mention: Mention) -> list[Span]:
    mentions = _same(mention, _scope(document, module))
    return [*(each.span for each in mentions), *document_uses(document, mentions)]


def _scope(document: Document, module: Module) -> list[Module]:
    is_doctype = module.buffer.path == document.buffer.path and not is_schema(document)
    return taken_in(module, quiet_resolver(document)) if is_doctype else family(document, module)


def _renamed(document: Document, module: Module, mention: Mention, name: str) -> list[Replacement]:
    in_dtd = mention.sort in (Sort.ELEMENT, Sort.ATTRIBUTE) and language_of(module.buffer) is Language.DTD
    if not (is_qualified_name if in_dtd else is_local_name)(name):
        raise Refused(f"{quoted(name)} is not a possible name.")
    modules = _scope(document, module)
    mentions = _same(mention, modules)
    if not any(each.is_definition for each in mentions):
        raise Refused(f"{quoted(mention.name)} is not declared in this schema.")
    new = mention._replace(name=name)
    taken = (each for each in settled(modules) if each.is_definition and not each.is_local and each.agrees_with(new))
    if name != mention.name and not mention.is_local and any(taken):
        raise Refused(f"The {mention.sort} {quoted(name)} is already declared.")
    folders = document.workspace.folders
    for path in {each.span.buffer.path for each in mentions} - {document.buffer.path}:
        if is_remote(path) or (folders and not any(is_under(path, folder) for folder in folders)):
            raise Refused(f"{quoted(mention.name)} is also in {short_name(path)}, which is outside the workspace.")
    spans = [*(each.span for each in mentions), *document_uses(document, mentions, must_be_whole=True)]
    return [Replacement(span, _spelling(span, name)) for span in spans]


def _spelling(span: Span, name: str) -> str:
    """The compact syntax escapes a name that is also a keyword."""
    if language_of(span.buffer) is not Language.COMPACT or span.buffer.slice(span.start - 1, span.start) in "\\:":
        return name
    from hedgerow.schema.relaxng.compact_tokens import KEYWORDS

    return f"\\{name}" if name in KEYWORDS else name
