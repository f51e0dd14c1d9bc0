"""The grammar of paths, node tests and types."""

from __future__ import annotations

from abc import ABC, abstractmethod

from hedgerow.expressions import codes
from hedgerow.expressions.scanner import Scanner
from hedgerow.expressions.tree import (
    TYPES,
    Axis,
    Coloured,
    ContextItem,
    Expr,
    Filter,
    NodeKind,
    NodeTest,
    Path,
    QName,
    Repeat,
    Root,
    SequenceType,
    SetOperation,
    Step,
    steps_of,
)
from hedgerow.text.wording import likely_meant

KIND_TESTS = frozenset([*NodeKind, "node", "namespace-node", "schema-element", "schema-attribute"])
_ATOMIC_TYPES = frozenset(
    ["string", "boolean", "integer", "decimal", "double", "untypedAtomic", "QName", "anyAtomicType", "numeric"]
)
_STAND_INS = {
    "integer": "int long short positiveInteger nonNegativeInteger",
    "double": "float",
    "string": "anyURI",
}
_AXES = {axis.value: axis for axis in Axis}
_STEP_STARTS = tuple("*@.($\"'0123456789")


class PathParser(Scanner, ABC):
    between_clauses = False
    """At the top of a path in a rule, where `[node]` and `{` belong to the statement."""

    @abstractmethod
    def expression(self) -> Expr: ...

    @abstractmethod
    def primary(self) -> Expr | None:
        """Anything that can start a path and is not an axis step."""

    def enclosed(self, opening: str, closing: str) -> Expr:
        outer, self.between_clauses = self.between_clauses, False
        self.need(opening)
        inner = self.expression()
        self.need(closing)
        self.between_clauses = outer
        return inner

    def union_of_paths(self) -> Expr:
        start = self.next()
        paths = [self.path()]
        while self.take("|"):
            paths.append(self.path())
        return paths[0] if len(paths) == 1 else SetOperation("union", tuple(paths), start=start, end=self.at)

    def path(self) -> Expr:
        start = self.next()
        if self.has("/", start):
            steps: list[Expr] = [Root(start=start, end=start + 1)]
            if not self.has("//", start) and not self._step_follows(start + 1):
                self.at = start + 1
                return steps[0]
        else:
            steps = self._step("a path" if self.between_clauses else "an expression")
        while slash := self.take_any("//", "/"):
            if slash == "//":
                steps.append(Step(Axis.DESCENDANT_OR_SELF, NodeTest(), start=self.at - 2, end=self.at))
            steps += self._step(f"a step after '{slash}'")
        return steps[0] if len(steps) == 1 else Path(tuple(steps), start=start, end=self.at)

    def _step_follows(self, at: int) -> bool:
        at = at if self.between_clauses else self.next(at)
        constructor = self.has("<", at) and self.local_at(at + 1) != ""
        is_coloured = self.has_colours and self.has("{", at)
        return self.has(_STEP_STARTS, at) or self.local_at(at) != "" or constructor or is_coloured

    def _step(self, what: str) -> list[Expr]:
        start = self.next()
        if self.has_colours and self.take("{"):
            return self._coloured(start)
        if self.take(".."):
            return [Step(Axis.PARENT, NodeTest(), self._predicates(), start=start, end=self.at)]
        if (primary := self.primary()) is not None:
            return [self._postfix(primary, start)]
        if not (self.word() or self.has(("@", "*"), start)):
            self.expected(what)
        axis = self._axis()
        steps: list[Expr] = [self._axis_step(axis, start)]
        if axis is Axis.ATTRIBUTE and self.regular and self._takes_reference():
            steps.append(self._axis_step(Axis.REFERENCE, self.at - 2))
        return steps

    def _coloured(self, start: int) -> list[Expr]:
        colours = [self.local("a colour")]
        while self.take(","):
            colours.append(self.local("a colour"))
        self.need("}")
        found = [] if self.sees("{") else self._step("a step after the colours")
        steps = [step for step in found if isinstance(step, Step)]
        if not steps:
            self.fail(start, self.at, "Colours go before a single step, as in {red}descendant::a")
        return [Coloured(tuple(colours), step, start=min(start, step.start), end=step.end) for step in steps]

    def _axis_step(self, axis: Axis, start: int) -> Step:
        return Step(axis, self._test(axis), self._predicates(), start=start, end=self.at)

    def _takes_reference(self) -> bool:
        """`@a=>b` follows a reference, but `@a => f()` is XQuery's arrow."""
        before = self.at
        if not self.take("=>"):
            return False
        word = self.word()
        if word and word not in KIND_TESTS and self.sees(word, "("):
            self.at = before
        return self.at != before

    def _axis(self) -> Axis:
        if self.take("@"):
            return Axis.ATTRIBUTE
        start, word = self.next(), self.word()
        if not word or not self.take(word, "::"):
            return Axis.ATTRIBUTE if self.sees("attribute", "(") else Axis.CHILD
        axis = _AXES.get(word)
        if axis is None or (axis in (Axis.IDREF, Axis.REVERSE_IDREF) and not self.regular):
            hint = "".join(f"; did you mean '{meant}'?" for meant in likely_meant(word, _AXES)[:1])
            self.fail(start, start + len(word), f"There is no axis '{word}'{hint}")
        return axis

    def _postfix(self, base: Expr, start: int) -> Expr:
        if self._is_repeated(base, start):
            self.at += 1
            base = Repeat(base, self.text[self.at - 1], start=start, end=self.at)
        if predicates := self._predicates():
            base = Filter(base, predicates, start=start, end=self.at)
        if not self.in_rules and (self.sees("(") or self.sees("?")):
            self.unsupported("function items, maps and arrays")
        return base

    def _is_repeated(self, group: Expr, start: int) -> bool:
        marked = self.regular and self.has("(", start) and self.has(("*", "+", "?"), self.at)
        # `(price)*2` is still a product.
        return marked and _is_relative(group) and not self.has(tuple("$(0123456789"), self.next(self.at + 1))

    def _predicates(self) -> tuple[Expr, ...]:
        predicates = []
        while self.sees("[") and not (self.between_clauses and self.sees("[", "node", "]")):
            predicates.append(self.enclosed("[", "]"))
        return tuple(predicates)

    def _test(self, axis: Axis) -> NodeTest:
        word = self.word()
        if word in KIND_TESTS and self.sees(word, "("):
            return self._kind_test(word)
        return self._name_test(NodeKind.ATTRIBUTE if axis is Axis.ATTRIBUTE else NodeKind.ELEMENT)

    def _name_test(self, kind: NodeKind) -> NodeTest:
        start = self.next()
        if self.take("*"):
            if not (self.has(":", self.at) and self.local_at(self.at + 1)):
                return NodeTest(kind)
            self.at += 1
            return NodeTest(kind, None, self.local("a name"))
        if (namespace := self.braced_namespace()) is not None:
            return NodeTest(kind, namespace, None if self.take("*") else self.local("a name"))
        prefix = self.local_at(start)
        if prefix and self.has(":*", start + len(prefix)):
            self.at = start + len(prefix) + 2
            return NodeTest(kind, self.namespace(prefix, start))
        name = self.name("a name", self.namespaces.get("", "") if kind is NodeKind.ELEMENT else "")
        return NodeTest(kind, None if self.any_namespace and not name.prefix else name.namespace, name.local)

    def _kind_test(self, word: str) -> NodeTest:
        start = self.next()
        if word.startswith(("schema-", "namespace-")):
            self.unsupported(f"{word}()")
        self.need(word, "(")
        kind = None if word == "node" else NodeKind(word)
        if self.take(")"):
            return NodeTest(kind)
        if kind is NodeKind.INSTRUCTION:
            test = NodeTest(kind, None, self.local("a name") if self.word() else self.string().strip())
        elif kind is NodeKind.ELEMENT or kind is NodeKind.ATTRIBUTE:
            test = self._name_test(kind)
        elif kind is NodeKind.DOCUMENT:
            self.unsupported("tests inside document-node()", start)
        else:
            self.expected("')'")
        if self.sees(","):
            self.unsupported("schema types in node tests", start)
        self.need(")")
        return test

    def declared_type(self) -> SequenceType | None:
        return self.sequence_type() if self.take("as") else None

    def sequence_type(self) -> SequenceType:
        if self.take("empty-sequence", "(", ")"):
            return SequenceType(None, "0")
        start, word = self.next(), self.word()
        item: NodeTest | str | None
        if self.take("item", "(", ")"):
            item = None
        elif word in KIND_TESTS and self.sees(word, "("):
            item = self._kind_test(word)
        elif word in ("function", "map", "array") or self.has(("(", "%"), start):
            self.unsupported("function items, maps and arrays")
        else:
            item = self.atomic_type(self.name("a type", self.namespaces.get("", "")), start)
        return SequenceType(item, self.take_any("?", "*", "+"))

    def atomic_type(self, name: QName, start: int) -> str:
        if name.namespace != TYPES:
            self.stop(codes.NAME, start, self.at, f"There is no type '{name}' (XPST0051)")
        if name.local not in _ATOMIC_TYPES:
            hint = "".join(f"; xs:{near} may do" for near, names in _STAND_INS.items() if name.local in names.split())
            self.unsupported(f"the type xs:{name.local}{hint}", start)
        return name.local


def _is_relative(path: Expr) -> bool:
    if isinstance(path, SetOperation):
        return all(map(_is_relative, path.operands))
    first = steps_of(path)[0]
    if isinstance(first, Filter):
        return _is_relative(first.base)
    return isinstance(first, Step | Coloured | ContextItem | Repeat) or (first is not path and _is_relative(first))
