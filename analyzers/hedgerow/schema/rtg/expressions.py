"""Content models as trees that keep their nesting, so that a position means one place.

Patterns are simplified as they are built. These never are: `(A|B)|C` is not `A|B|C`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from hedgerow.schema import patterns
from hedgerow.schema.patterns import Pattern

Position = tuple[int, ...]
LISTS = (",", "|", "&")
NAME = r"""[^\s,|&()\[\]{}?*+"'#@/<>]+"""
"""For scanning; `is_rule_name` and XML's own rules have the last word."""
UNARY = r"[?*+]|\{[0-9]{1,9},[0-9]{0,9}\}"
DEEPEST = 120

_TOKEN = re.compile(rf"\s*(\(\s*\)|#?{NAME}|{UNARY}|\S)")
_BOUNDS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_JOIN = {",": patterns.sequence, "|": patterns.choice, "&": patterns.interleave}


@dataclass(frozen=True)
class Expression:
    label: str
    """An operator, or for a leaf a rule's name, `()`, `#PCDATA` or `#NOTHING`."""
    items: tuple[Expression, ...] = ()

    @property
    def is_list(self) -> bool:
        return self.label in LISTS

    @property
    def is_unary(self) -> bool:
        return bool(self.items) and not self.is_list

    @cached_property
    def labels(self) -> dict[str, None]:
        """Of its leaves, in order."""
        return {label: None for item in self.items for label in item.labels} if self.items else {self.label: None}

    @property
    def names(self) -> list[str]:
        """The rules that it uses."""
        return [label for label in self.labels if label[0] not in "#("]

    @cached_property
    def size(self) -> int:
        return 1 + sum(item.size for item in self.items)

    @cached_property
    def depth(self) -> int:
        return 1 + max((item.depth for item in self.items), default=0)

    @cached_property
    def nullable(self) -> bool:
        if not self.items:
            return self.label in ("()", "#PCDATA")
        if self.is_unary and not bounds(self.label)[0]:
            return True
        return (any if self.label == "|" else all)(item.nullable for item in self.items)

    def at(self, position: Position) -> Expression | None:
        """Positions start with 0, which is the whole expression."""
        part: Expression | None = self if position[:1] == (0,) else None
        for index in position[1:]:
            part = part.items[index] if part and index < len(part.items) else None
        return part

    def with_part(self, position: Position, part: Expression) -> Expression:
        if len(position) == 1:
            return part
        index = position[1]
        inner = self.items[index].with_part(position[1:], part)
        return Expression(self.label, (*self.items[:index], inner, *self.items[index + 1 :]))

    def leaves(self, position: Position = (0,)) -> Iterator[tuple[Position, str]]:
        if not self.items:
            yield position, self.label
        for index, item in enumerate(self.items):
            yield from item.leaves((*position, index))

    def renamed(self, change: Callable[[str], str]) -> Expression:
        if self.items:
            return Expression(self.label, tuple(item.renamed(change) for item in self.items))
        return Expression(change(self.label)) if self.names else self

    def pattern(self, leaf: Callable[[str], Pattern], done: dict[int, Pattern] | None = None) -> Pattern:
        if not self.items:
            return _LEAVES.get(self.label) or leaf(self.label)
        done = {} if done is None else done
        if id(self) not in done:
            parts = [item.pattern(leaf, done) for item in self.items]
            done[id(self)] = (
                _JOIN[self.label](*parts) if self.is_list else patterns.repeat(parts[0], *bounds(self.label))
            )
        return done[id(self)]

    def __str__(self) -> str:
        inner = [f"({item})" if item.is_list else str(item) for item in self.items]
        if not self.is_list:
            return "".join(inner) + self.label
        # A list of one keeps its operator, since parentheses alone add no node.
        return inner[0] + self.label if len(inner) == 1 else {",": ", ", "|": "|", "&": " & "}[self.label].join(inner)


EMPTY, TEXT, NOTHING = Expression("()"), Expression("#PCDATA"), Expression("#NOTHING")
_LEAVES = {EMPTY.label: patterns.EMPTY, TEXT.label: patterns.TEXT, NOTHING.label: patterns.NOTHING}


def bounds(operator: str) -> tuple[int, int | None]:
    if operator in _BOUNDS:
        return _BOUNDS[operator]
    least, most = operator[1:-1].split(",")
    return int(least), int(most) if most else None


def repeated(part: Expression, least: int, most: int | None) -> Expression:
    operator = next((each for each, pair in _BOUNDS.items() if pair == (least, most)), f"{{{least},{most or ''}}}")
    return part if (least, most) == (1, 1) else Expression(operator, (part,))


def joined(operator: str, parts: Iterable[Expression]) -> Expression:
    items = tuple(parts)
    return Expression(operator, items) if len(items) > 1 else items[0] if items else EMPTY


def from_pattern(pattern: Pattern, leaf: Callable[[patterns.Symbol], Expression]) -> Expression:
    if isinstance(pattern, patterns.Symbol):
        return TEXT if pattern is patterns.TEXT else leaf(pattern)
    if not pattern.items:
        return EMPTY if pattern.nullable else NOTHING
    parts = [from_pattern(item, leaf) for item in pattern.items]
    if isinstance(pattern, patterns.Repeat):
        return repeated(parts[0], pattern.least, pattern.most)
    if isinstance(pattern, patterns.Choice):
        return joined("|", parts)
    if isinstance(pattern, patterns.Sequence):
        return joined(",", parts)
    others = [each for each in parts if each is not TEXT]
    if (
        len(others) == 1
        and others[0].label == "*"
        and others[0].items[0].depth <= 1 + (others[0].items[0].label == "|")
    ):
        # Mixed content, as a DTD writes it.
        return Expression("*", (joined("|", (TEXT, *map(Expression, others[0].names))),))
    return joined("&", parts)


class Malformed(Exception):
    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message)
        self.offset = offset


