"""What each operation does to the elements of its rule.

An operation that only says what must fit afterwards has no effect here. The corrector sees to all of
those together at the end, which is cheaper than repairing the same place step after step.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

from hedgerow.evolution.mappings.defaults import as_xml
from hedgerow.evolution.mappings.operations import Operation
from hedgerow.evolution.mappings.script import Script, holds_once
from hedgerow.evolution.migration import reshaping
from hedgerow.evolution.migration.adaptation import Adaptation, Effect, Event, Plan
from hedgerow.evolution.migration.pieces import Piece, Reader, Refusal, Setting
from hedgerow.evolution.migration.runs import Locator
from hedgerow.evolution.names import short
from hedgerow.evolution.words import Letters, shortest, size_in_elements
from hedgerow.repair.smallest import MOST_ELEMENTS, Filler, Sketch, filler_for, smallest
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import derive
from hedgerow.schema.rtg.compile import types_of
from hedgerow.schema.rtg.expressions import EMPTY, LISTS, Expression, Position, bounds
from hedgerow.schema.rtg.rules import Rules
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.parse import parse
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits


def plan_for(source: Rules, operations: Iterable[Operation]) -> Plan:
    """The operations must apply."""
    script = Script(source)
    plan = Plan(source, script.rules)
    for number, operation in enumerate(operations):
        make = None if operation.is_quiet else _EFFECTS.get(operation.verb)
        before = script.rules.copy() if make else source
        script.run(operation)
        if make is None or script.steps[-1].is_free:
            continue
        for rule, effect in make(script.steps[-1].operation, before, script.rules.copy()):
            plan.only_corrects &= operation.verb == "rel_elm"
            if rule:
                plan.effects.setdefault(rule, list(plan.everywhere)).append((number, effect))
                continue
            for effects in (plan.everywhere, *plan.effects.values()):
                effects.append((number, effect))
            moved = {old: operation.new for old, new in plan.namespaces.items() if new == operation.old}
            plan.namespaces = {operation.old: operation.new} | plan.namespaces | moved
    return plan


_Effects = Iterator[tuple[str, Effect]]


def _maker(op: Operation, part: Expression, rules: Rules) -> reshaping.Maker:
    """New content for a part: the line's default, or else the smallest."""
    reader = Reader(rules)

    @cache
    def sketches() -> list[Sketch | None]:
        if op.default:
            holder = parse(Buffer(as_xml(op.default, part, rules, op.rule)), Limits())[0]
            return list(_sketch(holder, rules).children) if holder else [None]
        types = types_of(rules)
        word = shortest(part.pattern(types.__getitem__), size_in_elements)
        return [smallest(each) for each in word if isinstance(each, ElementType)]

    def make(adaptation: Adaptation, parent: Piece) -> list[Piece]:
        pieces = []
        for sketch in sketches():
            if sketch is None:
                raise Refusal(f"<{short(parent.name)}> needs content that cannot be made: {part}", parent.start)
            kinds = [each for each in part.names if rules[each].element == sketch.name] or part.names
            pieces.append(adaptation.from_sketch(sketch, kinds[0] if kinds else "", reader, parent))
            if not op.default:
                message = f"<{short(sketch.name)}> in <{short(parent.name)}>"
                adaptation.events.append(Event("invented", parent.start, message, pieces[-1].all_text()))
        return pieces

    return make


def _sketch(element: Element, rules: Rules) -> Sketch:
    children = (
        _sketch(node, rules) if isinstance(node, Element) else Sketch("", value=Filler(node.value, False))
        for node in element.children
        if isinstance(node, Element) or node.is_text
    )
    values = element.attributes if rules.has_namespaces else element.values
    attributes = tuple((name, Filler(value, False)) for name, value in values.items())
    return Sketch(element.expanded_name if rules.has_namespaces else element.name, attributes, tuple(children))


def _parent(rules: Rules, rule: str, at: Position) -> Expression:
    return rules[rule].content.at(at[:-1]) or EMPTY


