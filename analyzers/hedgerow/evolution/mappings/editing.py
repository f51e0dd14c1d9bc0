"""Larger changes to rules, each made of primitive operations."""

from __future__ import annotations

import re
from dataclasses import replace

from hedgerow.evolution.mappings.differences import Comparer, by_element
from hedgerow.evolution.mappings.operations import Mistake, Operation, advice
from hedgerow.evolution.mappings.script import Script, presence
from hedgerow.evolution.names import short
from hedgerow.schema.rtg.expressions import EMPTY, Expression, Position
from hedgerow.schema.rtg.rules import ANY, Rule, Rules
from hedgerow.text.wording import quoted
from hedgerow.text.work import Budget


class Editor(Script):
    def reference(self, rule: str) -> str:
        """How a named operation calls a rule: by its element, if no other rule has that."""
        name = short(self.rules[rule].element)
        try:
            return name if name != ANY and self.rule_named(name, prefer_element=True) == rule else rule
        except Mistake:
            return rule

    def occurrence(self, rule: str, position: Position) -> str:
        """How a named operation calls the leaf at a position."""
        label = self.part(rule, position).label
        name = short(self.rules[label].element) if label in self.rules.rules else label
        name = label if name == ANY else name
        places = self._places(rule, name)
        return name if len(places) == 1 else f"{name}[{places.index(position) + 1}]"

    def _places(self, rule: str, name: str) -> list[Position]:
        leaves, rules = list(self.rules[rule].content.leaves()), self.rules.rules
        found = [position for position, label in leaves if label in rules and short(rules[label].element) == name]
        return found or [position for position, label in leaves if label == name]

    def find(self, rule: str, written: str) -> Position:
        """The leaf that `a` or `a[2]` means."""
        match = re.fullmatch(r"(.*?)(?:\[(\d{1,9})\])?", written)
        assert match is not None
        places, number = self._places(rule, match[1]), int(match[2] or 1)
        where = f"<{short(self.rules[rule].element)}>"
        if not 0 < number <= len(places):
            held = (short(self.rules[name].element) for name in self.rules[rule].content.names)
            raise Mistake(f"{where} has no child {quoted(written)} at this point{advice(match[1], held)}", written)
        if len(places) > 1 and not match[2]:
            raise Mistake(f"{where} has '{written}' {len(places)} times; write {written}[1] for the first", written)
        return places[number - 1]

    def unit(self, rule: str, position: Position) -> Position:
        """A part with its `?`, `*` or `+`."""
        while (parent := self.parent(rule, position)) and parent.is_unary:
            position = position[:-1]
        return position

    def in_list(self, rule: str, position: Position, operator: str = ",") -> Position:
        """Where a part is once its parent is such a list. An unordered group does for a sequence."""
        parent = self.parent(rule, position)
        if parent and parent.label in (operator, "&" if operator == "," else operator):
            return position
        self.run(Operation("ins_opr", rule, position, old=operator))
        return (*position, 0)

    def room(self, rule: str, place: str) -> Position:
        """The position for a new member of a sequence: `first`, `last`, `before a` or `after a`."""
        word, *anchor = place.split()
        if anchor:
            *above, index = self.in_list(rule, self.unit(rule, self.find(rule, anchor[0])))
            return (*above, index + (word == "after"))
        if self.rules[rule].content.label not in (",", "&"):
            self.run(Operation("ins_opr", rule, (0,), old=","))
        return 0, 0 if word == "first" else len(self.rules[rule].content.items)

    def way_out(self, rule: str, position: Position) -> Position:
        """The position of a part once it can be taken from a sequence without leaving that bare."""
        position = self.in_list(rule, position)
        if len(self.part(rule, position[:-1]).items) == 1:
            self.run(Operation("ins_elm", rule, (*position[:-1], 1)))
        return position

    def tidy(self, rule: str, position: Position) -> None:
        """Take away the `()` and the list of one that a change left at a position. Neither costs anything."""
        part = self.part(rule, position)
        while part.label in (",", "&") and len(part.items) > 1 and EMPTY in part.items:
            self.run(Operation("del_elm", rule, (*position, part.items.index(EMPTY))))
            part = self.part(rule, position)
        parent = self.parent(rule, position)
        if part.is_list and len(part.items) == 1:
            self.run(Operation("del_opr", rule, position, old=part.label))
        elif part.is_list and parent and parent.label == part.label:
            self.run(Operation("del_opr", rule, position, old=part.label, count=len(part.items)))

    def exchange(self, rule: str, position: Position, new: Expression) -> None:
        """Replace a part through a choice, so that documents are corrected only if they no longer fit."""
        if (old := self.part(rule, position)) != new:
            self.run(Operation("ins_opr", rule, position, old="|"))
            self.run(Operation("ins_tree", rule, (*position, 1), new))
            self.run(Operation("del_tree", rule, (*position, 0), old))
            self.run(Operation("del_opr", rule, position, old="|"))

    def create(self, model: Rule, name: str | None = None) -> str:
        """A new rule that is no start symbol, without attributes."""
        name = name or self.rules.fresh(model.element)
        verb = "ins_rule" if model.content == EMPTY else "ins_treerule"
        self.run(Operation(verb, name, tree=model.content, old=self.rules.spell(model.element), payload=model))
        self.run(Operation("unset_startelm", name))
        return name

    def drop_unused(self, before: Rules) -> None:
        """Delete the rules that documents could use before, and no longer can."""
        kept = self.rules.reached()
        unused = [name for name in before.reached() if name not in kept and name in self.rules.rules]
        kept = self.rules.reached(name for name in self.rules.rules if name not in unused)
        unused = [name for name in unused if name not in kept]
        while unused:
            free = [name for name in unused if set(self.rules.users(name)) <= {name}]
            for name in free:
                rule = self.rules[name]
                self.run(Operation("del_treerule", name, tree=rule.content, old=self.rules.spell(rule.element)))
            unused = [name for name in unused if name not in free]
            if not free:
                self.exchange(next(name for name in unused if self.rules[name].content.names), (0,), EMPTY)

    def widen(self, target: Rules, budget: Budget) -> None:
        """Take on all that the target allows besides. No document changes."""
        if narrower := [each for each in Comparer(self.rules, target, budget).differences() if not each.is_widening]:
            more = f" (and {len(narrower) - 1} more)" * (len(narrower) > 1)
            raise Mistake(f"That is no widening: {narrower[0].message}{more}")
        self.adopt(target, budget)

    def adopt(self, target: Rules, budget: Budget) -> dict[str, str]:
        """Become the target, leaving all to the corrector. Returns the name here of each of its rules."""
        before, comparer = self.rules.copy(), Comparer(self.rules, target, budget)
        pairs = list(comparer.pairs())
        if self.rules.is_dtd:
            pairs += comparer.partners([name for name in self.rules.rules if name not in dict(pairs)], [*target.rules])
        sources = dict(reversed(pairs))
        ours = {other: rule for rule, other in reversed(pairs) if sources[rule] == other}
        known = by_element(self.rules, list(self.rules.rules if self.rules.is_dtd else self.rules.starts))
        roots = [name for name in target.starts if target[name].element not in known]
        idle = {rule.element: name for name, rule in self.rules.rules.items() if self.rules.is_dtd}
        # All new rules start empty, since they may use each other.
        for other in target.reached([*roots, *sources.values()]):
            if other not in ours:
                model = replace(target[other], content=EMPTY)
                ours[other] = idle.get(model.element) or self.create(model)
                sources[ours[other]] = other
        for other in roots:
            if ours[other] not in self.rules.starts:
                self.run(Operation("set_startelm", ours[other]))
        for rule, other in sources.items():
            self.exchange(rule, (0,), target[other].content.renamed(ours.__getitem__))
            self._take_attributes(rule, target[other])
        self.drop_unused(before)
        return ours

    def _take_attributes(self, rule: str, model: Rule) -> None:
        own = self.rules[rule].attributes
        for name in {**own, **model.attributes}:
            old, new, written = own.get(name), model.attributes.get(name), self.rules.spell(name, "")
            if new is None:
                self.run(Operation("del_att", rule, old=written, is_quiet=True))
            elif old is None:
                self.run(Operation("ins_att", rule, old=written, new=presence(new), is_quiet=True, payload=new))
            elif old.is_required != new.is_required:
                self.run(Operation("rel_use", rule, old=presence(old), new=presence(new), other=written, is_quiet=True))
