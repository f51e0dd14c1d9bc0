"""The checks that need a whole graph, in a document and in a rules file. They run behind the keystroke."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import TYPE_CHECKING

from hedgerow.constraints.graph_statements import PathRule, paths_of
from hedgerow.constraints.statements import RuleFile
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.tree import Coloured
from hedgerow.graph import codes
from hedgerow.graph.checking import RuleChecker, failure, link_problems, top_span
from hedgerow.graph.document import Graph
from hedgerow.graph.guidance import Reach, empty_path, reaches
from hedgerow.graph.paths import Evaluator
from hedgerow.graph.shapes import odd_elements
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.wording import listing
from hedgerow.workspace import graphs
from hedgerow.workspace.xml_document import XmlDocument

if TYPE_CHECKING:
    from hedgerow.workspace.rule_files import RulesDocument

EDITOR_SHARE = 100
"""Searches in an editor get this many times fewer steps."""
GUIDING_ROOM = 4_000_000
"""Characters of documents that are read to help with a rules file."""
_MOST_HINTS = 200


def document_problems(document: XmlDocument) -> list[Problem]:
    graph = graphs.graph_of(document)
    errors = chain(
        (failure(statement, error, graph) for statement, error in graphs.link_failures(document)),
        link_problems(graph, with_guesses=False),
        *(_rule_problems(document, file, graph) for file in graphs.rule_files(document)),
    )
    found = list(islice(errors, document.limits.diagnostics + 1))
    return found + (list(islice(hints(graph), _MOST_HINTS)) if document.is_guided else [])


def hints(graph: Graph) -> Iterator[Problem]:
    guesses = (each for each in link_problems(graph, with_guesses=True) if each.code is codes.GUESSED_LINK)
    return chain(odd_elements(graph), guesses)


def _rule_problems(document: XmlDocument, file: RuleFile, graph: Graph) -> Iterator[Problem]:
    rules = [each for each in file.statements if isinstance(each, PathRule)]
    if not rules:
        return
    try:
        evaluator = graphs.evaluator_for(document, file)
    except graphs.Unusable as error:
        yield codes.NOT_EVALUATED.at(top_span(graph), str(error), Note(error.problem.span, "The colour"))
        return
    own = next(tree for tree in evaluator.forest.trees if tree.graph.buffer is document.buffer)
    for rule in rules:
        # A rule about colours says nothing of a document that is none of them.
        if own.colour or not any(isinstance(part, Coloured) for path in paths_of(rule) for part in path.walk()):
            try:
                checker = RuleChecker(rule, evaluator, own)
                yield from checker.problems()
                yield from () if checker.selects_anything else _idle(rule, evaluator, graph)
            except QueryError as error:
                yield failure(rule, error, graph)


def _idle(rule: PathRule, evaluator: Evaluator, graph: Graph) -> Iterator[Problem]:
    found = (empty_path([each], rule.source.span.buffer, "this document") for each in reaches(rule, evaluator))
    for problem in islice(filter(None, found), 1):
        message = f"{rule.name} checks nothing here. {problem.message}"
        yield codes.EMPTY_PATH.at(top_span(graph), message, Note(problem.span, "The step"))


def rules_problems(document: RulesDocument) -> list[Problem]:
    from hedgerow.graph.reasoning.lint import lint

    file = document.file
    problems = list(lint(file.statements, editor_states(document)))
    try:
        is_open = document.buffer.path in document.workspace.store.unsaved
        subjects = graphs.subjects_of(document, file, GUIDING_ROOM) if is_open or graphs.colours_of(file) else []
    except graphs.Unusable as error:
        return [*problems, error.problem]
    where = listing((name for name, _ in subjects), "or", 3)
    return problems + list(filter(None, (empty_path(each, file.buffer, where) for each in all_reaches(file, subjects))))


def all_reaches(file: RuleFile, subjects: list[tuple[str, Evaluator]]) -> Iterator[tuple[Reach, ...]]:
    """Each path of a rules file, in each document."""
    for statement in file.statements:
        with suppress(QueryError):
            yield from zip(*(reaches(statement, evaluator) for _, evaluator in subjects), strict=True)


def is_violated(rule: PathRule, evaluator: Evaluator) -> bool:
    found = (problem for tree in evaluator.forest.trees for problem in RuleChecker(rule, evaluator, tree).problems())
    return next(found, None) is not None


def editor_states(document: RulesDocument) -> int:
    return max(1, document.limits.path_states // EDITOR_SHARE)
