"""Apply primitive operations to rules, checking that all they name is there."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from hedgerow.evolution.mappings.operations import Mistake, Operation, advice, dotted
from hedgerow.evolution.names import short
from hedgerow.evolution.values import Exchanged
from hedgerow.schema.datatypes import ANY_TEXT
from hedgerow.schema.names import NameClass
from hedgerow.schema.rtg.expressions import DEEPEST, EMPTY, LISTS, TEXT, Expression, Position
from hedgerow.schema.rtg.rules import ANY, Attribute, Rule, Rules, is_rule_name
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.text.wording import listing, quoted
from hedgerow.text.work import pulse

_SHORTCUTS = ("tree", "treerule", "agg_elm", "ext_elm", "to_att", "to_elm")
_OF_ONE_ATTRIBUTE = ("rel_att", "rel_use", "rel_value", "elm_to_att", "att_to_elm")
# Copying a rule into itself doubles it, line after line.
_LARGEST = 200_000


class Step(NamedTuple):
    operation: Operation
    """With all names as the rules have them, and all that its inverse needs."""
    is_free: bool
    """It keeps the language."""

    def cost(self, costs: Mapping[str, int] | None = None) -> int:
        verb = self.operation.verb
        return 0 if self.is_free else (costs or {}).get(verb, 5 if verb.endswith(_SHORTCUTS) else 1)


class Script:
    """Rules as they change, and the steps so far. Its methods raise Mistake."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules.copy()
        self.steps: list[Step] = []
        self._is_free = False

    def run(self, operation: Operation) -> None:
        pulse()
        if operation.rule and operation.verb not in ("ins_rule", "ins_treerule"):
            operation = replace(operation, rule=self.rule_named(operation.rule))
        if operation.verb in _OF_ONE_ATTRIBUTE or (operation.verb == "ins_att" and _fills(operation)):
            _refuse_wildcard(operation.other, *(operation.old, operation.new) * (operation.verb != "rel_value"))
        self._is_free = False
        done = getattr(self, _METHODS.get(operation.verb, f"_{operation.verb}"))(operation)
        self.steps.append(Step(done or operation, self._is_free))

    def rule_named(self, name: str, prefer_element: bool = False) -> str:
        """A rule by its own name, or by its element's if only one has that."""
        if name in self.rules.rules and not prefer_element:
            return name
        found = [each for each, rule in self.rules.rules.items() if name in (rule.element, short(rule.element))]
        if len(found) == 1:
            return found[0]
        if name in self.rules.rules:
            return name
        if found:
            raise Mistake(f"<{name}> has several rules; write {listing(found)}", name)
        known = [*self.rules.rules, *(short(rule.element) for rule in self.rules.rules.values())]
        raise Mistake(f"There is no element or rule {quoted(name)} at this point{advice(name, known)}", name)

    def attribute_named(self, rule: str, name: str) -> str:
        known = self.rules[rule].attributes
        found = [each for each in known if each == self.rules.expand(name, "")] or [
            each for each in known if short(each) == name
        ]
        if len(found) != 1:
            raise Mistake(f"<{short(self.rules[rule].element)}> has no attribute {quoted(name)} at this point", name)
        return found[0]

    def part(self, rule: str, position: Position) -> Expression:
        part = self.rules[rule].content.at(position)
        if part is None:
            raise Mistake(f"{self._shown(rule)} has no position {dotted(position)}", dotted(position))
        return part

    def parent(self, rule: str, position: Position) -> Expression | None:
        return self.part(rule, position[:-1]) if len(position) > 1 else None

    def _shown(self, rule: str) -> str:
        return quoted(f"{rule} -> {short(self.rules[rule].element)}[{self.rules[rule].content}]", 100)

    def _known(self, tree: Expression, *new: str) -> Expression:
        is_known = all(name in self.rules.rules or name in new for name in tree.names)
        return tree if is_known else tree.renamed(lambda name: name if name in new else self.rule_named(name))

    def _expect(self, rule: str, position: Position, tree: Expression) -> None:
        if (found := self.part(rule, position)) != tree:
            where = f"Position {dotted(position)} of {rule}"
            raise Mistake(f"{where} holds {quoted(str(found), 80)}, not {quoted(str(tree), 80)}", dotted(position))

    def _list(self, rule: str, position: Position) -> Expression:
        parent = self.parent(rule, position)
        if parent is None or not parent.is_list or position[-1] > len(parent.items):
            where = f"Position {dotted(position)} of {self._shown(rule)}"
            raise Mistake(f"{where} is not in a sequence or a choice", dotted(position))
        return parent

    def _splice(self, rule: str, position: Position, count: int, *parts: Expression) -> None:
        """Replace so many siblings."""
        parent, index = self.parent(rule, position), position[-1]
        items = (*parent.items[:index], *parts, *parent.items[index + count :]) if parent else parts
        if not items:
            raise Mistake("A sequence or a choice must keep a member; use rel_elm to make it '()'", dotted(position))
        content = self.rules[rule].content
        content = content.with_part(position[:-1], Expression(parent.label, items)) if parent else parts[0]
        if content.size > _LARGEST or content.depth > DEEPEST:
            raise Mistake(f"The content model of {rule} would become too large")
        self.rules.rules[rule] = replace(self.rules[rule], content=content)

    def _possible(self, written: str, namespace: str | None) -> str:
        if not self.rules.is_possible(name := self.rules.expand(written, namespace)):
            raise Mistake(f"{quoted(written)} is not a possible name", written)
        return name

    def _element(self, written: str, rule: str, namespace: str | None = None) -> str:
        name = self._possible(written, namespace)
        if self.rules.is_dtd and any(each.element == name and key != rule for key, each in self.rules.rules.items()):
            raise Mistake(f"A DTD has one declaration for each name, and <{written}> has one already", written)
        return name

    def _expect_element(self, rule: str, written: str) -> None:
        if written.removeprefix("{}") not in (element := self.rules[rule].element, short(element)):
            raise Mistake(f"The element of {rule} is <{short(element)}>, not <{written}>", written)

    def _start(self, op: Operation) -> None:
        is_start = op.rule in self.rules.starts
        if is_start == (op.verb == "set_startelm"):
            raise Mistake(f"{op.rule} is {'already' if is_start else 'not'} a start symbol", op.rule)
        self.rules.starts = (*(each for each in self.rules.starts if each != op.rule), *[op.rule] * (not is_start))

    def _insert(self, op: Operation) -> Operation:
        parent, tree = self._list(op.rule, op.at), self._known(op.tree)
        self._splice(op.rule, op.at, 0, tree)
        self._is_free = tree == EMPTY and parent.label != "|"
        return replace(op, tree=tree)

    def _delete(self, op: Operation) -> Operation:
        parent, tree = self._list(op.rule, op.at), self._known(op.tree)
        self._expect(op.rule, op.at, tree)
        self._splice(op.rule, op.at, 1)
        self._is_free = tree == EMPTY and parent.label != "|"
        return replace(op, tree=tree)

    def _rel_root(self, op: Operation) -> Operation:
        self._expect_element(op.rule, op.old)
        old = self.rules[op.rule].element
        _refuse_wildcard(old, op.new)
        new = self._element(op.new, op.rule, namespace_of(old))
        self.rules.rules[op.rule] = replace(self.rules[op.rule], element=new)
        spell = self.rules.spell
        return replace(op, old=spell(old, namespace_of(new)), new=spell(new, namespace_of(old)))

    def _rel_elm(self, op: Operation) -> Operation:
        old, new = self._known(Expression(op.old)), self._known(Expression(op.new))
        self._expect(op.rule, op.at, old)
        self._splice(op.rule, op.at, 1, new)
        return replace(op, old=old.label, new=new.label)

    def _ins_opr(self, op: Operation) -> None:
        parent, first = self.parent(op.rule, op.at), self.part(op.rule, op.at)
        items = parent.items[op.at[-1] :][: op.count] if parent else (first,)
        if not op.count or len(items) != op.count or (op.count > 1 and op.old not in LISTS):
            raise Mistake(f"'{op.old}' cannot stand over {op.count} at {dotted(op.at)} of {self._shown(op.rule)}")
        self._splice(op.rule, op.at, op.count, Expression(op.old, items))
        self._is_free = _is_idle(op, parent)

    def _del_opr(self, op: Operation) -> None:
        parent, part = self.parent(op.rule, op.at), self.part(op.rule, op.at)
        if (part.label, len(part.items)) != (op.old, op.count) or not op.count:
            raise Mistake(f"{self._shown(op.rule)} has no '{op.old}' over {op.count} at {dotted(op.at)}", dotted(op.at))
        if op.count > 1:
            self._list(op.rule, op.at)
        self._splice(op.rule, op.at, 1, *part.items)
        self._is_free = _is_idle(op, parent)

    def _rel_opr(self, op: Operation) -> None:
        part = self.part(op.rule, op.at)
        if part.label != op.old:
            raise Mistake(f"{self._shown(op.rule)} has no '{op.old}' at {dotted(op.at)}", dotted(op.at))
        if op.new not in LISTS and len(part.items) > 1:
            raise Mistake(f"'{op.new}' cannot stand over {len(part.items)} parts")
        self._splice(op.rule, op.at, 1, Expression(op.new, part.items))

    def _inv_tree(self, op: Operation) -> None:
        parent = self._list(op.rule, op.at)
        second = self.part(op.rule, (*op.at[:-1], op.at[-1] + 1))
        self._splice(op.rule, op.at, 2, second, self.part(op.rule, op.at))
        self._is_free = parent.label != ","

    def _create(self, name: str, op: Operation) -> Operation:
        if name in self.rules.rules:
            raise Mistake(f"There is a rule {name} already", name)
        element, tree = self._element(op.old, name), self._known(op.tree, name)
        if not is_rule_name(name):
            raise Mistake(f"{quoted(name)} is not a possible name", name)
        model = op.payload if isinstance(op.payload, Rule) else Rule(element)
        self.rules.rules[name] = replace(model, element=element, content=tree, attributes={})
        return replace(op, tree=tree, payload=model)

    def _destroy(self, name: str, op: Operation) -> Operation:
        self._expect_element(name, op.old)
        self._expect(name, (0,), tree := self._known(op.tree))
        if users := [each for each in self.rules.users(name) if each != name]:
            raise Mistake(f"{name} is still used by {listing(users, 'and')}", name)
        rule = self.rules.rules.pop(name)
        return replace(op, old=self.rules.spell(rule.element), tree=tree, payload=rule)

    def _prepare_deletion(self, name: str, as_start: bool) -> None:
        """Spell out what the inverse would otherwise not restore."""
        for attribute in list(self.rules[name].attributes):
            self.run(Operation("del_att", name, old=attribute, is_quiet=True))
        if (name in self.rules.starts) != as_start:
            self.run(Operation("set_startelm" if as_start else "unset_startelm", name))
        self._is_free = False

    def _ins_rule(self, op: Operation) -> Operation:
        op = self._create(op.rule, op)
        self.rules.starts += (op.rule,)
        return op

    def _del_rule(self, op: Operation) -> Operation:
        self._prepare_deletion(op.rule, as_start=True)
        self.rules.starts = tuple(each for each in self.rules.starts if each != op.rule)
        return self._destroy(op.rule, op)

    def _ins_elm_treerule(self, op: Operation) -> Operation:
        self._list(op.rule, op.at)
        op = self._create(op.other, op)
        self._splice(op.rule, op.at, 0, Expression(op.other))
        return op

    def _del_elm_treerule(self, op: Operation) -> Operation:
        name = self.rule_named(op.other)
        self._list(op.rule, op.at)
        self._expect(op.rule, op.at, Expression(name))
        if name == op.rule:
            raise Mistake("A rule cannot be deleted from inside itself", op.other)
        self._prepare_deletion(name, as_start=False)
        self._splice(op.rule, op.at, 1)
        return self._destroy(name, replace(op, other=name))

    def _exchange(self, op: Operation) -> Operation:
        name = self.rule_named(op.other)
        if name == op.rule or self.rules[name].element == ANY:
            raise Mistake(f"{name} cannot be wrapped or unwrapped in {op.rule}", op.other)
        pair = self.rules[name].content, Expression(name)
        old, new = pair if op.verb == "agg_elm" else pair[::-1]
        self._expect(op.rule, op.at, old)
        self._splice(op.rule, op.at, 1, new)
        return replace(op, other=name)

    def _mov_tree(self, op: Operation) -> Operation:
        other, part = self.rule_named(op.other), self.part(op.rule, op.at)
        if "|" in (self._list(op.rule, op.at).label, self._list(other, op.other_at).label):
            raise Mistake("Only a member of a sequence can move, and only into a sequence")
        is_nested = holds_once(self.rules, op.rule, other) != holds_once(self.rules, other, op.rule)
        if not is_nested or {op.rule, other} & part.labels.keys():
            raise Mistake(f"One of {op.rule} and {other} must hold the other once, outside what moves", op.other)
        self._splice(op.rule, op.at, 1)
        self._splice(other, op.other_at, 0, part)
        return replace(op, other=other)

    def _set_attribute(self, rule: str, name: str, attribute: Attribute | None) -> None:
        attributes = {**self.rules[rule].attributes, name: attribute}
        kept = {key: each for key, each in attributes.items() if each is not None}
        self.rules.rules[rule] = replace(self.rules[rule], attributes=kept)

    def _new_attribute(self, rule: str, written: str) -> str:
        name = self._possible(written, "")
        if name in self.rules[rule].attributes:
            raise Mistake(f"<{short(self.rules[rule].element)}> has the attribute {quoted(written)} already", written)
        return name

    def _ins_att(self, op: Operation) -> None:
        model = op.payload if isinstance(op.payload, Attribute) else Attribute(False)
        name = self._new_attribute(op.rule, op.old)
        self._set_attribute(op.rule, name, model._replace(is_required=op.new == "required"))

    def _del_att(self, op: Operation) -> Operation:
        name = self.attribute_named(op.rule, op.old)
        attribute = self.rules[op.rule].attributes[name]
        if op.new not in ("", presence(attribute)):
            raise Mistake(f"{quoted(op.old)} is {presence(attribute)}", op.new)
        self._set_attribute(op.rule, name, None)
        return replace(op, old=self.rules.spell(name, ""), new=presence(attribute), payload=attribute)

    def _rel_att(self, op: Operation) -> Operation:
        old, new = self.attribute_named(op.rule, op.old), self._new_attribute(op.rule, op.new)
        self._set_attribute(op.rule, new, self.rules[op.rule].attributes[old])
        self._set_attribute(op.rule, old, None)
        return replace(op, old=self.rules.spell(old, ""))

    def _rel_use(self, op: Operation) -> Operation:
        name = self.attribute_named(op.rule, op.other)
        attribute = self.rules[op.rule].attributes[name]
        if presence(attribute) != op.old:
            raise Mistake(f"{quoted(op.other)} is {presence(attribute)} already", op.other)
        self._set_attribute(op.rule, name, attribute._replace(is_required=op.new == "required"))
        return replace(op, other=self.rules.spell(name, ""))

    def _rel_value(self, op: Operation) -> Operation:
        name = self.attribute_named(op.rule, op.other)
        is_required, datatype, default = self.rules[op.rule].attributes[name]
        datatype = Exchanged(datatype, op.old, op.new) if datatype.choices else datatype
        self._set_attribute(op.rule, name, Attribute(is_required, datatype, op.new if default == op.old else default))
        return replace(op, other=self.rules.spell(name, ""))

    def _convert(self, op: Operation) -> Operation:
        name = self.rule_named(op.other)
        child = self.rules[name]
        _refuse_wildcard(child.element)
        if child.content != TEXT or self._list(op.rule, op.at).label == "|":
            raise Mistake(f"<{short(child.element)}> must hold only text, and be a member of a sequence", op.other)
        part = Expression(name) if op.new == "required" else Expression("?", (Expression(name),))
        if op.verb == "att_to_elm":
            self._splice(op.rule, op.at, 0, part)
            return replace(self._del_att(op), other=name)
        self._expect(op.rule, op.at, part)
        self._splice(op.rule, op.at, 1)
        self._ins_att(replace(op, payload=op.payload or Attribute(False, child.value or ANY_TEXT)))
        return replace(op, other=name)

    def _rel_namespace(self, op: Operation) -> None:
        rules = self.rules
        used = {namespace_of(rule.element) for rule in rules.rules.values() if rule.element != ANY}
        if not rules.has_namespaces:
            raise Mistake("A DTD has no namespaces; replace the value of its 'xmlns' attribute instead")
        if op.old not in used or op.new in used:
            how, uri = ("No element is", op.old) if op.old not in used else ("Some elements are already", op.new)
            raise Mistake(f"{how} in the namespace {quoted(uri, 80)}", uri)

        def moved(name: str) -> str:
            return expanded(op.new, local_of(name)) if name != ANY and namespace_of(name) == op.old else name

        for name, rule in rules.rules.items():
            names = rule.wildcard
            if names and op.old and op.new:
                spaces = frozenset(op.new if each == op.old else each for each in names.namespaces)
                names = NameClass(frozenset(map(moved, names.names)), spaces, names.others)
            attributes = {moved(key) if op.old else key: each for key, each in rule.attributes.items()}
            rules.rules[name] = replace(rule, element=moved(rule.element), attributes=attributes, wildcard=names)
        rules.namespace = op.new if rules.namespace == op.old else rules.namespace