def _gap_finder(rules: Rules, rule: str, at: Position) -> reshaping.Gaps:
    """Where a new member of a sequence goes, in each instance of that sequence."""
    *above, index = at
    wanted = at[:-1] if _parent(rules, rule, at).label == "&" else (*above, max(index - 1, 0))
    locator, is_first = Locator(rules[rule].content, [wanted]), wanted == at
    return lambda word: [run.start if is_first else run.end for run in locator.runs(word)]


def _insertion(op: Operation, before: Rules, after: Rules) -> _Effects:
    part = Expression(op.other) if op.other else op.tree
    if _parent(before, op.rule, op.at).label != "|" and (op.default or not part.nullable):
        yield op.rule, partial(reshaping.insert, _gap_finder(before, op.rule, op.at), _maker(op, part, after))


def _deletion(op: Operation, before: Rules, after: Rules) -> _Effects:
    part, content = Expression(op.other) if op.other else op.tree, before[op.rule].content
    if _parent(before, op.rule, op.at).label == "|":
        above = [after[op.rule].content.at(op.at[:length]) or EMPTY for length in range(1, len(op.at))]
        # Without a way to leave it out, the corrector must find what stands for it.
        if not (op.always and any(each.is_unary or each.nullable for each in above)):
            return
    yield op.rule, partial(reshaping.delete, Locator(content, [op.at], weighs_children=True), part.labels)


def _relabelling(op: Operation, before: Rules, after: Rules) -> _Effects:
    locator = Locator(before[op.rule].content, [op.at], weighs_children=True)
    if op.old == EMPTY.label and op.new in after.rules:
        maker = _maker(op, Expression(op.new), after)
        yield op.rule, partial(reshaping.insert, lambda word: [run.start for run in locator.runs(word)], maker)
    elif op.new == EMPTY.label:
        yield op.rule, partial(reshaping.delete, locator, [op.old])
    elif op.old in before.rules and op.new in after.rules:
        yield op.rule, partial(reshaping.retype, locator, op.new, Reader(after))


def _counting(op: Operation, before: Rules, after: Rules) -> _Effects:
    new = op.new if op.verb == "rel_opr" else "{1,1}"
    if op.old in LISTS or new in LISTS or not (op.always or op.default):
        return
    content, inner = before[op.rule].content, (*op.at, 0)
    part, (least, most) = content.at(inner) or EMPTY, bounds(new)
    if (least > bounds(op.old)[0] and not part.nullable) or (most and op.always and most != bounds(op.old)[1]):
        limits = (0 if part.nullable else min(least, MOST_ELEMENTS)), (most if op.always else None)
        yield op.rule, partial(reshaping.recount, Locator(content, [op.at, inner]), limits, _maker(op, part, after))


def _swap(op: Operation, before: Rules, after: Rules) -> _Effects:
    yield op.rule, partial(reshaping.swap, Locator(before[op.rule].content, [op.at, (*op.at[:-1], op.at[-1] + 1)]))


def _holds_itself(rules: Rules, name: str) -> bool:
    """Whether one such element is all that such an element needs to hold."""
    letters = Letters()
    return derive(rules[name].content.pattern(letters.__getitem__), frozenset([letters[name]])).nullable


def _wrapping(op: Operation, before: Rules, after: Rules) -> _Effects:
    spares_one = not op.always and _holds_itself(before, op.other)
    locator = Locator(before[op.rule].content, [op.at])
    yield op.rule, partial(reshaping.wrap, locator, op.other, after[op.other].element, spares_one)


def _unwrapping(op: Operation, before: Rules, after: Rules) -> _Effects:
    if op.always or not _holds_itself(before, op.other):
        yield op.rule, partial(reshaping.unwrap, Locator(before[op.rule].content, [op.at]))


def _moving(op: Operation, before: Rules, after: Rules) -> _Effects:
    taken, gaps = Locator(before[op.rule].content, [op.at]), _gap_finder(before, op.other, op.other_at)
    if holds_once(before, op.rule, op.other):
        place = next(at for at, label in after[op.rule].content.leaves() if label == op.other)
        while len(place) > 1 and not _parent(after, op.rule, place).is_list:
            place = place[:-1]
        room = Locator(after[op.rule].content, [place])
        yield op.rule, partial(reshaping.move_down, taken, gaps, room, op.other, after[op.other].element)
    else:
        yield op.other, partial(reshaping.move_up, taken, gaps, op.rule)


