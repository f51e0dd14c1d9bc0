"""Check a document's links and `path` rules. Each problem is on the token that causes it, where there is one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import islice

from hedgerow.constraints.graph_statements import PathRule
from hedgerow.constraints.statements import Statement
from hedgerow.expressions import tree
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.tree import Axis, Expr, NodeKind, NodeTest, Step, steps_of
from hedgerow.graph import codes
from hedgerow.graph.axes import Nodes
from hedgerow.graph.document import ROOT, Graph, Origin
from hedgerow.graph.forest import Tree
from hedgerow.graph.paths import Evaluator
from hedgerow.syntax.entities import escaped
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.edits import Edit, Fix
from hedgerow.text.wording import likely_meant, quoted
from hedgerow.text.work import paced

_MOST_COMPARED = 5_000
_MOST_FIXES = 4
_STEPS_PER_NODE = 20


def link_problems(graph: Graph, with_guesses: bool) -> Iterator[Problem]:
    """Dangling tokens. Those of a schema's references are the validator's to report."""
    for attribute in paced(graph.dangling, 16):
        linkage = graph.linkage[attribute]
        if linkage.statement is None and not (with_guesses and linkage.origin is Origin.GUESS):
            continue
        for name in (name for name, target in graph.names(attribute).items() if target is None):
            for span in _token_spans(graph, attribute, name):
                fixes = partial(_token_fixes, graph, attribute, name, span, None)
                if (link := linkage.statement) is None:
                    message = f"No element has the ID {quoted(name)}, though {graph.title(attribute)} usually names one"
                    yield codes.GUESSED_LINK.at(span, message, find_fixes=fixes, attribute=attribute)
                else:
                    message = f"{link.name}: no element has the name {quoted(name)}"
                    yield codes.DANGLING_LINK.at(span, message, _rule_note(link), find_fixes=fixes, statement=link)


def failure(statement: Statement, error: QueryError, graph: Graph) -> Problem:
    where = error.problem(statement.source.span.buffer).span
    code = error.code if error.code.family == "limit" else codes.NOT_EVALUATED
    return code.at(top_span(graph), f"{statement.name}: {error}", Note(where, "In this statement"))


def top_span(graph: Graph) -> Span:
    return graph.span(min(ROOT + 1, len(graph) - 1))


class RuleChecker:
    """Reports on the nodes of one tree of the evaluator's forest. Raises QueryError."""

    def __init__(self, rule: PathRule, evaluator: Evaluator, own: Tree) -> None:
        self._rule, self._evaluator, self._own, self._graph = rule, evaluator, own, own.graph
        self.selects_anything = False
        nodes = sum(len(each.graph) for each in evaluator.forest.trees)
        self._last_step = evaluator.steps + evaluator.bounds.graph_steps + _STEPS_PER_NODE * nodes

    def problems(self) -> Iterator[Problem]:
        rule, select = self._rule, self._select
        _, left_text, right_text = rule.texts
        contexts = [self._evaluator.forest.roots]
        way_back = cache(lambda node: select(rule.right, {node}))
        for context in contexts if rule.context is None else ({node} for node in sorted(select(rule.context))):
            left = select(rule.left, context)
            self.selects_anything |= bool(left)
            if rule.sign == "back":
                yield from self._one_way(context, {node for node in left if context.isdisjoint(way_back(node))})
            elif left or rule.sign == "==":
                right = select(rule.right, context)
                yield from self._outside(context, rule.left, left - right, rule.right, right_text, right)
                if rule.sign == "==":
                    yield from self._outside(context, rule.right, right - left, rule.left, left_text, left)

    def _select(self, path: Expr, nodes: Nodes | None = None) -> Nodes:
        """One path takes linear time, but with `in` or `back` there is one for each node."""
        if self._evaluator.steps > self._last_step:
            message = "not fully checked, as its paths reach too many nodes from each of too many others"
            raise QueryError("", message, code=codes.STEPS).at(path)
        return self._evaluator.select(path, nodes)

    def _blamed(self, context: Nodes, path: Expr, nodes: Nodes) -> Iterator[tuple[int, Span, int | None, str]]:
        """Each node, with the span, the attribute and the token of each reference by which the path ends there."""
        graph, forest = self._graph, self._evaluator.forest
        own = forest.lowered(self._own, nodes)
        before = before_reference(path) if own else None
        attributes = self._evaluator.select(before, context) if before else set()
        referring = forest.lowered(self._own, attributes)
        for node in paced(sorted(own), 16):
            sources = [each for each in graph.sources.get(node, ()) if each in referring] if referring else []
            for attribute in paced(sources, 16):
                for name in (name for name, target in graph.names(attribute).items() if target == node):
                    yield from ((node, span, attribute, name) for span in _token_spans(graph, attribute, name))
            if not sources:
                yield node, top_span(graph) if node == ROOT else graph.span(node), None, ""

    def _outside(
        self, context: Nodes, path: Expr, nodes: Nodes, other: Expr, wanted: str, allowed: Nodes
    ) -> Iterator[Problem]:
        graph, rule = self._graph, self._rule
        if not nodes:
            return
        inside = f" from {self._called(min(context))}" if rule.context else ""
        for node, span, attribute, name in self._blamed(context, path, nodes):
            if attribute is not None:
                message = f"{rule.name}: {quoted(name)} is a {graph.route[node]}, but the rule wants {wanted}{inside}"
                own = self._evaluator.forest.lowered(self._own, allowed)
                fixes = partial(_token_fixes, graph, attribute, name, span, own.__contains__)
                notes = Note(graph.span(node), "The target"), _rule_note(rule)
                yield codes.OUTSIDE_PATH.at(span, message, *notes, find_fixes=fixes, statement=rule)
                continue
            this = graph.title(node) if node == ROOT else f"this {graph.title(node)}"
            match steps_of(other):
                case (*_, Step(Axis.ATTRIBUTE, NodeTest(local=str(local))), Step(Axis.REFERENCE)) if not any(
                    graph.route[each].local == local for each in graph.sources.get(node, ())
                ):
                    message = f"{rule.name}: no @{local} refers to {this}"
                case _:
                    message = f"{rule.name}: {this} cannot be reached by {wanted}{inside}"
            yield codes.OUTSIDE_PATH.at(span, message, _rule_note(rule), statement=rule)

    def _one_way(self, context: Nodes, nodes: Nodes) -> Iterator[Problem]:
        graph, rule = self._graph, self._rule
        for node, span, _, _ in self._blamed(context, rule.left, nodes):
            start, end = self._called(min(context)), _called(graph, node)
            message = f"{rule.name}: {start} leads to {end}, but {end} does not lead back by {rule.texts[2]}"
            notes = Note(graph.span(node), "The target"), _rule_note(rule)
            yield codes.ONE_WAY.at(span, message, *notes, statement=rule)

    def _called(self, node: int) -> str:
        home, number = self._evaluator.forest.home(node)
        return _called(home.graph, number)


