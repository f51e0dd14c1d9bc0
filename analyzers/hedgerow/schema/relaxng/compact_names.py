"""The compact syntax's declarations of prefixes, and its annotations, which are kept for Schematron."""

from __future__ import annotations

from typing import NamedTuple

from hedgerow.schema.relaxng.compact_tokens import Token, Tokens
from hedgerow.schema.relaxng.libraries import XSD
from hedgerow.schema.relaxng.nodes import XMLNS, library_fault, too_deep
from hedgerow.syntax.names import expanded, namespace_of
from hedgerow.syntax.namespaces import RELAX_NG, XML, Scope


class Declarations:
    def __init__(self, tokens: Tokens, inherited: str) -> None:
        self.tokens = tokens
        self.inherited = inherited
        self.scope = Scope({"xml": XML, "": inherited})
        self.inheriting: set[str] = set()
        self._libraries = {"xsd": XSD}
        self._declared: set[str] = set()

    def read_one(self) -> None:
        tokens = self.tokens
        keyword = tokens.take()
        if keyword.kind == "datatypes":
            self._library(tokens.word("a prefix"))
            return
        prefixes = []
        if keyword.kind == "default":
            tokens.expect("namespace")
            prefixes.append(keyword._replace(text=""))
        if not prefixes or tokens.next.kind != "=":
            prefixes.append(tokens.word("a prefix"))
        tokens.expect("=")
        inherits = tokens.accept("inherit")
        namespace = self.inherited if inherits else tokens.literal().text
        for prefix in prefixes:
            self._once(prefix, f"The prefix '{prefix.text}'" if prefix.text else "The default namespace")
            if prefix.text == "xmlns":
                tokens.fault(prefix, "The prefix 'xmlns' cannot be declared")
            elif (prefix.text == "xml") != (namespace == XML and not inherits):
                tokens.fault(prefix, f"The prefix 'xml' and the namespace {XML} belong to each other alone")
            self.scope = Scope(self.scope.bindings | {prefix.text: namespace})
            if inherits:
                self.inheriting.add(prefix.text)

    def _library(self, prefix: Token) -> None:
        self.tokens.expect("=")
        uri = self.tokens.literal()
        self._once(prefix, f"The datatypes prefix '{prefix.text}'")
        if prefix.text == "xsd" and uri.text != XSD:
            self.tokens.fault(uri, f"The prefix 'xsd' can only stand for {XSD}")
        elif fault := library_fault(uri.text):
            self.tokens.fault(uri, fault)
        self._libraries[prefix.text] = uri.text

    def _once(self, token: Token, what: str) -> None:
        if what in self._declared:
            self.tokens.fault(token, f"{what} is already declared")
        self._declared.add(what)

    @property
    def default(self) -> str:
        return self.scope.bindings[""]

    def namespace(self, token: Token) -> str:
        """That of a prefix, or of a name that has one."""
        return self._look_up(token, self.scope.bindings, "namespace")

    def library(self, token: Token) -> str:
        return self._look_up(token, self._libraries, "datatypes")

    def _look_up(self, token: Token, known: dict[str, str], keyword: str) -> str:
        prefix = token.text.partition(":")[0]
        if prefix not in known:
            self.tokens.fault(token, f"The prefix '{prefix}' is not declared; add: {keyword} {prefix} = \"…\"")
            # Once is enough.
            known[prefix] = prefix
        return known[prefix]

    def name(self, token: Token, default: str) -> str:
        namespace = self.namespace(token) if token.kind == "prefixed" else default
        return expanded(namespace, token.text.rpartition(":")[2])


class Annotation(NamedTuple):
    """An element in an annotation."""

    name: Token
    attributes: dict[str, str]
    content: list[Annotation | Token]


class Annotations:
    def __init__(self, declarations: Declarations, most_depth: int) -> None:
        self.tokens = declarations.tokens
        self.declarations = declarations
        self.most_depth = most_depth
        self.outermost: list[Annotation] = []

    def leading(self) -> None:
        tokens = self.tokens
        while tokens.next.kind == "documentation":
            tokens.take()
        if tokens.accept("["):
            self._attributes(is_outermost=True)
            while not tokens.accept("]"):
                self.element()

    def following(self) -> None:
        while self.tokens.accept(">>"):
            self.element()

    def element(self, depth: int = 0) -> Annotation:
        tokens = self.tokens
        token = tokens.accept("prefixed") or tokens.word("an annotation or ']'")
        if depth > self.most_depth:
            raise too_deep(tokens.span(token), self.most_depth)
        if namespace_of(self._name(token)) == RELAX_NG and not depth:
            tokens.fault(token, "An annotation cannot be in the namespace of RELAX NG itself")
        tokens.expect("[")
        element = Annotation(token, self._attributes(is_outermost=False), [])
        while not tokens.accept("]"):
            element.content.append(tokens.literal() if tokens.next.kind == "literal" else self.element(depth + 1))
        self.outermost += [element] * (not depth)
        return element

    def _attributes(self, is_outermost: bool) -> dict[str, str]:
        tokens = self.tokens
        values = {}
        seen = set()
        while (tokens.next.is_word or tokens.next.kind == "prefixed") and tokens.peek().kind == "=":
            token = tokens.take()
            tokens.take()
            values[token.text] = tokens.literal().text
            name = self._name(token)
            if name in seen:
                tokens.fault(token, f"The annotation already has the attribute '{token.text}'")
            elif name == "xmlns" or namespace_of(name).rstrip("/") == XMLNS:
                tokens.fault(token, "An annotation cannot declare a namespace")
            elif is_outermost and namespace_of(name) in ("", RELAX_NG):
                tokens.fault(token, f"The annotation '{token.text}' needs a namespace other than that of RELAX NG")
            seen.add(name)
        return values

    def _name(self, token: Token) -> str:
        if token.kind == "prefixed" and token.text.partition(":")[0] in self.declarations.inheriting:
            self.tokens.fault(token, "An annotation cannot use a prefix that is declared as 'inherit'")
            return expanded("inherit", token.text)
        return self.declarations.name(token, "")