def _renaming(op: Operation, before: Rules, after: Rules) -> _Effects:
    def rename(adaptation: Adaptation, piece: Piece) -> None:
        adaptation.touch(piece)
        piece.name = after[op.rule].element

    yield op.rule, rename


def _requiring(op: Operation, before: Rules, after: Rules) -> _Effects:
    name = after.expand(op.other or op.old, "")
    attribute = after[op.rule].attributes[name]
    known = op.default[1:-1] if op.default else before[op.rule].attributes.get(name, attribute).default
    filler = filler_for(attribute.datatype, is_attribute=True) if known is None else Filler(known, False)

    def supply(adaptation: Adaptation, piece: Piece) -> None:
        attributes = adaptation.reader.attributes(piece)
        if name not in attributes:
            adaptation.touch(piece)
            attributes[name] = Setting(adaptation.value(filler))
            if filler.is_invented:
                message = f"'{short(name)}' on <{short(piece.name)}>"
                adaptation.events.append(Event("invented", piece.start, message, attributes[name].value))

    if attribute.is_required or (op.default and op.verb == "ins_att"):
        yield op.rule, supply


def _attribute_deletion(op: Operation, before: Rules, after: Rules) -> _Effects:
    names = [before.expand(op.old, "")]
    yield op.rule, lambda adaptation, piece: adaptation.drop_attributes(piece, names)


def _attribute_change(op: Operation, before: Rules, after: Rules) -> _Effects:
    name = before.expand(op.other or op.old, "")

    def change(adaptation: Adaptation, piece: Piece) -> None:
        attributes = adaptation.reader.attributes(piece)
        if name in attributes and op.verb == "rel_att":
            adaptation.touch(piece)
            adaptation.drop_attributes(piece, [new := after.expand(op.new, "")])
            attributes[new] = attributes.pop(name)
        elif name in attributes and attributes[name].value == op.old:
            adaptation.touch(piece)
            attributes[name] = Setting(op.new, attributes[name].written)

    yield op.rule, change


def _conversion(op: Operation, before: Rules, after: Rules) -> _Effects:
    name = before.expand(op.old, "")
    if op.verb == "elm_to_att":
        yield op.rule, partial(reshaping.to_attribute, Locator(before[op.rule].content, [op.at]), name)
    else:
        gaps, default = _gap_finder(before, op.rule, op.at), before[op.rule].attributes[name].default
        yield op.rule, partial(reshaping.to_element, gaps, name, default, op.other, after[op.other].element)


def _new_namespace(op: Operation, before: Rules, after: Rules) -> _Effects:
    @cache
    def moved(name: str) -> str:
        return expanded(op.new, local_of(name)) if namespace_of(name) == op.old else name

    def move(adaptation: Adaptation, piece: Piece) -> None:
        piece.name = moved(piece.name)
        if op.old and (piece.attributes or (piece.source and ":" in piece.source.tag.text)):
            piece.attributes = {moved(name): each for name, each in adaptation.reader.attributes(piece).items()}

    yield "", move


_EFFECTS: dict[str, Callable[[Operation, Rules, Rules], _Effects]] = {
    **dict.fromkeys(("ins_elm", "ins_tree", "ins_elm_treerule"), _insertion),
    **dict.fromkeys(("del_elm", "del_tree", "del_elm_treerule"), _deletion),
    **dict.fromkeys(("del_opr", "rel_opr"), _counting),
    **dict.fromkeys(("ins_att", "rel_use"), _requiring),
    **dict.fromkeys(("rel_att", "rel_value"), _attribute_change),
    **dict.fromkeys(("elm_to_att", "att_to_elm"), _conversion),
    "rel_elm": _relabelling,
    "rel_root": _renaming,
    "inv_tree": _swap,
    "agg_elm": _wrapping,
    "ext_elm": _unwrapping,
    "mov_tree": _moving,
    "del_att": _attribute_deletion,
    "rel_namespace": _new_namespace,
}
