"""The grammar of operators, FLWOR, conditionals, calls and updates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from hedgerow.expressions import tree
from hedgerow.expressions.constructor_parser import ConstructorParser
from hedgerow.expressions.path_parser import KIND_TESTS
from hedgerow.expressions.tree import FUNCTIONS, TYPES, Expr, Place, QName, SequenceType
from hedgerow.syntax.names import is_qualified_name

T = TypeVar("T")

_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=", "eq", "ne", "lt", "le", "gt", "ge", "is", "<<", ">>")
_TYPE_OPERATORS = {"instance": "of", "treat": "as", "castable": "as", "cast": "as"}
_LEVELS = (
    ("or",),
    ("and",),
    _COMPARISONS,
    ("||",),
    ("to",),
    ("+", "-"),
    ("*", "div", "idiv", "mod"),
    ("|", "union"),
    ("intersect", "except"),
    *((operator,) for operator in _TYPE_OPERATORS),
    ("=>",),
)
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
# `==` and `->` are here so that they are not read as `=` and `-`: they end an expression in a rule.
_SYMBOLS = ("==", "->", "=>", "!=", "<=", ">=", "<<", ">>", "||", "=", "<", ">", "+", "-", "*", "|")
_OTHER_EXPRESSIONS = {
    "switch": ("(",),
    "typeswitch": ("(",),
    "try": ("{",),
    "validate": ("{", "lax", "strict", "type"),
    "invoke": ("updating",),
    "map": ("{",),
    "array": ("{",),
    "function": ("(",),
}
_OTHER_CLAUSES = (("for", "tumbling"), ("for", "sliding"), ("group", "by"), ("count", "$"))


class ExpressionParser(ConstructorParser):
    empty_greatest = False

    def separated(self, read: Callable[[], T]) -> tuple[T, ...]:
        items = [read()]
        while self.take(","):
            items.append(read())
        return tuple(items)

    def expression(self) -> Expr:
        start = self.next()
        items = self.separated(self.single)
        return items[0] if len(items) == 1 else tree.Sequence(items, start=start, end=self.at)

    def single(self) -> Expr:
        """An expression with no comma at its top."""
        depth = self.depth
        self.deeper()
        found = self._control() or self._update() or self._operation(0)
        self.depth = depth
        return found

    # Operators

    def _operator(self) -> str:
        at = self.next()
        return self.local_at(at) or next((symbol for symbol in _SYMBOLS if self.has(symbol, at)), "")

    def _operation(self, lowest: int) -> Expr:
        start, depth = self.next(), self.depth
        left = self._signed()
        while (level := _PRECEDENCE.get(operator := self._operator(), -1)) >= lowest:
            self.deeper()
            self.at = self.next() + len(operator)
            left = replace(self._right_side(left, operator, level), start=start, end=self.at)
            if operator in _COMPARISONS and self._operator() in _COMPARISONS:
                self.expected("'and' or 'or' between two comparisons")
        if self.sees("transform", "with"):
            self.unsupported("'transform with'")
        self.depth = depth
        return left

    def _right_side(self, left: Expr, operator: str, level: int) -> Expr:
        if operator in _TYPE_OPERATORS:
            self.need(_TYPE_OPERATORS[operator])
            if operator.startswith("cast"):
                start = self.next()
                name = self.name("a type", self.namespaces.get("", ""))
                return self._cast(operator, left, name, self.take_any("?"), start)
            return tree.TypeOperation(operator, left, self.sequence_type())
        if operator == "=>":
            return self._arrow(left)
        operands = [left, self._operation(level + 1)]
        if operator in _COMPARISONS:
            return tree.Comparison(operator, *operands)
        if operator == "to":
            return tree.Range(*operands)
        if operator in ("+", "-", "*", "div", "idiv", "mod"):
            return tree.Arithmetic(operator, *operands)
        while self._operator() == operator:
            self.at = self.next() + len(operator)
            operands.append(self._operation(level + 1))
        if operator in ("and", "or"):
            return tree.Logical(operator, tuple(operands))
        if operator == "||":
            return tree.Call("concat", tuple(operands))
        return tree.SetOperation("union" if operator == "|" else operator, tuple(operands))

    def _arrow(self, left: Expr) -> Expr:
        if self.sees("$") or self.sees("("):
            self.unsupported("function items")
        word = self.word()
        if not (word and self.sees(word, "(")):
            where = "follows an attribute" if self.regular else "is not XQuery: it belongs to .xrules files"
            self.fail(self.at - 2, self.at, f"The step '=>' {where}")
        return self._call(left)

    def _signed(self) -> Expr:
        start = self.next()
        signs = ""
        while sign := self.take_any("-", "+"):
            signs += sign
        operand = self.path()
        while not self.sees("!=") and self.take("!"):
            self.deeper()
            operand = tree.SimpleMap(operand, self.path(), start=operand.start, end=self.at)
        return tree.Signed(signs.count("-") % 2 == 1, operand, start=start, end=self.at) if signs else operand

    # Operands

    def primary(self) -> Expr | None:
        start = self.next()
        if word := self.word():
            return self._named_primary(word, start)
        if self.has("$", start):
            return tree.Variable(self.variable(), start=start, end=self.at)
        if self.has(("'", '"'), start):
            return tree.Literal(self.string(), start=start, end=self.at)
        if (number := self.number()) is not None:
            return tree.Literal(number, start=start, end=self.at)
        if self.take("."):
            return tree.ContextItem(start=start, end=self.at)
        if self.has(("(#", "``["), start):
            self.unsupported("pragmas and string constructors")
        if self.take("(", ")"):
            return tree.Sequence(start=start, end=self.at)
        if self.has("(", start):
            return self.enclosed("(", ")")
        if self.between_clauses:
            return None
        if self.has("/[", max(0, start - 1)):
            self.unsupported("arrays; for any element, write '*' before '['")
        if self.has(("[", "?", "%"), start):
            self.unsupported("function items, maps and arrays")
        return self.direct_constructor() if self.has("<", start) else None

    def _named_primary(self, word: str, start: int) -> Expr | None:
        if not self.between_clauses:
            if any(self.sees(word, following) for following in _OTHER_EXPRESSIONS.get(word, ())):
                self.unsupported(f"'{word}' expressions")
            if not self.in_rules and self.sees(word, "#"):
                self.unsupported("function items")
            if word in ("ordered", "unordered") and self.sees(word, "{"):
                self.need(word)
                return self.braces()
            if constructor := self.computed_constructor(word):
                return constructor
        if word in KIND_TESTS or not self.sees(word, "("):
            return None
        if word == "if":
            self.fail(start, start + 2, "Put this 'if' expression in parentheses")
        return replace(self._call(), start=start, end=self.at)

    def _call(self, *given: Expr) -> Expr:
        start = self.next()
        name = self.name("a function", FUNCTIONS)
        outer, self.between_clauses = self.between_clauses, False
        self.need("(")
        arguments = given + (() if self.sees(")") else self.separated(self.single))
        self.need(")")
        self.between_clauses = outer
        if name.namespace == TYPES and len(arguments) == 1:
            return self._cast("cast", arguments[0], name, "?", start)
        return tree.Call(name.local if name.namespace == FUNCTIONS else name.expanded, arguments)

    def _cast(self, operator: str, operand: Expr, name: QName, occurs: str, start: int) -> Expr:
        target = self.atomic_type(name, start)
        if target == "QName" and operator == "cast" and isinstance(operand, tree.Literal):
            written = str(operand.value).strip()
            if not is_qualified_name(written):
                self.fail(operand.start, operand.end, "This is not a possible name", "FORG0001")
            prefix, _, local = written.rpartition(":")
            namespace = self.namespace(prefix, operand.start + 1) if prefix else self.namespaces.get("", "")
            return tree.Literal(QName(namespace, local, prefix))
        if target in ("QName", "anyAtomicType", "numeric"):
            self.unsupported(f"casts to xs:{target}", start)
        return tree.TypeOperation(operator, operand, SequenceType(target, occurs))

    # Control

    def _control(self) -> Expr | None:
        start, word = self.next(), self.word()
        if word in ("for", "let") and (self.sees(word, "$") or self._other_clause()):
            return self._flwor(start)
        if word in ("some", "every") and self.sees(word, "$"):
            self.need(word)
            clauses = self.separated(self._for)
            return tree.Quantified(word == "every", clauses, self._after("satisfies"), start=start, end=self.at)
        if word == "if" and self.sees(word, "("):
            self.need(word)
            condition = self.enclosed("(", ")")
            return tree.If(condition, self._after("then"), self._after("else"), start=start, end=self.at)
        if word == "copy" and self.sees(word, "$"):
            self.need(word)
            copies = self.separated(self._let)
            return tree.Transform(copies, self._after("modify"), self._after("return"), start=start, end=self.at)
        return None

    def _after(self, word: str) -> Expr:
        self.need(word)
        return self.single()

    def _other_clause(self) -> str:
        return next((" ".join(words) for words in _OTHER_CLAUSES if self.sees(*words)), "").rstrip(" $")

    def _flwor(self, start: int) -> Expr:
        clauses: list[tree.Clause] = []
        while True:
            at = self.next()
            if other := self._other_clause():
                self.unsupported(f"'{other}' clauses")
            elif self.take("for"):
                clauses += self.separated(self._for)
            elif self.take("let"):
                clauses += self.separated(self._let)
            elif self.take("where"):
                clauses.append(tree.Where(self.single(), start=at, end=self.at))
            elif self.take("order", "by") or self.take("stable", "order", "by"):
                clauses.append(tree.OrderBy(self.separated(self._sort_key), start=at, end=self.at))
            else:
                return tree.Flwor(tuple(clauses), self._after("return"), start=start, end=self.at)

    def _for(self) -> tree.For:
        start = self.next()
        variable, declared = self.variable(), self.declared_type()
        if self.sees("allowing"):
            self.unsupported("'allowing empty'")
        position = self.variable() if self.take("at") else None
        return tree.For(variable, self._after("in"), position, declared, start=start, end=self.at)

    def _let(self) -> tree.Let:
        start = self.next()
        variable, declared = self.variable(), self.declared_type()
        return tree.Let(variable, self._after(":="), declared, start=start, end=self.at)

    def _sort_key(self) -> tree.SortKey:
        value = self.single()
        descending = self.take_any("ascending", "descending") == "descending"
        greatest = self.take("empty", "greatest") or (not self.take("empty", "least") and self.empty_greatest)
        if self.sees("collation"):
            self.unsupported("collations")
        return tree.SortKey(value, descending, greatest, start=value.start, end=self.at)

    # Updates

    def _update(self) -> Expr | None:
        start, word = self.next(), self.word()
        if word not in ("insert", "delete", "replace", "rename"):
            return None
        update: Expr
        if self.take("insert", "node") or self.take("insert", "nodes"):
            source = self.single()
            place = next((each for each in Place if self.take(*each.split())), None)
            if place is None:
                self.expected("'into', 'as first into', 'as last into', 'before' or 'after'")
            update = tree.Insert(self.single(), place, source)
        elif self.take("delete", "node") or self.take("delete", "nodes"):
            update = tree.Delete(self.single())
        elif self.take("replace", "value", "of", "node"):
            update = tree.ReplaceValue(self.single(), self._after("with"))
        elif self.take("replace", "node"):
            update = tree.Replace(self.single(), self._after("with"))
        elif self.take("rename", "node"):
            update = tree.Rename(self.single(), self.computed_name(self._after("as")))
        else:
            return None
        return replace(update, start=start, end=self.at)
