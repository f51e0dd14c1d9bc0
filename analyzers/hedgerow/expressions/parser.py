"""Parse a whole query, or one path or expression inside a larger text.

Bad input gives problems, never an exception. Valid XQuery that Hedgerow does not implement gives no
tree and one `query/not-analysed`, which is not an error. `checks.py` finds what is wrong beyond syntax.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from hedgerow.expressions import codes
from hedgerow.expressions.expression_parser import ExpressionParser
from hedgerow.expressions.scanner import W3C, Dialect, Stop
from hedgerow.expressions.tree import FUNCTIONS, TYPES, Expr, FunctionDeclaration, Module, Syntax, VariableDeclaration
from hedgerow.syntax.namespaces import declaration_fault
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.limits import Limits

__all__ = ["W3C", "Dialect", "Parsed", "parse_expression", "parse_module", "parse_path"]

T = TypeVar("T", bound=Syntax)
_LEVELS_PER_EXPRESSION = 4
_LIMITS = Limits()
_OTHER_DECLARATIONS = (
    *("default", "base-uri", "construction", "copy-namespaces", "decimal-format"),
    *("context", "option", "revalidation", "%"),
)


@dataclass(frozen=True, slots=True)
class Parsed(Generic[T]):
    tree: T | None
    """None if there is any problem."""
    end: int
    """Just past the last token that was read."""
    problems: tuple[Problem, ...]


def parse_module(buffer: Buffer, dialect: Dialect = W3C, bounds: Limits = _LIMITS) -> Parsed[Module]:
    """A whole text: an optional prolog, then a query or an update."""
    parser = _ModuleParser(buffer, 0, None, dialect, bounds.expression_depth)
    return _run(parser, parser.module)


def parse_path(buffer: Buffer, start: int, end: int | None, dialect: Dialect, bounds: Limits = _LIMITS) -> Parsed[Expr]:
    """One path, or a union of paths, in a rule that ends at `end`. Predicates may hold any expression.

    It stops before whatever cannot go on a path: a word such as `by`, `to` or `or`, or one of
    `->`, `<=`, `==`, `,`, `:`, `{` and `[node]`. `# ` starts a comment, and `/` before a space is the root.
    """
    parser = ExpressionParser(buffer, start, end, dialect, bounds.expression_depth)
    parser.in_rules = parser.between_clauses = True
    return _run(parser, parser.union_of_paths)


def parse_expression(
    buffer: Buffer, start: int, end: int | None, dialect: Dialect, bounds: Limits = _LIMITS
) -> Parsed[Expr]:
    """Like `parse_path`, but it reads operators (`<=`, `to` and `or` too), FLWOR and updates."""
    parser = ExpressionParser(buffer, start, end, dialect, bounds.expression_depth)
    parser.in_rules = True
    return _run(parser, parser.single)


def _run(parser: ExpressionParser, read: Callable[[], T]) -> Parsed[T]:
    try:
        # The limit can be set higher than Python's stack allows.
        with suppress(RecursionError):
            tree = read()
            if _height(tree) <= _LEVELS_PER_EXPRESSION * parser.most_depth:
                return Parsed(None if parser.problems else tree, parser.at, tuple(parser.problems))
        parser.too_deep()
    except Stop as stop:
        earlier = [] if stop.problem.code is codes.NOT_ANALYSED else parser.problems
        return Parsed(None, parser.at, (*earlier, stop.problem))


def _height(tree: Syntax) -> int:
    """Chains such as `((1 + 2 + …) + 3 + …)` grow higher than the parser went deep, and analyses recurse."""
    level, height = [tree], 0
    while level:
        level, height = [part for node in level for part in node.parts()], height + 1
    return height


class _ModuleParser(ExpressionParser):
    def module(self) -> Module:
        self._version()
        variables, functions = [], []
        while True:
            start = self.next()
            if self.take("declare", "variable"):
                variables.append(self._variable_declaration(start))
            elif self.take("declare", "function"):
                functions.append(self._function(start, updating=False))
            elif self.take("declare", "updating", "function"):
                functions.append(self._function(start, updating=True))
            elif not self._setting():
                break
            self.need(";")
        body = self.expression()
        if self.next() < self.limit:
            self.expected("an operator or the end of the query")
        return Module(body, tuple(variables), tuple(functions), end=self.at)

    def _version(self) -> None:
        if not (self.sees("xquery", "version") or self.sees("xquery", "encoding")):
            return
        start = self.next()
        self.need("xquery")
        if self.take("version") and self.string() not in ("1.0", "3.0", "3.1"):
            self.unsupported("this version of XQuery", start)
        if self.take("encoding"):
            self.string()
        self.need(";")

    def _setting(self) -> bool:
        start = self.next()
        if self.take("declare", "namespace"):
            prefix = self.local("a prefix")
            self.need("=")
            self._bind(prefix, start)
        elif self.take("declare", "default", "element", "namespace"):
            self._bind("", start)
        elif self.take("declare", "boundary-space"):
            self.keeps_boundary_space = self._choice("preserve", "strip")
        elif self.take("declare", "default", "order", "empty"):
            self.empty_greatest = self._choice("greatest", "least")
        elif self.take("declare", "ordering"):
            self._choice("ordered", "unordered")
        elif self.sees("module", "namespace") or self.sees("import", "module") or self.sees("import", "schema"):
            self.unsupported("modules and imports")
        elif not self.take("declare", "revalidation", "skip"):
            for word in _OTHER_DECLARATIONS:
                if self.take("declare", word):
                    self.unsupported("annotations" if word == "%" else f"this 'declare {word}'", start)
            return False
        return True

    def _choice(self, yes: str, no: str) -> bool:
        word = self.take_any(yes, no)
        if not word:
            self.expected(f"'{yes}' or '{no}'")
        return word == yes

    def _bind(self, prefix: str, start: int) -> None:
        namespace = self.string()
        if namespace and (fault := declaration_fault(f"xmlns:{prefix}", namespace)):
            self.fail(start, self.at, fault, "XQST0070")
        self.namespaces[prefix] = namespace
        self.any_namespace = False

    def _parameter(self) -> VariableDeclaration:
        start = self.next()
        return VariableDeclaration(self.variable(), self.declared_type(), start=start, end=self.at)

    def _variable_declaration(self, start: int) -> VariableDeclaration:
        name, declared, external = self.variable(), self.declared_type(), self.take("external")
        value = self._after(":=") if self.sees(":=") or not external else None
        return VariableDeclaration(name, declared, value, external, start=start, end=self.at)

    def _function(self, start: int, updating: bool) -> FunctionDeclaration:
        at = self.next()
        name = self.name("the name of a function", FUNCTIONS)
        if name.namespace in (FUNCTIONS, TYPES):
            message = f"Give the function a prefix of your own, as in local:{name.local} (XQST0045)"
            self.report(codes.NAME, at, self.at, message)
        self.need("(")
        parameters = () if self.sees(")") else self.separated(self._parameter)
        self.need(")")
        declared = self.declared_type()
        if self.sees("external"):
            self.unsupported("external functions")
        body = self.braces()
        return FunctionDeclaration(name.expanded, parameters, declared, body, updating, start=start, end=self.at)
