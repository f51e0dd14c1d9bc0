"""Follow a downward path through a mapping: where are the nodes that it selected?"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hedgerow.constraints import paths
from hedgerow.evolution.mappings.operations import Operation
from hedgerow.evolution.mappings.script import Script, holds_once
from hedgerow.evolution.names import short
from hedgerow.schema.rtg.expressions import EMPTY, TEXT, Expression
from hedgerow.schema.rtg.rules import ANY, Rules
from hedgerow.syntax.names import local_of, namespace_of

_MOST_READINGS = 2_000
_OF_CHILDREN = ("agg_elm", "ext_elm", "mov_tree", "del_elm", "del_tree", "del_elm_treerule", "rel_elm")
_OF_ATTRIBUTES = ("del_att", "rel_att", "elm_to_att", "att_to_elm")


class Lost(Exception):
    """The path cannot follow. The message says why."""


class Hop(NamedTuple):
    kind: str
    """A rule, `#PCDATA`, or `@` and an attribute."""
    origin: int | None
    """The step of the old path that it comes from."""
    is_deep: bool = False


class Moved(NamedTuple):
    name: str
    """A local name, perhaps after `@`, or `text()`."""
    origin: int | None


class Carrier:
    def __init__(self, source: Rules, operations: Iterable[Operation]) -> None:
        self.source = source
        self.touched: set[str] = set()
        """The local names of all that is renamed, moved, wrapped or removed."""
        self._changes: list[tuple[Operation, Rules, Rules]] = []
        script = Script(source)
        for operation in operations:
            is_wanted = operation.verb in (*_OF_CHILDREN, *_OF_ATTRIBUTES, "rel_root")
            before = script.rules.copy() if is_wanted else source
            script.run(operation)
            if is_wanted:
                self._changes.append((script.steps[-1].operation, before, script.rules.copy()))
                self.touched.update(map(local_of, _touched(*self._changes[-1])))
        self.result = script.rules

    def follow(self, path: paths.Path) -> list[Moved]:
        """Raises Lost."""
        readings = self._readings(path)
        if not readings:
            raise Lost("its path does not occur in the old schema")
        found: set[tuple[Moved, ...]] = set()
        reasons = []
        for hops in readings:
            try:
                for change in self._changes:
                    hops = _after(hops, *change)
                found.add(tuple(self._moved(hop, path) for hop in hops))
            except _Gone as gone:
                reasons.append(str(gone))
        if len(found) != 1:
            raise Lost(reasons[0] if not found else "the nodes that it selects end up under different paths")
        return list(found.pop())

    def _moved(self, hop: Hop, path: paths.Path) -> Moved:
        if hop.kind == TEXT.label or hop.kind[0] == "@":
            return Moved(paths.TEXT if hop.kind == TEXT.label else "@" + local_of(hop.kind[1:]), hop.origin)
        if hop.kind not in self.result.rules:
            raise _Gone(f"<{hop.kind}> is gone")
        element = self.result[hop.kind].element
        old = path[hop.origin].name if hop.origin is not None else ""
        return Moved(old if ANY in (old, element) else local_of(element), hop.origin)

    def _readings(self, path: paths.Path) -> list[list[Hop]]:
        rules = self.source
        readings: list[list[Hop]] = [[]]
        for number, step in enumerate(path):
            longer = []
            for hops in readings:
                parents = [hops[-1].kind] if hops else []
                roots = list(rules.rules if rules.is_dtd else rules.starts) * (not hops)
                if step.deep:
                    parents = list(rules.reached(parents + roots))
                options = dict.fromkeys([*roots, *(each for parent in parents for each in _inside(rules, parent))])
                longer += [[*hops, Hop(each, number, step.deep)] for each in options if _fits(rules, each, step)]
            if len(readings := longer) > _MOST_READINGS:
                raise Lost("its path can be read in too many ways")
        return readings


class _Gone(Lost):
    """One reading of a path selects nothing any more. Others may still."""


def _inside(rules: Rules, name: str) -> list[str]:
    return [*rules[name].content.labels, *(f"@{each}" for each in rules[name].attributes)]


def _fits(rules: Rules, kind: str, step: paths.Step) -> bool:
    if kind not in rules.rules and kind[0] != "@":
        return kind == TEXT.label and step.name == paths.TEXT
    sign, name = ("@", kind[1:]) if kind[0] == "@" else ("", rules[kind].element)
    if name == ANY:
        return step.name != paths.TEXT and step.is_element != bool(sign)
    return step.accepts(sign + local_of(name), namespace_of(name) if rules.has_namespaces else step.namespace or "")


def _part(op: Operation, before: Rules) -> Expression:
    return before[op.rule].content.at(op.at) or EMPTY


def _touched(op: Operation, before: Rules, after: Rules) -> Iterator[str]:
    if op.verb == "rel_root" or op.verb in _OF_ATTRIBUTES:
        yield op.old
    if op.at and op.verb != "att_to_elm":
        kept = {after[each].element for each in after[op.rule].content.names}
        elements = (before[each].element for each in _part(op, before).names)
        yield from (each for each in elements if each not in kept or not op.verb.startswith("del"))


def _after(hops: list[Hop], op: Operation, before: Rules, after: Rules) -> list[Hop]:
    if op.verb == "rel_root":
        return hops
    result: list[Hop] = []
    for index, hop in enumerate(hops):
        parent = hops[index - 1].kind if index else None
        if hop.is_deep:
            result += _deep(hop, index == len(hops) - 1, op, before, after)
        elif parent != op.rule:
            result.append(hop)
        elif op.verb in _OF_ATTRIBUTES:
            result += _converted(hop, hops[index + 1 :], op, before, after)
        elif hop.kind not in _part(op, before).labels:
            result.append(hop)
        elif op.verb == "mov_tree" and not holds_once(before, op.rule, op.other):
            if index < 2 or hops[index - 2].kind != op.other or hops[index - 1].is_deep:
                raise Lost(f"{_shown(before, hop.kind)} moves out of {_shown(before, op.rule)}")
            result[-1:] = [hop]
        else:
            result += _restructured(hop, hops[index + 1 :], op, before, after)
    if op.verb == "elm_to_att" and len(result) > 1 and result[-2].kind[0] == "@":
        result.pop()
    return result


def _shown(rules: Rules, kind: str) -> str:
    return (
        f"<{short(rules[kind].element)}>"
        if kind in rules.rules
        else "the text"
        if kind[0] == "#"
        else f"'{short(kind[1:])}'"
    )


def _deep(hop: Hop, is_last: bool, op: Operation, before: Rules, after: Rules) -> list[Hop]:
    """`//` finds a node wherever it moves, but not if it becomes something else."""
    name = f"@{before.expand(op.old, '')}" if op.verb in ("rel_att", "att_to_elm") else None
    if hop.kind == name or (op.verb == "elm_to_att" and hop.kind == op.other):
        holders = [each for each in before.rules if hop.kind in _inside(before, each)]
        if holders != [op.rule]:
            raise Lost(f"{_shown(before, hop.kind)} changes in {_shown(before, op.rule)} only")
        return _converted(hop, [], op, before, after)
    if op.verb == "ext_elm" and hop.kind == op.other:
        raise Lost(f"{_shown(before, hop.kind)} is unwrapped in {_shown(before, op.rule)}")
    if is_last and op.verb == "del_att" and not any(hop.kind in _inside(after, each) for each in after.rules):
        raise _Gone(f"{_shown(before, hop.kind)} is deleted")
    return [hop]


def _converted(hop: Hop, rest: list[Hop], op: Operation, before: Rules, after: Rules) -> list[Hop]:
    attribute = f"@{before.expand(op.old, '')}"
    if op.verb == "elm_to_att":
        if hop.kind == op.other and rest and rest[0].kind != TEXT.label:
            raise _Gone(f"the attributes of {_shown(before, hop.kind)} are dropped")
        return [hop._replace(kind=attribute) if hop.kind == op.other else hop]
    if hop.kind != attribute:
        return [hop]
    if op.verb == "del_att":
        raise _Gone(f"{_shown(before, hop.kind)} is deleted from {_shown(before, op.rule)}")
    return [hop._replace(kind=f"@{after.expand(op.new, '')}" if op.verb == "rel_att" else op.other)]


def _restructured(hop: Hop, rest: list[Hop], op: Operation, before: Rules, after: Rules) -> list[Hop]:
    """For a child that lies in the part that an operation changes."""
    child, parent, remaining = _shown(before, hop.kind), _shown(before, op.rule), after[op.rule].content
    if op.verb.startswith("del") or op.verb == "rel_elm":
        element = before[hop.kind].element if hop.kind in before.rules else None
        twins = [each for each in remaining.names if after[each].element == element]
        if hop.kind in remaining.labels or twins:
            return [hop if hop.kind in remaining.labels else hop._replace(kind=twins[0])]
        if op.verb == "rel_elm" and op.new in after.rules:
            return [hop._replace(kind=op.new)]
        raise _Gone(f"{child} is deleted from {parent}")
    if hop.kind in remaining.labels:
        raise Lost(f"only some {child} in {parent} move")
    if op.verb != "ext_elm":
        return [Hop(op.other, None), hop]
    if not rest or rest[0].kind[0] == "@":
        raise Lost(f"{child} is unwrapped in {parent}")
    if rest[0].is_deep or rest[0].kind in before[op.rule].content.labels or not holds_once(before, op.rule, hop.kind):
        raise Lost(f"once {child} is unwrapped, what each one held cannot be told apart")
    return []