def _called(graph: Graph, node: int) -> str:
    if (name := graph.name_of(node)) is not None:
        return quoted(name)
    return graph.title(node) if node == ROOT else f"the {graph.title(node)} on line {graph.span(node).line}"


def before_reference(path: Expr) -> Expr | None:
    """A path to the attributes from which a path takes its last step, if that can be a reference."""
    match path:
        case Step(Axis.REFERENCE) | tree.Coloured(step=Step(Axis.REFERENCE)):
            return tree.ContextItem()
        case Step(Axis.IDREF):
            return Step(Axis.ATTRIBUTE, NodeTest(NodeKind.ATTRIBUTE))
        case tree.Path(steps) if last := before_reference(steps[-1]):
            return tree.Path((*steps[:-1], last))
        case tree.Repeat(body, occurs) if last := before_reference(body):
            return last if occurs == "?" else tree.Path((tree.Repeat(body, "*"), last))
        case tree.SetOperation("union", operands) if found := tuple(filter(None, map(before_reference, operands))):
            return tree.SetOperation("union", found)
        case tree.Filter(base):
            return before_reference(base)
    return None


def forbidden_targets(rule: PathRule, evaluator: Evaluator, attribute: int, candidates: Nodes) -> Nodes:
    """Those of some elements that a rule does not let an attribute refer to."""
    last = steps_of(rule.left)[-1]
    before = before_reference(rule.left)
    if rule.sign == "back" or before is None or not isinstance(last, Step):
        return set()
    contexts = evaluator.select(rule.context) if rule.context else evaluator.forest.roots
    attributes, back = evaluator.trace(before, contexts)
    if attribute not in attributes:
        return set()
    subject = evaluator.select(Step(Axis.SELF, last.test, last.predicates), candidates)
    return set().union(*(subject - evaluator.select(rule.right, {each}) for each in back({attribute})))


def _rule_note(statement: Statement) -> Note:
    return Note(statement.source.name_span, "The rule")


def _token_spans(graph: Graph, attribute: int, name: str) -> list[Span]:
    return graph.name_spans(attribute, name) or [graph.span(attribute)]


def _token_fixes(
    graph: Graph, attribute: int, name: str, span: Span, allows: Callable[[int], bool] | None
) -> list[Fix]:
    """Point the token at a likely target that is allowed, or take it out of its list."""
    buffer, whole = graph.buffer, graph.span(attribute)
    if span == whole:
        return []
    holders, names = graph.linkage[attribute].holders, graph.names(attribute)
    fitting: Iterable[str] = (each for each, node in holders.items() if not allows or allows(graph.parent[node]))
    candidates = list(islice((each for each in fitting if each not in names), _MOST_COMPARED))
    chosen = likely_meant(name, candidates) or (candidates if allows else [])
    quote = buffer.slice(whole.end - 1, whole.end)
    fixes = [
        Fix(f"Change to {quoted(each)}", (Edit(span.start, span.end, escaped(each, quote)),), 1, False, True)
        for each in chosen[:_MOST_FIXES]
    ]
    if len(names) > 1:
        before, after = buffer.slice(whole.start, span.start).removesuffix("#"), buffer.slice(span.end, whole.end)
        start = whole.start + len(before.rstrip())
        end = span.end + (0 if before[-1].isspace() else len(after) - len(after.lstrip()))
        fixes.append(Fix(f"Remove {quoted(name)}", (Edit(start, end, ""),), 1, True))
    return fixes
