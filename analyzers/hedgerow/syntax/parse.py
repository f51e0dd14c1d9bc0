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
from hedgerow.syntax.tokens import Kind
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
    problems += tree.recovery.problems or _token_problems(tree, entities, bounds)
    problems.sort(key=lambda problem: problem.span.start)
    return View(tree, entities).root, problems


def _token_problems(tree: Tree, entities: Entities, bounds: Limits) -> list[Problem]:
    problems = [each.placed(tree.buffer, 0) for each in character_problems(tree.buffer.text)]
    scopes = [Scope()]
    seen = Seen.NOTHING
    faultless: dict[tuple[str, Scope], Scope] = {}
    for token in tree.written_tokens():
        found: list[Problem | None] = [*token.problems]
        if len(scopes) == 1:
            seen, outside = outside_root(seen, token)
            found.append(outside)
        if token.kind is Kind.TEXT and "&" in token.text:
            list(entities.content(token.text, found.append))
        elif token.kind is Kind.START or token.kind is Kind.EMPTY:
            if (scope := faultless.get((token.text, scopes[-1]))) is None:
                scope = read_start_tag(token, scopes[-1], entities, found.append).scope
                if not any(found):
                    faultless[token.text, scopes[-1]] = scope
            scopes += [scope] * (token.kind is Kind.START)
        elif token.kind is Kind.END and len(scopes) > 1:
            scopes.pop()
        elif token.kind is Kind.INSTRUCTION:
            found.append(instruction_problem(token, at_start=token.start == 0))
        if len(scopes) > bounds.depth + 1:
            found.append(limits.DEPTH.within(0, 1, f"Elements are nested more than {bounds.depth:,} deep"))
        if found:
            problems += [each.placed(tree.buffer, token.start) for each in found if each is not None]
        if len(problems) > bounds.diagnostics:
            break
    return problems + [no_root().placed(tree.buffer, 0)] * (seen < Seen.BROKEN_TAG)
