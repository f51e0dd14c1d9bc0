"""Shape a draft after a rule: give a row a near twin, and mend what breaks the rule before any update.

A rule is read only roughly here, by local names and across its contexts. That steers the search; a run judges.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import combinations, product
from random import Random

from hedgerow.constraints.paths import TEXT as TEXT_STEP
from hedgerow.constraints.paths import Path, Step, common_prefix
from hedgerow.constraints.statements import Fd, Inclusion, Key, Rule
from hedgerow.independence.schemas import Schema
from hedgerow.independence.witnesses.drafts import Draft
from hedgerow.independence.witnesses.values import is_id
from hedgerow.schema.patterns import TEXT
from hedgerow.syntax.names import local_of

_MOST_MENDS = 12
_MOST_NODES = 120


class Rows:
    def __init__(self, rule: Rule, schema: Schema, random: Random) -> None:
        self._schema = schema
        self._random = random
        self._row: Path = ()
        self._left: list[Path] = []
        self._right: list[Path] = []
        self._inclusions: list[tuple[Path, Path]] = []
        self._is_key = isinstance(rule, Key)
        context = rule.context.path
        if isinstance(rule, Key):
            self._row, self._left = context + rule.target.path, [each.path for each in rule.fields]
        elif isinstance(rule, Fd):
            shared = common_prefix(each.path for each in (*rule.left, *rule.right))
            self._row = context + shared
            self._left, self._right = ([each.path[len(shared) :] for each in side] for side in (rule.left, rule.right))
        elif isinstance(rule, Inclusion):
            pairs = [(context + a.path, context + b.path) for a, b in zip(rule.left, rule.right, strict=True)]
            self._inclusions = pairs + [(b, a) for a, b in pairs if rule.both_ways]

    def twin(self, document: Draft) -> None:
        """Copy a row, or a branch above or in it, and change one thing on each side. It leaves values to fill."""
        random, rows = self._random, _select(document, self._row)
        if not self._row or not rows:
            return
        row = random.choice(rows)
        cells = [cell for path in self._right for cell in _select(row, path)] if random.random() < 0.3 else []
        wanted = random.choice(cells or [row])
        above = [(parent, child) for parent, child in document.pairs() if wanted in child.walk()]
        for parent, child in reversed(above) if random.random() < 0.7 else random.sample(above, len(above)):
            if parent.add(twin := child.copy(), random):
                for each in filter(is_id, twin.walk()):
                    each.text = None
                if not cells:
                    copy = dict(zip(child.walk(), twin.walk(), strict=True))[row]
                    for side in (self._left, self._right) if random.random() < 0.8 else ():
                        if found := [cell for path in side for cell in _select(copy, path)]:
                            self._disturb(random.choice(found))
                if random.random() < 0.3:
                    self._disturb(twin)
                return

    def _disturb(self, top: Draft) -> None:
        """Drop or double one node below, or take away one value."""
        random = self._random
        if top.is_leaf:
            top.text, top.facts = None, ()
        for parent, node in random.sample(top.pairs(), len(top.pairs())):
            roll = random.random()
            if (roll < 0.4 and parent.remove(node)) or (roll > 0.85 and parent.add(node.copy(), random)):
                return
            if node.is_leaf:
                node.text, node.facts = None, ()
                return

    def mend(self, document: Draft) -> bool:
        """Whether the rule now seems to hold."""
        for _ in range(_MOST_MENDS):
            if len(document.pairs()) > _MOST_NODES:
                return False
            fault = next(self._faults(document), None)
            if fault is None:
                return True
            node, others = fault
            self._random.shuffle(others)
            if not any(self._equate(node, other) for other in others):
                _drop(document, node)
        return False

    def _faults(self, document: Draft) -> Iterator[tuple[Draft, list[Draft]]]:
        """A node that breaks the rule, and those of which one should have the same value."""
        for left, right in self._inclusions:
            others = _select(document, right)
            values = set(map(_value, others))
            yield from ((each, others) for each in _select(document, left) if _value(each) not in values)
        seen: dict[Hashable, list[Draft]] = {}
        for row in _select(document, self._row) if self._left else ():
            cells = [_select(row, path) for path in self._left]
            if self._is_key:
                yield from ((self._random.choice(each or [row]), []) for each in cells if len(each) != 1)
            for key in product(*({_value(cell): None for cell in each} for each in cells)):
                if self._is_key and (key, 0) in seen:
                    yield row, []
                for at, path in enumerate(self._right or [()]):
                    seen.setdefault((key, at), []).extend(_select(row, path))
        for alike in seen.values():
            yield from ((one, [other]) for one, other in combinations(alike, 2) if _value(one) != _value(other))

    def _equate(self, one: Draft, other: Draft) -> bool:
        """Give one the value of the other; failing that, give both as little as they can share."""
        pairs = [(one, other), (other, one)]
        if self._random.random() < 0.25:
            pairs.reverse()
        for source, node in pairs:
            if source not in node.walk() and node not in source.walk() and self._copy_value(source, node):
                return True
        if one.is_leaf or other.is_leaf or one in other.walk() or other in one.walk():
            return False
        parts = [*one.children, *other.children]
        for shared in ([each for each in one.children if each.is_leaf], *([each] for each in parts), []):
            first, second = one.fitted(shared, self._schema), other.fitted(shared, self._schema)
            if first is not None and second is not None:
                one.children, other.children = first, second
                return True
        return False

    def _copy_value(self, source: Draft, node: Draft) -> bool:
        if node.is_leaf:
            if isinstance(value := _value(source), str):
                node.text = value
            return isinstance(value, str)
        text = Draft(TEXT, "", self._schema.bodies(TEXT)[0], text=source.text)
        content = node.fitted([text] if source.is_leaf else source.children, self._schema)
        if content is not None:
            node.children = content
        return content is not None


def _drop(document: Draft, node: Draft) -> None:
    """Remove it, or the smallest branch around it that may go."""
    for parent, child in reversed(document.pairs()):
        if node in child.walk() and parent.remove(child):
            return


def _select(top: Draft, path: Path) -> list[Draft]:
    nodes = [top]
    for step in path:
        holders = dict.fromkeys(each for node in nodes for each in (node.walk() if step.deep else [node]))
        nodes = [child for holder in holders for child in holder.children if _matches(child, step)]
    return nodes


def _matches(node: Draft, step: Step) -> bool:
    if step.name == TEXT_STEP:
        return node.is_text
    is_kind = not node.is_leaf if step.is_element else node.is_attribute
    return is_kind and step.name.removeprefix("@") in ("*", local_of(node.name))


def _value(node: Draft) -> str | tuple[str, ...]:
    if node.is_leaf:
        return (node.text or "").strip()
    if all(each.is_text for each in node.children):
        return "".join(each.text or "" for each in node.children).strip()
    parts = [each for each in node.children if not each.is_text or _value(each)]
    return tuple(sorted(repr((each.name, each.is_attribute, _value(each))) for each in parts))
