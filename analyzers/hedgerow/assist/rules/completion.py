"""Complete a reference from its keys, and in a rules file keywords, key names and the next step of a path."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.assist.items import Category, Completion
from hedgerow.assist.rules.values import cells_at, checked
from hedgerow.assist.snippets import literal
from hedgerow.constraints.checking.nodes import is_structure
from hedgerow.constraints.cursor import extents
from hedgerow.constraints.parser import KEYWORDS
from hedgerow.constraints.paths import Path, Step, Unsupported, column_of, named_step, spell_step
from hedgerow.constraints.statements import Key
from hedgerow.expressions.parser import Dialect, parse_path
from hedgerow.syntax.entities import escaped
from hedgerow.text.buffer import Buffer
from hedgerow.workspace.document import Document
from hedgerow.workspace.rule_files import RulesDocument

_MOST_VALUES = 500
_TEMPLATES = {
    "schema": 'schema "${1:file}"',
    "namespace": 'namespace ${1:prefix} = "${2:uri}"',
    "key": "key ${1:name}: ${2:/path} by ${3:field}",
    "fd": "fd ${1:name}: ${2:/path} -> ${3:/path}",
    "ref": "ref ${1:name}: ${2:/path} by ${3:field} -> ${4:key}",
    "include": "include ${1:name}: ${2:/path} <= ${3:/path}",
    "inverse": "inverse ${1:name}: ${2:/path} == ${3:/path}",
    "link": "link ${1:name}: ${2://@href} to ${3://@id}",
    "colour": 'colour ${1:name}: "${2:file}"',
    "path": "path ${1:name}: ${2:/path} <= ${3:/path}",
    "query": "query ${1:name}(\\$x): \\$x in ${2:/path}",
}
# The paths of these are completed as queries.
_IMPACT_TEMPLATES = {
    "view": "view ${1:name}: ${2:/path}",
    "update": "update ${1:name}: ${2:/path}",
    "assert": "assert ${1:update} keeps ${2:view}",
}
# A statement up to the cursor, which the parser would reject. A colon that ends the head is followed by a space.
_HEAD = re.compile(r"(\w+)\s+(?:(?!in\s)[\w.-]+\s*)?(?:in\s+(\S*?)(?:\s*:\s|\Z)|:)", re.DOTALL)
_TYPED_PATH = re.compile(r"(?:[\w.:@*/]|-(?!>))*\Z")
_REST_OF_STEP = re.compile(r"(?:\w|-(?!>))*")


def rule_completions(document: Document, offset: int) -> Iterator[Completion]:
    if isinstance(document, RulesDocument):
        yield from _in_rules(document, offset)
    elif (state := checked(document)) is not None:
        for cell in (cell for cell in cells_at(state, offset) if cell.refers):
            _, slot, quote = state.sites.of(cell.node)
            if slot is None or document.buffer.position(slot.start)[0] != document.buffer.position(slot.end)[0]:
                continue
            values = [each for each in cell.table.choices(cell.row, cell.column) if each and not is_structure(each)]
            if len(values) > _MOST_VALUES:
                typed = document.buffer.slice(slot.start, offset)
                values = [each for each in values if each.startswith(typed)][:_MOST_VALUES]
            for value in values:
                text = escaped(value, quote)
                detail = cell.table.rule.name
                yield Completion(
                    value, Category.REFERENCE, slot.start, slot.end, literal(text), detail, filter_text=text
                )


def _in_rules(document: RulesDocument, offset: int) -> Iterator[Completion]:
    buffer = document.buffer
    line = buffer.slice(buffer.line_start(buffer.position(offset)[0]), offset)
    if re.search(r"(?:^|\s)#(?:\s|$)", line):
        return
    if re.fullmatch(r"\w*", line):
        for keyword in KEYWORDS:
            template = (_TEMPLATES | _IMPACT_TEMPLATES).get(keyword)
            yield Completion(keyword, Category.KEYWORD, offset - len(line), offset, template)
        return
    start = max((each.start for each in extents(buffer.slice(0, offset))), default=offset)
    text = re.sub(r"(?<!\S)#\s[^\r\n]*", " ", buffer.slice(start, offset))
    head, typed = _HEAD.match(text), _TYPED_PATH.search(text)
    if head is None or typed is None or head[1] not in _TEMPLATES:
        return
    body = text[head.end() : max(head.end(), typed.start())]
    path = typed[0] if head.end() == len(text) and head[2] == typed[0] else text[max(head.end(), typed.start()) :]
    rest = _REST_OF_STEP.match(buffer.slice(offset, offset + 100))
    end = offset + (rest.end() if rest else 0)
    if head[1] == "ref" and "->" in body:
        for key in (each for each in document.file.rules if isinstance(each, Key) and each.source.name):
            yield Completion(key.name, Category.RULE, offset - len(path), end, detail=key.body())
        return
    in_context = head[2] is not None and head.end(2) == len(text)
    bases = [] if in_context else [head[2] or "/", *re.findall(r"(\S+)\s+by\s", body)[:1]]
    if not re.search(r"(?:\A|,|->|<=|==|\sby)\s*\Z", body):
        if head[1] in ("key", "ref") and len(bases) == 1:
            yield Completion("by", Category.KEYWORD, offset - len(path), end, "by ", asks_again=True)
    else:
        yield from _steps(document, bases, path, offset, end)


def _steps(document: RulesDocument, bases: list[str], typed: str, offset: int, end: int) -> Iterator[Completion]:
    schema, namespaces = document.schema_paths, document.file.namespaces
    step = typed.rpartition("/")[2]
    before = typed[: len(typed) - len(step)]
    parts = [_parsed(document, text) for text in (*bases, before.rstrip("/") or ".")]
    if schema is None or None in parts:
        return
    path = tuple(each for part in parts for each in part or ())
    count, parents = schema.follow(path)
    if count < len(path) or (path and not path[-1].is_element):
        return
    slash = "/" if bases in ([], ["/"]) and not before else ""
    for name, types in schema.offers(schema.below(parents) if before.endswith("//") else parents):
        found = named_step(name, namespaces)
        # A DTD knows no namespaces.
        if not schema.grammar.has_namespaces:
            found = Step(re.sub(r"[^@:]+:", "", name), "" if namespaces else None)
        category = Category.ELEMENT if types else Category.ATTRIBUTE if name[0] == "@" else Category.VALUE
        yield Completion(slash + spell_step(found, namespaces), category, offset - len(step), end)


def _parsed(document: RulesDocument, text: str) -> Path | None:
    parsed = parse_path(Buffer(text), 0, None, Dialect.of_rules(document.file.namespaces), document.limits)
    try:
        return None if parsed.tree is None else column_of(parsed.tree).path
    except Unsupported:
        return None
