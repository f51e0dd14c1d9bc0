"""Parse a small file once, for those who only want its nodes: schemas and catalogs."""

from __future__ import annotations

from hedgerow.syntax import codes
from hedgerow.syntax.dtd import Address, Dtd, Loader, Unavailable
from hedgerow.syntax.dtd_parser import parse_doctype
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.markup import character_problems, instruction_problem
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.nodes import Element, View
from hedgerow.syntax.prolog import read_prolog
from hedgerow.syntax.start_tags import read_start_tag
from hedgerow.syntax.tokens import Kind, Lexer, Token
from hedgerow.syntax.top_level import Seen, no_root, outside_root
from hedgerow.syntax.tree import Tree
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.limits import Limits


class _NoFiles:
    def load(self, address: Address, *, content: bool = False) -> Buffer:
        raise Unavailable(codes.ENTITY, "An external entity is not read in this kind of file")


def parse(buffer: Buffer, bounds: Limits, loader: Loader | None = None) -> tuple[Element | None, list[Problem]]:
    """The root element and the syntax errors. A DOCTYPE whose files cannot be read is no error here."""
    loader = loader or _NoFiles()
    tree = Tree(buffer)
    tree.mend(None, bounds.diagnostics)
    if tree.recovery.gave_up:
        return None, tree.recovery.problems
    doctype = read_prolog(tree).doctype
    dtd = Dtd()
    if doctype is not None:
        dtd = parse_doctype(Buffer(buffer.slice(0, doctype.end), buffer.path), doctype.start, loader, bounds)
        dtd.complete = True
    entities = Entities(dtd, loader, bounds)
    problems = [each for each in dtd.problems if each.code in (codes.DTD, codes.DOCTYPE) or each.code.family == "limit"]
    problems += filter(None, [entities.check_total(tree)])
    # Some editors leave the byte order mark in the text.
    tokens = list(Lexer(buffer.text).tokens(int(buffer.text.startswith("\ufeff"))))
    values: dict[str, dict[str, str]] = {}
    problems += tree.recovery.problems or _token_problems(buffer, tokens, values, entities, bounds)
    problems.sort(key=lambda problem: problem.span.start)
    view = View(tree, entities)
    if not problems:
        view.take(tokens, values)
    return view.root, problems


def _token_problems(
    buffer: Buffer, tokens: list[Token], values: dict[str, dict[str, str]], entities: Entities, bounds: Limits
) -> list[Problem]:
    """Also fills in the attribute `values` of each start tag, by its text."""
    problems = [each.placed(buffer, 0) for each in character_problems(buffer.text)]
    scopes = [Scope()]
    seen = Seen.NOTHING
    faultless: dict[tuple[str, Scope], Scope] = {}
    text, start, empty, end = Kind.TEXT, Kind.START, Kind.EMPTY, Kind.END
    for token in tokens:
        kind = token.kind
        if kind is text and len(scopes) > 1 and "&" not in token.text:
            continue
        found: list[Problem | None] = [*token.problems]
        if len(scopes) == 1:
            seen, outside = outside_root(seen, token)
            found.append(outside)
        if kind is start or kind is empty:
            if (scope := faultless.get((token.text, scopes[-1]))) is None:
                tag = read_start_tag(token, scopes[-1], entities, found.append)
                scope, values[token.text] = tag.scope, {each.name: each.value for each in tag.attributes}
                if not any(found):
                    faultless[token.text, scopes[-1]] = scope
            if kind is start:
                scopes.append(scope)
            if len(scopes) > bounds.depth + 1:
                found.append(limits.DEPTH.within(0, 1, f"Elements are nested more than {bounds.depth:,} deep"))
        elif kind is end and len(scopes) > 1:
            scopes.pop()
        elif kind is text:
            list(entities.content(token.text, found.append))
        elif kind is Kind.INSTRUCTION:
            found.append(instruction_problem(token, at_start=token is tokens[0]))
        if found:
            problems += [each.placed(buffer, token.start) for each in found if each is not None]
            if len(problems) > bounds.diagnostics:
                break
    return problems + [no_root().placed(buffer, 0)] * (seen < Seen.BROKEN_TAG)
