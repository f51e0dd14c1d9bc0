"""Read RELAX NG's compact syntax. After a fault, reading goes on at the next definition."""

from __future__ import annotations

from contextlib import suppress
from typing import Literal, cast

from hedgerow.schema.relaxng.compact_names import Annotations, Declarations
from hedgerow.schema.relaxng.compact_tokens import KEYWORDS, Token, Tokens, Unreadable
from hedgerow.schema.relaxng.nodes import Abandoned, Kind, Node, Source, too_deep
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.limits import Limits

_OPERATORS: dict[str, Kind] = {",": "group", "|": "choice", "&": "interleave"}
_REPEATS: dict[str, Kind] = {"?": "optional", "*": "zeroOrMore", "+": "oneOrMore"}
_ASSIGNMENTS: dict[str, Literal["choice", "interleave"] | None] = {"=": None, "|=": "choice", "&=": "interleave"}
_DECLARATIONS = ("namespace", "default", "datatypes")
_EXCEPT_ALONE = "An exception with '-' needs parentheses around it here"


def read_compact(source: Source, bounds: Limits) -> tuple[Node | None, list[Problem]]:
    parser = _Parser(source, bounds)
    try:
        return parser.top_level(), parser.tokens.problems
    except Unreadable:
        return None, parser.tokens.problems


def read_annotations(buffer: Buffer, bounds: Limits) -> Annotations:
    """As many as can be read."""
    parser = _Parser(Source(buffer, True), bounds)
    with suppress(Unreadable, Abandoned):
        parser.top_level()
    return parser.annotations


