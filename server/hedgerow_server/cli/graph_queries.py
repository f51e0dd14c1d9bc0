"""The part of `hedgerow query` that runs on graphs: named queries, variables, colours, and paths across references."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from hedgerow.constraints.graph_statements import NamedQuery, paths_of
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.statements import RuleFile
from hedgerow.expressions import tree
from hedgerow.expressions.checks import static_problems
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.parser import Dialect, parse_module
from hedgerow.expressions.serialise import serialised
from hedgerow.graph.guidance import Reach, empty_path, reaches
from hedgerow.graph.paths import Evaluator, is_structural
from hedgerow.graph.queries import Rows, answer, cell_text
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.limits import Limits
from hedgerow.text.wording import listing, printable, quoted
from hedgerow.workspace import graphs
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow.workspace.streaming import Source
from hedgerow_server.cli import output
from hedgerow_server.cli.changes import send_lines
from hedgerow_server.cli.frame import NO, OK, UNDECIDED, CannotRun, HasErrors, Stop, each_file
from hedgerow_server.cli.inputs import failing_as
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.rule_files import open_rules

_INLINE = re.compile(r"\s*query(?:\s+[\w.-]+)?\s*\(\s*(?:\$|\)\s*:)")
_NAME = re.compile(r"\w[\w.-]*")


@dataclass(slots=True)
class GraphRun:
    """One run of the command."""

    expression: str
    namespaces: Mapping[str, str]
    workspace: Workspace
    bounds: Limits
    names: output.Names
    open_source: Callable[[str], Source]
    is_json: bool
    is_placed: bool
    _rows: list[list[dict[str, Any]]] = field(default_factory=list)
    _is_complete: bool = True

    def applies(self, files: Sequence[str]) -> bool:
        if _INLINE.match(self.expression) or extension(files[0]) == RULES_EXTENSION:
            return True
        if _NAME.fullmatch(self.expression):
            for file in files:
                # One that cannot be opened is reported in its turn.
                with suppress(Stop):
                    return self._named(graphs.rule_files(self.open_source(file).head)) is not None
            return False
        path = parse_module(self._buffer, self._dialect(self.namespaces), self.bounds).tree
        if path is None or path.variables or path.functions:
            return False
        is_coloured = any(isinstance(part, tree.Coloured) for part in path.walk())
        calls = {part.name for part in path.walk() if isinstance(part, tree.Call)}
        is_plain = is_structural(path.body) and not calls & {"doc", "doc-available"}
        return is_coloured or (is_plain and not static_problems(path, self._buffer))

    def run(self, files: Sequence[str]) -> int:
        def run_on(file: str) -> int:
            with failing_as(file):
                return self._run_on(file)

        status = each_file(run_on, files)
        if self.is_json:
            output.print_json({"rows": self._rows, "complete": self._is_complete})
        return status

    @property
    def _buffer(self) -> Buffer:
        return Buffer(self.expression, "<expression>")

    @staticmethod
    def _dialect(namespaces: Mapping[str, str]) -> Dialect:
        return replace(Dialect.of_rules(namespaces), colours=True)

    def _named(self, files: Sequence[RuleFile]) -> tuple[RuleFile, NamedQuery] | None:
        found = ((file, each) for file in files for each in file.statements if isinstance(each, NamedQuery))
        return next((pair for pair in found if pair[1].source.name == self.expression), None)

    def _stop(self, problems: Sequence[Problem]) -> HasErrors:
        return HasErrors(problems, self.names)

    def _subject(self, file: str) -> tuple[Evaluator, RuleFile | None, NamedQuery | None]:
        """What to run on, the rules file whose colours and prefixes count, and the query if it is a named one."""
        if extension(file) == RULES_EXTENSION:
            rules = open_rules(self.workspace, file)[0]
            if not graphs.colours_of(rules.file):
                raise CannotRun(f"'{file}' has no colours. Name a document, and give the rules with --rules")
            named = self._named([rules.file])
            return graphs.coloured(rules, rules.file), rules.file, named and named[1]
        document = self.open_source(file).document
        files = graphs.rule_files(document)
        named = self._named(files)
        own = named[0] if named else next((each for each in files if graphs.colours_of(each)), None)
        evaluator = graphs.evaluator_for(document, own)
        if failures := graphs.link_failures(document):
            raise self._stop([error.problem(link.source.span.buffer) for link, error in failures])
        return evaluator, own, named and named[1]

    def _parsed(self, rules: RuleFile | None) -> NamedQuery | tree.Expr:
        buffer, namespaces = self._buffer, {**(rules.namespaces if rules else {}), **self.namespaces}
        if _INLINE.match(self.expression):
            # A statement goes on only over indented lines.
            buffer = Buffer(self.expression.strip().replace("\n", "\n "), buffer.path)
            within = RuleFile(buffer, namespaces=namespaces, statements=list(rules.statements if rules else ()))
            file = parse_rules(buffer, self.bounds, within)
            if file.problems or not isinstance(query := file.statements[0], NamedQuery):
                raise self._stop(file.problems)
            return query
        parsed = parse_module(buffer, self._dialect(namespaces), self.bounds)
        if parsed.tree is None or (problems := static_problems(parsed.tree, buffer)):
            raise self._stop(parsed.problems if parsed.tree is None else problems)
        return parsed.tree.body

    def _run_on(self, file: str) -> int:
        try:
            with progress(f"Reading {file}"):
                evaluator, rules, named = self._subject(file)
        except graphs.Unusable as error:
            raise self._stop([error.problem]) from None
        query = named or self._parsed(rules)
        buffer = query.source.span.buffer if isinstance(query, NamedQuery) else self._buffer
        paths = [query] if isinstance(query, tree.Expr) else paths_of(query)
        known = [each.colour for each in evaluator.forest.trees if each.colour]
        for part in (part for path in paths for part in path.walk() if isinstance(part, tree.Coloured)):
            for name in set(part.colours).difference(known):
                advice = f"there are {listing(known, 'and')}" if known else "name a rules file that has colours"
                raise CannotRun(f"There is no colour {quoted(name)}: {advice}")
        try:
            with progress(f"Querying {file}"):
                if isinstance(query, NamedQuery):
                    result = answer(query, evaluator, self.bounds.graph_steps)
                else:
                    result = Rows([(node,) for node in sorted(evaluator.select(query))])
            if not (result.rows or result.stopped):
                self._explain_empty(query, evaluator, buffer, file)
        except QueryError as error:
            raise self._stop([error.problem(buffer)]) from None
        return self._report(query, result, evaluator)

    def _explain_empty(self, query: NamedQuery | tree.Expr, evaluator: Evaluator, buffer: Buffer, file: str) -> None:
        roots = evaluator.forest.roots
        if isinstance(query, NamedQuery):
            found = list(reaches(query, evaluator))
        else:
            found = [Reach(query, tree.steps_of(query), evaluator, roots, set())]
        for problem in filter(None, (empty_path([each], buffer, file) for each in found)):
            output.print_problem(problem, self.names, err=True)

    def _report(self, query: NamedQuery | tree.Expr, result: Rows, evaluator: Evaluator) -> int:
        is_question = isinstance(query, NamedQuery) and not query.outputs
        if self.is_json:
            cells = {node: self._cell(evaluator, node) for node in {node for row in result.rows for node in row}}
            self._rows += ([cells[node] for node in row] for row in result.rows)
        elif is_question:
            send_lines(["yes" if result.rows else "undecided" if result.stopped else "no"])
        else:
            send_lines(self._lines(result, evaluator, as_xml=not isinstance(query, NamedQuery)))
        if result.stopped:
            self._is_complete = False
            output.note(f"{result.caveat} Raise graph_steps under [limits] in hedgerow.toml to search on.")
            return UNDECIDED
        return NO if is_question and not result.rows else OK

    def _lines(self, result: Rows, evaluator: Evaluator, as_xml: bool) -> Iterator[str]:
        cells: dict[int, str] = {}
        for row in result.rows:
            home, first = evaluator.forest.home(row[0])
            span = home.graph.span(first) if self.is_placed else None
            place = f"{printable(self.names(span.buffer.path))}:{span.line}: " if span else ""
            if as_xml:
                yield place + serialised(home.bridge.alone(first))
            else:
                cells |= {node: cell_text(evaluator, node) for node in row if node not in cells}
                yield place + "\t".join(cells[node] for node in row)

    def _cell(self, evaluator: Evaluator, node: int) -> dict[str, Any]:
        home, number = evaluator.forest.home(node)
        graph = home.graph
        file, value = self.names(graph.buffer.path), home.bridge.alone(number).string
        return {"file": file, "line": graph.span(number).line, "path": graph.place(number), "value": value}