_METHODS = {
    **dict.fromkeys(("set_startelm", "unset_startelm"), "_start"),
    **dict.fromkeys(("ins_elm", "ins_tree"), "_insert"),
    **dict.fromkeys(("del_elm", "del_tree"), "_delete"),
    **dict.fromkeys(("agg_elm", "ext_elm"), "_exchange"),
    **dict.fromkeys(("elm_to_att", "att_to_elm"), "_convert"),
    "ins_treerule": "_ins_rule",
    "del_treerule": "_del_rule",
}


def presence(attribute: Attribute) -> str:
    return "required" if attribute.is_required else "optional"


def holds_once(rules: Rules, outer: str, inner: str) -> bool:
    """At most once."""
    content = rules[outer].content
    places = [position for position, label in content.leaves() if label == inner]
    above = (content.at(place[:length]) for place in places for length in range(1, len(place)))
    return len(places) == 1 and all(part and (part.is_list or part.label == "?") for part in above)


def _fills(op: Operation) -> bool:
    return op.new == "required" or op.default is not None


def _refuse_wildcard(*names: str) -> None:
    if ANY in names:
        raise Mistake("This needs a name, and '*' stands for any", ANY)


def _is_idle(op: Operation, parent: Expression | None) -> bool:
    is_doubled = parent is not None and parent.label == op.old and not op.old.startswith("{")
    return is_doubled or (op.old in LISTS and op.count == 1)