class _Parser:
    def __init__(self, source: Source, bounds: Limits) -> None:
        self.source = source
        self.bounds = bounds
        self.tokens = Tokens(source.buffer)
        self.declarations = Declarations(self.tokens, source.namespace)
        self.annotations = Annotations(self.declarations, bounds.model_depth)

    def top_level(self) -> Node:
        tokens = self.tokens
        while tokens.next.kind in _DECLARATIONS:
            first = tokens.index
            try:
                self.declarations.read_one()
            except Unreadable:
                self._recover(first, "end")
        if self._is_grammar():
            return self._node("grammar", tokens.next, self._members("end", 0))
        pattern = self._pattern(0, is_whole_file=True)
        tokens.expect("end", "',', '|', '&' or the end of the file")
        return pattern

    def _is_grammar(self) -> bool:
        """Whether definitions follow, and not one pattern. That shows only after the annotations."""
        tokens = self.tokens
        first, depth = tokens.index, 0
        while tokens.next.kind in ("documentation", "[") or (depth and tokens.next.kind != "end"):
            depth += {"[": 1, "]": -1}.get(tokens.take().kind, 0)
        result = tokens.next.kind in ("end", "start") or self._starts_member() or tokens.peek().kind == "["
        result = result and not (tokens.next.kind in ("element", "attribute", "(") and tokens.peek().kind == "[")
        tokens.move_to(first)
        return result

    def _starts_member(self) -> bool:
        token = self.tokens.next
        return token.kind in ("div", "include") or (token.is_word and self.tokens.peek().kind in _ASSIGNMENTS)

    def _members(self, closing: str, depth: int, in_include: bool = False) -> list[Node]:
        tokens = self.tokens
        members = []
        while not tokens.accept(closing):
            first = tokens.index
            try:
                if tokens.next.kind in ("name", "prefixed") and tokens.peek().kind == "[":
                    self.annotations.element()
                else:
                    self.annotations.leading()
                    first = tokens.index
                    members.append(self._component(closing, depth + 1, in_include))
            except Unreadable:
                self._recover(first, closing)
        return members

    def _recover(self, first: int, closing: str) -> None:
        """Go on at a line that starts a definition and is indented no more than the one that failed."""
        tokens, buffer = self.tokens, self.source.buffer

        def indent(token: Token) -> tuple[int, bool]:
            before = buffer.slice(max(token.start - 200, 0), token.start).replace("\r", "\n").rpartition("\n")[2]
            return len(before) - len(before.lstrip()), not before.strip()

        failed = indent(tokens.all[first])[0]
        tokens.move_to(max(tokens.index, first + 1))
        while tokens.next.kind != "end" and len(tokens.problems) <= self.bounds.diagnostics:
            closes = tokens.next.kind == closing
            if closes or self._starts_member() or tokens.next.kind in _DECLARATIONS:
                column, starts_line = indent(tokens.next)
                if starts_line and column + closes <= failed:
                    return
            tokens.take()
        raise Unreadable

    def _component(self, closing: str, depth: int, in_include: bool) -> Node:
        tokens = self.tokens
        token = tokens.next
        self._check_depth(depth)
        if token.kind in KEYWORDS and token.kind != "start" and tokens.peek().kind in _ASSIGNMENTS:
            raise tokens.stop(token, f"'{token.text}' is a keyword; write \\{token.text} to use it as a name")
        if token.kind in _DECLARATIONS:
            raise tokens.stop(token, "Declarations must come before all definitions")
        if tokens.accept("div"):
            tokens.expect("{")
            return self._node("div", token, self._members("}", depth, in_include))
        if tokens.accept("include"):
            if in_include:
                tokens.fault(token, "An 'include' cannot stand inside another")
            node = self._address("include")
            node.children = self._members("}", depth, True) if tokens.accept("{") else []
            return node
        if token.kind not in ("start", "name"):
            raise tokens.unexpected("a definition" if closing == "end" else "a definition or '}'")
        node = self._node("start" if token.kind == "start" else "define", tokens.take())
        node.name = "" if token.kind == "start" else token.text
        if tokens.next.kind not in _ASSIGNMENTS:
            raise tokens.unexpected(f"'=' after '{token.text}', or ',', '|' or '&' before it")
        node.combine = _ASSIGNMENTS[tokens.take().kind]
        node.children = [self._pattern(depth)]
        return node

    def _pattern(self, depth: int, is_whole_file: bool = False) -> Node:
        tokens = self.tokens
        items = [self._particle(depth + 1, is_first=True)]
        operator = tokens.next
        while tokens.next.kind in _OPERATORS:
            if tokens.next.kind != operator.kind:
                message = f"'{operator.kind}' and '{tokens.next.kind}' cannot be mixed without parentheses"
                raise tokens.stop(tokens.next, message)
            tokens.take()
            items.append(self._particle(depth + 1, is_first=False))
        if len(items) > 1:
            return self._node(_OPERATORS[operator.kind], operator, items)
        # Only an annotation ends in ']'.
        if is_whole_file and (last := tokens.all[tokens.index - 1]).kind == "]":
            tokens.fault(last, "A pattern that is the whole file cannot be followed by an annotation")
        return items[0]

    def _particle(self, depth: int, is_first: bool) -> Node:
        tokens = self.tokens
        node = self._primary(depth)
        is_bare_data = node.kind == "data" and tokens.all[tokens.index - 1].kind != ")"
        minus = tokens.accept("-") if is_bare_data else None
        if minus:
            node.children = [self._primary(depth + 1)]
        self.annotations.following()
        if minus and (not is_first or tokens.next.kind in (*_OPERATORS, *_REPEATS, "-")):
            raise tokens.stop(minus, _EXCEPT_ALONE)
        if tokens.next.kind in _REPEATS:
            node = self._node(_REPEATS[tokens.next.kind], tokens.take(), [node])
            self.annotations.following()
        return node

    def _primary(self, depth: int) -> Node:
        tokens = self.tokens
        self._check_depth(depth)
        self.annotations.leading()
        token = tokens.next
        kind = token.kind
        if kind == "name":
            if tokens.peek().kind in _ASSIGNMENTS:
                raise tokens.stop(token, f"A pattern is missing before the definition of '{token.text}'")
            return self._reference("ref", tokens.take())
        if kind in ("literal", "prefixed", "string", "token"):
            return self._datatype()
        if kind in ("empty", "text", "notAllowed"):
            return self._node(cast(Kind, kind), tokens.take())
        if tokens.accept("("):
            node = self._pattern(depth)
            tokens.expect(")", "',', '|', '&' or ')'")
            return node
        if tokens.accept("parent"):
            return self._reference("parentRef", tokens.expect("name", "the name of a definition"))
        if tokens.accept("external"):
            return self._address("externalRef")
        if tokens.accept("grammar"):
            tokens.expect("{")
            return self._node("grammar", token, self._members("}", depth))
        if kind not in ("element", "attribute", "list", "mixed"):
            raise tokens.unexpected("a pattern")
        node = self._node(cast(Kind, kind), tokens.take())
        if kind in ("element", "attribute"):
            node.name_class = self._name_class(self.declarations.default if kind == "element" else "", depth)
            node.start, node.end = node.name_class.start, node.name_class.end
        tokens.expect("{")
        node.children = [self._pattern(depth)]
        tokens.expect("}", "',', '|', '&' or '}'")
        return node

    def _reference(self, kind: Kind, token: Token) -> Node:
        node = self._node(kind, token)
        node.name = token.text
        return node

    def _address(self, kind: Kind) -> Node:
        tokens = self.tokens
        node = self._reference(kind, tokens.literal())
        node.base, node.namespace = self.source.buffer.path, self.declarations.default
        if tokens.accept("inherit"):
            tokens.expect("=")
            node.namespace = self.declarations.namespace(tokens.word("a prefix"))
        return node

    def _datatype(self) -> Node:
        tokens = self.tokens
        token = tokens.next
        node = self._node("data", token)
        node.name = "token" if token.kind == "literal" else tokens.take().text.rpartition(":")[2]
        node.library = self.declarations.library(token) if token.kind == "prefixed" else ""
        if tokens.next.kind == "literal":
            literal = tokens.literal()
            node.kind, node.text, node.end, node.scope = "value", literal.text, literal.end, self.declarations.scope
        elif tokens.accept("{"):
            node.parameters = parameters = []
            while not tokens.accept("}"):
                self.annotations.leading()
                parameter = self._reference("param", tokens.word("a parameter or '}'"))
                tokens.expect("=")
                parameter.text = tokens.literal().text
                parameters.append(parameter)
        return node

    def _name_class(self, default: str, depth: int) -> Node:
        tokens = self.tokens
        items = [self._simple_name_class(default, depth + 1)]
        is_wildcard = tokens.all[tokens.index - 1].kind in ("*", "wildcard")
        minus = tokens.accept("-") if is_wildcard else None
        if minus:
            items[0].children = [self._simple_name_class(default, depth + 1)]
        self.annotations.following()
        while not minus and tokens.accept("|"):
            items.append(self._simple_name_class(default, depth + 1))
            is_wildcard = tokens.all[tokens.index - 1].kind in ("*", "wildcard")
            self.annotations.following()
        if tokens.next.kind in ("|", "-"):
            message = _EXCEPT_ALONE if is_wildcard else "Only '*' and 'prefix:*' can have exceptions"
            raise tokens.stop(minus or tokens.next, message)
        return items[0] if len(items) == 1 else items[0].beside("choice", items)

    def _simple_name_class(self, default: str, depth: int) -> Node:
        tokens = self.tokens
        self._check_depth(depth)
        self.annotations.leading()
        if tokens.accept("("):
            node = self._name_class(default, depth)
            tokens.expect(")", "'|' or ')'")
        elif token := tokens.accept("*"):
            node = self._node("anyName", token)
        elif token := tokens.accept("wildcard"):
            node = self._node("nsName", token)
            node.namespace = self.declarations.namespace(token)
        else:
            token = tokens.accept("prefixed") or tokens.word("a name")
            node = self._node("name", token)
            node.name = self.declarations.name(token, default)
        return node

    def _check_depth(self, depth: int) -> None:
        if depth > self.bounds.model_depth:
            raise too_deep(self.tokens.span(self.tokens.next), self.bounds.model_depth)

    def _node(self, kind: Kind, token: Token, children: list[Node] | None = None) -> Node:
        return Node(kind, self.source, token.start, token.end, children or ())
