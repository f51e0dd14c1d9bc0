"""Complete the names that schemas declare, and the syntax of DTDs and of RELAX NG's compact form."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from hedgerow.assist.items import Category, Completion
from hedgerow.assist.markup.cursor import word_at
from hedgerow.assist.markup.guide import Typed
from hedgerow.assist.paths import file_paths
from hedgerow.assist.schemas.documentation import documentation
from hedgerow.assist.schemas.dtd_mentions import TYPES
from hedgerow.assist.schemas.dtd_text import pieces, words
from hedgerow.assist.schemas.family import load, own_module, quiet_resolver, taken_in
from hedgerow.assist.schemas.mentions import Mention, Module, Sort
from hedgerow.assist.schemas.xml_mentions import referred_sort
from hedgerow.assist.snippets import literal
from hedgerow.schema.datatypes import Context
from hedgerow.schema.grammar import ElementType, Refusal
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.names import expanded
from hedgerow.syntax.namespaces import RELAX_NG, XSD, XSI
from hedgerow.text.diagnostics import Span
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import Language
from hedgerow.workspace.schema_documents import CompactSchemaDocument, DtdDocument

# The commonest come first.
_DATATYPES = """string integer decimal boolean date dateTime time anyURI token ID IDREF IDREFS NCName NMTOKEN NMTOKENS
    Name QName language normalizedString int long short byte nonNegativeInteger positiveInteger nonPositiveInteger
    negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte float double duration gYear gYearMonth gMonth
    gMonthDay gDay base64Binary hexBinary ENTITY ENTITIES NOTATION""".split()  # noqa: SIM905
_DECLARATIONS = {
    "!ELEMENT": "!ELEMENT ${1:name} (${2:#PCDATA})>",
    "!ATTLIST": "!ATTLIST ${1:element} ${2:name} ${3:CDATA} ${4|#IMPLIED,#REQUIRED|}>",
    "!ENTITY": '!ENTITY ${1:name} "$2">',
    "!ENTITY %": '!ENTITY % ${1:name} "$2">',
    "!NOTATION": '!NOTATION ${1:name} SYSTEM "$2">',
    "!--": "!-- $0 -->",
}
_PATTERNS = {
    "element": "element ${1:name} { ${2:text} \\}",
    "attribute": "attribute ${1:name} { ${2:text} \\}",
    "mixed": "mixed { $0 \\}",
    "list": "list { $0 \\}",
    "external": 'external "$0"',
    "include": 'include "$0"',
    "start": "start = ",
    "namespace": 'namespace ${1:prefix} = "$2"',
    "default namespace": 'default namespace = "$0"',
} | {each: each for each in ("text", "empty", "notAllowed", "string", "token", "grammar", "div", "parent")}
_REACH = 20_000


def schema_completions(document: Document, offset: int) -> Iterator[Completion]:
    """For the schemas that are not in XML syntax."""
    if isinstance(document, DtdDocument):
        yield from dtd_completions(document, offset)
    elif isinstance(document, CompactSchemaDocument):
        yield from _compact_completions(document, offset)


def component_names(document: Document, tag: Typed, attribute: str, span: Span) -> Iterator[Completion]:
    """The names that an attribute of an XSD or a RELAX NG schema can refer to."""
    scope = tag.context.scope
    sort = referred_sort(tag.name, attribute)
    for each in _declared(document, sort) if sort else ():
        if label := each.name if sort is Sort.PATTERN else scope.spell(expanded(each.namespace, each.name)):
            yield _offer(each, span.start, span.end, label)
    builtins: Iterable[str | None] = ()
    if sort is Sort.TYPE:
        builtins = (scope.spell(expanded(XSD, name)) for name in (*_DATATYPES, "anyType", "anySimpleType"))
    elif attribute == "type" and tag.name.startswith(f"{{{RELAX_NG}}}"):
        builtins = _DATATYPES
    yield from (
        Completion(label, Category.TYPE, span.start, span.end, detail="built in") for label in builtins if label
    )


def type_names(document: Document, kinds: Iterable[ElementType], context: Context, span: Span) -> Iterator[Completion]:
    """The types that `xsi:type` can give an element."""
    resolver = quiet_resolver(document)
    roots = (load(Address(each.location), resolver) for each in document.schemas if each.language is Language.XSD)
    types = _definitions([each for root in roots if root for each in taken_in(root, resolver)], Sort.TYPE)
    names = [*(expanded(each.namespace, each.name) for each in types), *(expanded(XSD, name) for name in _DATATYPES)]
    for refine in filter(None, (each.refine for each in kinds)):
        for label in filter(None, map(context.scope.spell, names)):
            with suppress(Refusal):
                refine({expanded(XSI, "type"): label}, {}, context)
                yield Completion(label, Category.TYPE, span.start, span.end)


def dtd_completions(document: Document, offset: int) -> Iterator[Completion]:
    buffer = document.buffer
    start, end = word_at(buffer, offset)
    base = max(0, offset - _REACH)
    piece = next(reversed(list(pieces(buffer.slice(base, start), base))), None)
    sign = buffer.slice(start - 1, start)
    # An open quote ends the declaration's piece, and what follows it is junk.
    since = buffer.slice(base, start).rpartition("<!")
    text = since[2] if since[1] else ""
    parts = [each.text for each in words(text)]
    if piece is not None and piece.kind == "open":
        return
    if path := re.search(r"""(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s+["']([^"'\r\n]*)\Z""", text):
        yield from file_paths(buffer, start - len(path[1]), offset)
    elif sign in ("%", "&"):
        end += buffer.slice(end, end + 1) == ";"
        for each in _declared(document, Sort.PARAMETER if sign == "%" else Sort.ENTITY):
            yield _offer(each, start, end, each.name, ";")
    elif not parts or ">" in parts or parts[0].startswith("--") or "[" in parts:
        typed = re.search("<!?$", buffer.slice(start - 2, start))
        first = start - len(typed[0]) + 1 if typed else start
        for label, snippet in _DECLARATIONS.items():
            yield Completion(label, Category.SNIPPET, first, offset, snippet if typed else f"<{snippet}")
    else:
        keywords, sort = _due(parts[:-1] if sign == "#" else parts)
        yield from (Completion(each, Category.KEYWORD, start - (sign == "#"), end) for each in keywords)
        yield from (_offer(each, start, end, each.name) for each in _declared(document, sort) if sign != "#")


def _due(parts: list[str]) -> tuple[tuple[str, ...], Sort | None]:
    """The keywords and the sort of name that may follow the start of a declaration."""
    keyword, last = parts[0] if parts else "", parts[-1] if parts else ""
    if keyword == "ELEMENT" and len(parts) > 1:
        if len(parts) == 2:
            return ("EMPTY", "ANY", "(#PCDATA)"), None
        return ("#PCDATA",) * (parts[2:] == ["("]), Sort.ELEMENT if last in "(,|" else None
    if keyword == "ATTLIST":
        if len(parts) == 1:
            return (), Sort.ELEMENT
        if parts.count("(") > parts.count(")"):
            return (), Sort.NOTATION if parts[len(parts) - parts[::-1].index("(") - 2] == "NOTATION" else None
        if last == ")" or (last in TYPES and last != "NOTATION" and len(parts) > 3):
            return ("#REQUIRED", "#IMPLIED", "#FIXED"), None
        return TYPES * (len(parts) > 2 and last[0] not in "#\"'%" and last != "NOTATION"), None
    if last == "NDATA":
        return (), Sort.NOTATION
    if '"' in parts or "'" in parts:
        return (), Sort.ELEMENT if parts[1:2] == ["%"] else None
    return ("SYSTEM", "PUBLIC") * (keyword != "ELEMENT" and len(parts) == 2 + ("%" in parts)), None


def _compact_completions(document: Document, offset: int) -> Iterator[Completion]:
    buffer = document.buffer
    start, end = word_at(buffer, offset)
    line = re.split(r"[\r\n]", buffer.slice(start - 500, start))[-1]
    if path := re.search(r"""\b(?:include|external)\s+["']([^"']*)\Z""", line):
        yield from file_paths(buffer, start - len(path[1]), offset, (".rnc", ".rng"))
    elif not re.search(r"""[#"']|\b(?:element|attribute|namespace)\s+\Z""", re.sub(r""""[^"]*"|'[^']*'""", "_", line)):
        yield from (_offer(each, start, end, each.name) for each in _declared(document, Sort.PATTERN))
        yield from (Completion(label, Category.KEYWORD, start, end, snippet) for label, snippet in _PATTERNS.items())
        yield from (Completion(f"xsd:{name}", Category.TYPE, start, end) for name in _DATATYPES)


def _declared(document: Document, sort: Sort | None) -> list[Mention]:
    module = own_module(document) if sort else None
    return _definitions(taken_in(module, quiet_resolver(document)), sort) if module else []


def _definitions(modules: list[Module], sort: Sort | None) -> list[Mention]:
    mentions = (each for module in modules for each in module.mentions)
    return [each for each in mentions if each.sort is sort and each.is_definition and not each.is_local]


def _offer(mention: Mention, start: int, end: int, label: str, suffix: str = "") -> Completion:
    about = partial(documentation, mention.span)
    return Completion(label, mention.sort.category, start, end, literal(label) + suffix, mention.sort, about)
