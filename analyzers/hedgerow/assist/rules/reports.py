"""The answers to questions about a rules file in the editor, as plain text."""

from __future__ import annotations

import os
from collections.abc import Iterator

from hedgerow.assist.items import Refused
from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.checking.nodes import MISSING
from hedgerow.constraints.paths import is_simple
from hedgerow.constraints.reasoning import explaining
from hedgerow.constraints.reasoning.dependencies import Atom
from hedgerow.constraints.reasoning.implication import Reasoner
from hedgerow.constraints.reasoning.integration import integrate
from hedgerow.constraints.statements import Fd, Rule
from hedgerow.schema.locations import is_url, locate, short_name
from hedgerow.syntax.dtd import Unavailable
from hedgerow.text.wording import counted
from hedgerow.workspace.graph_comparison import compare_files
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow.workspace.opening import NOT_DOCUMENTS
from hedgerow.workspace.rule_files import RulesDocument
from hedgerow.workspace.xml_document import XmlDocument

_LARGEST_COUNTED = 2_000_000


def statement_at(document: RulesDocument, offset: int) -> Rule | None:
    return next((r for r in document.file.rules if r.source.span.start <= offset <= r.source.span.end), None)


def explanation(document: RulesDocument, rule: Rule) -> str:
    """Whether a rule follows from the others."""
    others = [each for each in document.file.rules if each is not rule]
    return explaining.answer_text(Reasoner(others, document.schema_paths).ask(rule))


def left_closure(document: RulesDocument, rule: Fd) -> list[str]:
    """What the left side determines besides itself and its context."""
    context = rule.context.path
    left = [Atom(context + each.path, each.by_node) for each in rule.left]
    if not all(is_simple(each.path) for each in left):
        return []
    found = document.reasoner().closure(context, left)
    news = [each for each in found if each not in left and len(each.path) > max(1, len(context))]
    return explaining.closure_lines(news, context, document.file.namespaces)


def explanation_at(document: RulesDocument, offset: int) -> str:
    if (rule := statement_at(document, offset)) is None:
        raise Refused("There is no rule here.")
    return explanation(document, rule)


def closure_at(document: RulesDocument, offset: int) -> str:
    if not isinstance(rule := statement_at(document, offset), Fd):
        raise Refused("There is no fd here.")
    paths = [f"  {each}" for each in left_closure(document, rule) or ["nothing more"]]
    return "\n".join([f"The left side of {rule.name} determines:", *paths, explaining.COMPLETE])


def match_counts(document: RulesDocument, rule: Rule) -> Iterator[str]:
    """For each open document that the file checks. Those belong to other threads, so they are read anew."""
    workspace = document.workspace
    for path, buffer in sorted(workspace.store.unsaved.copy().items()):
        if len(buffer) > _LARGEST_COUNTED or extension(path) in NOT_DOCUMENTS:
            continue
        other = XmlDocument(workspace, buffer)
        view = other.view()
        bound = [locate(each.address.system_id, each.address.base) for each in other.binding.rules]
        if document.buffer.path in bound and not (
            other.tree.recovery.gave_up or other.entities.check_total(other.tree)
        ):
            checker = Checker(view.tree, view.entities, [rule], other.limits)
            checker.update()
            rows = [row for row in checker.tables[0].sides[0].rows() if MISSING not in row.cells]
            count = "too many rows" if checker.tables[0].is_given_up else counted(len(rows), "row")
            yield f"It reads {count} in {short_name(path)}."


def neighbours(document: RulesDocument) -> list[str]:
    """The other rules files in its folder, and those that are open."""
    path = document.buffer.path
    found = set(document.workspace.store.unsaved.copy())
    if not is_url(path) and os.access(folder := os.path.dirname(path), os.R_OK):
        found |= {os.path.join(folder, name) for name in os.listdir(folder)}
    return sorted(each for each in found if extension(each) == RULES_EXTENSION and each != path)


def comparison(document: RulesDocument, other: str) -> str:
    return explaining.comparison_text(
        compare_files(*_both(document, other)), *map(short_name, (document.buffer.path, other))
    )


def integration(document: RulesDocument, other: str) -> str:
    names = [short_name(document.buffer.path), short_name(other)]
    return explaining.integration_text(integrate([each.reasoner() for each in _both(document, other)]), names)


def _both(document: RulesDocument, other: str) -> tuple[RulesDocument, RulesDocument]:
    try:
        documents = document, RulesDocument(document.workspace, document.resolver.read(other))
    except Unavailable as error:
        raise Refused(str(error)) from None
    for each in documents:
        for problem in (problem for problem in each.set_up_problems if problem.is_error):
            raise Refused(f"In {short_name(each.buffer.path)}, line {problem.span.line}: {problem.message}")
    return documents
