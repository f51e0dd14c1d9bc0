"""The grammar of constructors: XML written inside a query, and `element name { … }`."""

from __future__ import annotations

import re
from abc import ABC

from hedgerow.expressions import codes
from hedgerow.expressions.path_parser import PathParser
from hedgerow.expressions.tree import ComputedName, Constructor, Expr, Literal, NodeKind, QName, Sequence
from hedgerow.syntax.entities import REFERENCE
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.namespaces import declaration_fault, is_declaration

_NAMED = {kind.value: kind for kind in (NodeKind.ELEMENT, NodeKind.ATTRIBUTE, NodeKind.INSTRUCTION)}
_NAMELESS = {"document": NodeKind.DOCUMENT, "text": NodeKind.TEXT, "comment": NodeKind.COMMENT}
_PLAIN = re.compile(r"""[^<&{}"']+|["']""")
_BLANK_TO_SPACE = str.maketrans("\t\n", "  ")


class ConstructorParser(PathParser, ABC):
    keeps_boundary_space = False
    _declared_at: dict[int, dict[str, str]] | None = None

    def braces(self) -> Expr:
        start = self.next()
        return Sequence(start=start, end=self.at) if self.take("{", "}") else self.enclosed("{", "}")

    def computed_name(self, value: Expr) -> ComputedName:
        return ComputedName(value, tuple(self.namespaces.items()), start=value.start, end=value.end)

    def computed_constructor(self, word: str) -> Constructor | None:
        start = self.next()
        if word in _NAMELESS and self.sees(word, "{"):
            self.need(word)
            return Constructor(_NAMELESS[word], None, (self.braces(),), start=start, end=self.at)
        if word not in _NAMED and word != "namespace":
            return None
        if not self.has("{", self.next(self.name_end(self.next(start + len(word))))):
            return None
        if word == "namespace":
            self.unsupported("namespace constructors")
        self.need(word)
        default = self.namespaces.get("", "") if word == "element" else ""
        name = self.computed_name(self.braces()) if self.sees("{") else self.name("a name", default)
        return Constructor(_NAMED[word], name, (self.braces(),), start=start, end=self.at)

    def direct_constructor(self) -> Constructor:
        start = self.at = self.next()
        if self.has("<!--", start):
            value = self._section("<!--", "-->", "comment")
            return Constructor(NodeKind.COMMENT, None, (value,), start=start, end=self.at)
        if self.has("<?", start):
            target = self.local_at(start + 2)
            if not target:
                self.fail(start, start + 2, "A processing instruction needs a name after '<?'")
            value = self._section("<?" + target, "?>", "processing instruction")
            return Constructor(NodeKind.INSTRUCTION, QName("", target), (value,), start=start, end=self.at)
        outer = self.namespaces, self.any_namespace, self.depth
        self.deeper()
        element = self._element(start)
        self.namespaces, self.any_namespace, self.depth = outer
        return element

    def _section(self, opening: str, closing: str, what: str) -> Literal:
        start = self.at + len(opening)
        end = self.text.find(closing, start, self.limit)
        if end < 0:
            self.fail(self.at, start, f"This {what} is never closed with '{closing}'")
        self.at = end + len(closing)
        return Literal(self.raw(start, end), start=start, end=end)

    def _element(self, start: int) -> Constructor:
        written = self.text[start + 1 : self.name_end(start + 1)]
        if "{" in written:
            self.fail(start + 1, start + 1 + len(written), "A name in a tag takes its namespace from a prefix")
        if not written:
            self.fail(start, start + 1, "'<' starts no tag here; write &lt; for the character")
        # A declaration also holds for what precedes it in the tag, so such a tag is read twice.
        # Remembering the first reading keeps nested tags from doubling the work at each level.
        self._declared_at = self._declared_at or {}
        known = self._declared_at.get(start, {})
        reported = len(self.problems)
        name, content, declared = self._start_tag(start, known)
        if declared != known:
            self._declared_at[start] = declared
            del self.problems[reported:]
            name, content, declared = self._start_tag(start, declared)
        if not self.take("/>"):
            self.need(">")
            content += self._content("")
            self._end_tag(start, written)
        pairs = tuple(declared.items())
        return Constructor(NodeKind.ELEMENT, name, tuple(content), pairs, start=start, end=self.at)

    def _start_tag(self, start: int, known: dict[str, str]) -> tuple[QName, list[Expr], dict[str, str]]:
        self.namespaces = self.namespaces | known
        self.at = start + 1
        name = self.name("a name", self.namespaces.get("", ""))
        attributes: dict[QName, Expr] = {}
        declared: dict[str, str] = {}
        while word := self.word():
            at = self.next()
            if at == self.at:
                self.fail(at, at + len(word), f"A space is missing before '{word}'")
            if "{" in word:
                self.fail(at, at + len(word), "A name in a tag takes its namespace from a prefix")
            if is_declaration(word):
                self._declaration(word, declared)
                continue
            attribute = self.name("a name")
            if attribute in attributes:
                self.report(codes.NAME, at, self.at, f"The attribute '{word}' is given twice (XQST0040)")
            value = tuple(self._attribute_value())
            attributes[attribute] = Constructor(NodeKind.ATTRIBUTE, attribute, value, start=at, end=self.at)
        return name, list(attributes.values()), declared

    def _declaration(self, word: str, declared: dict[str, str]) -> None:
        start = self.next()
        self.need(word)
        parts = self._attribute_value()
        texts = [str(part.value) for part in parts if isinstance(part, Literal)]
        if len(texts) < len(parts):
            self.fail(start, self.at, "A namespace cannot be computed", "XQST0022")
        if word[6:] in declared:
            self.fail(start, self.at, f"'{word}' is given twice", "XQST0071")
        if fault := declaration_fault(word, "".join(texts)):
            self.fail(start, self.at, fault, "XQST0070")
        declared[word[6:]] = "".join(texts)

    def _attribute_value(self) -> list[Expr]:
        self.need("=")
        quote = self.take_any('"', "'")
        if not quote:
            self.expected("a value in quotes")
        start = self.at
        parts = self._content(quote)
        if not self.has(quote, self.at):
            self.fail(start - 1, start, "This value has no closing quote, or holds '<'")
        self.at += 1
        return parts

    def _end_tag(self, start: int, name: str) -> None:
        at = self.at
        if at >= self.limit:
            self.fail(start, start + 1 + len(name), f"<{name}> is never closed")
        self.at = self.name_end(at + 2)
        if self.text[at + 2 : self.at] != name:
            self.fail(at, self.at, f"Expected </{name}>", "XQST0118")
        self.need(">")

    def _content(self, quote: str) -> list[Expr]:
        """Up to an end tag, or to the `quote` that closes an attribute value."""
        parts: list[Expr] = []
        while True:
            start = self.at
            text, is_boundary = self._text(quote)
            if text and (quote or self.keeps_boundary_space or not is_boundary):
                parts.append(Literal(text, start=start, end=self.at))
            if self.has("{", self.at):
                parts.append(self.braces())
            elif not quote and self.has("<", self.at) and not self.has("</", self.at):
                parts.append(self.direct_constructor())
            else:
                return parts

    def _text(self, quote: str) -> tuple[str, bool]:
        """Literal text, and whether it is all white space that was written as such."""
        start = self.at
        pieces = []
        while self.at < self.limit:
            at = self.at
            if self.has(("{{", "}}"), at) or (quote and self.has(quote * 2, at)):
                pieces.append(self.text[at])
                self.at += 2
            elif not quote and self.has("<![CDATA[", at):
                pieces.append(str(self._section("<![CDATA[", "]]>", "CDATA section").value))
            elif self.has(("<", "{", quote or "<"), at):
                break
            elif found := REFERENCE.match(self.text, at, self.limit):
                pieces.append(self.referred(found))
                self.at = found.end()
            elif found := _PLAIN.match(self.text, at, self.limit):
                plain = self.raw(*found.span())
                pieces.append(plain.translate(_BLANK_TO_SPACE) if quote else plain)
                self.at = found.end()
            else:
                self.fail(at, at + 1, "Write '}' as '}}' in text")
        return "".join(pieces), not self.text[start : self.at].strip(BLANKS)