def parse_expression(text: str) -> Expression:
    """Raises Malformed. A space between two parts is a comma."""
    tokens = [(match[1], match.start(1)) for match in _TOKEN.finditer(text)][::-1]

    def ahead() -> str:
        return tokens[-1][0] if tokens else ""

    def fail(message: str) -> Malformed:
        return Malformed(message, tokens[-1][1] if tokens else len(text.rstrip()))

    def group(level: int, depth: int) -> Expression:
        if level == len(LISTS):
            return unit(depth)
        operator = "|&,"[level]
        items, is_written = [group(level + 1, depth)], False
        while ahead() == operator or (operator == "," and ahead() not in ("", ")", "|", "&")):
            is_written = True
            if ahead() == operator:
                tokens.pop()
            if len(items) == 1 and ahead() in ("", ")"):
                break
            items.append(group(level + 1, depth))
        return Expression(operator, tuple(items)) if is_written else items[0]

    def unit(depth: int) -> Expression:
        if ahead() == "(" and depth < DEEPEST:
            tokens.pop()
            part = group(0, depth + 1)
            if ahead() != ")" or part.depth > DEEPEST:
                raise fail("Expected ')'" if ahead() != ")" else "This is nested too deeply")
        elif re.fullmatch(rf"\(\s*\)|#PCDATA|#NOTHING|{NAME}", ahead()):
            part = EMPTY if ahead()[0] == "(" else Expression(ahead())
        elif ahead() == "{":
            raise fail("A count has both its bounds, as in {2,2}, or is open, as in {2,}")
        else:
            raise fail("This is nested too deeply" if ahead() == "(" else "Expected a name, '#PCDATA', '()' or '('")
        tokens.pop()
        while re.fullmatch(UNARY, ahead()):
            least, most = bounds(ahead())
            if part.depth > DEEPEST or (most is not None and most < max(least, 1)):
                raise fail("This cannot be repeated so")
            part = Expression(tokens.pop()[0], (part,))
        return part

    result = group(0, 0) if tokens else EMPTY
    if tokens:
        raise fail(f"Unexpected '{ahead()}'")
    return result
