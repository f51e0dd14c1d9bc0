"""Draft the mapping between two schemas.

Rules are paired from the roots down. For each pair, the readings that keep data are tried first:
wrappers, moves, conversions and renames. Every line is run as it is written, so the next one sees its
result, and a guess that does not apply is simply not made.
"""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.evolution.mappings.differences import Comparer, by_element
from hedgerow.evolution.mappings.editing import Editor
from hedgerow.evolution.mappings.inferring_attributes import attribute_lines, value_notes
from hedgerow.evolution.mappings.likeness import alike, best_pairs, features, in_place, overlap
from hedgerow.evolution.mappings.mapping import path_text
from hedgerow.evolution.mappings.merging import simplified
from hedgerow.evolution.mappings.named import run_line
from hedgerow.evolution.mappings.operations import Mistake, Operation
from hedgerow.evolution.mappings.splitting import splitting_operations
from hedgerow.evolution.names import short
from hedgerow.evolution.words import Letter, shortest
from hedgerow.schema.rtg.expressions import EMPTY, NOTHING, TEXT, Expression, bounds
from hedgerow.schema.rtg.rules import ANY, Rules
from hedgerow.schema.rtg.syntax import in_quotes
from hedgerow.syntax.names import namespace_of
from hedgerow.text.work import Budget

# With more differences than this, one `widen` line stands for all that merely allow more.
_MOST_SPELT_OUT = 25
_MOST_DISALLOWED = 4
_COMMENT_COLUMN = 48


def infer(rules: Rules, target: Rules, target_path: str, budget: Budget, source: Rules | None = None) -> list[str]:
    """The lines that lead from the rules to the target. Raises Mistake if the budget runs out.

    `source` is given if the rules are the result of earlier lines.
    """
    inference = _Inference(rules, target, budget)
    inference.roots()
    for operation in splitting_operations(inference.comparer):
        inference.attempt(str(operation))
    known = {rule.element for rule in inference.rules.rules.values()}
    new = (target[name] for name in target.reached() if target[name].element not in known)
    size = len(inference.comparer.differences()) + sum(
        1 + len(each.content.names) + len(each.attributes) for each in new
    )
    inference.spells_out = size <= _MOST_SPELT_OUT
    done: set[str] = set()
    for rule, other in inference.comparer.pairs():
        if target[other].element != ANY and (rule not in done or any(inference.comparer.between(rule, other))):
            inference.pair(rule, other, is_first=rule not in done)
        done.add(rule)
    inference.revisit()
    notes = list(value_notes(inference.comparer, source or rules))
    if inference.comparer.differences():
        inference.lines.append(f"widen to {path_text(target_path)}")
    return inference.lines + notes


class _Inference:
    def __init__(self, rules: Rules, target: Rules, budget: Budget) -> None:
        self.editor = Editor(rules)
        self.target = target
        self.comparer = Comparer(self.editor.rules, target, budget)
        self.lines: list[str] = []
        self.spells_out = False
        # Each new rule gets a turn, in which it may make further ones. This ends that, whatever the target is like.
        self._most_rules = len(rules.rules) + 3 * len(target.rules)
        self.rule = self.other = ""
        self.met: set[str] = set()
        """The target's rules that have had a turn."""
        self.wanted = {rule.element for rule in target.rules.values() if rule.content != NOTHING}

    @property
    def rules(self) -> Rules:
        return self.editor.rules

    def attempt(self, text: str, guess: str = "") -> bool:
        trial = Editor(self.rules)
        try:
            run_line(trial, text)
        except Mistake:
            return False
        if len(trial.rules.rules) > self._most_rules:
            return False
        self.editor, self.comparer.own = trial, trial.rules
        self.lines.append(f"{text:<{_COMMENT_COLUMN}}  # guess: {guess}" if guess else text)
        return True

    def roots(self) -> None:
        target = self.target
        for name in self.rules.starts:
            element = self.rules[name].element
            twins = [target[each].element for each in target.starts if short(target[each].element) == short(element)]
            if twins and element not in self.wanted:
                self.attempt(f"namespace {in_quotes(namespace_of(element))} to {in_quotes(namespace_of(twins[0]))}")
        paired = dict(self.comparer.roots())
        gone = [name for name in self.rules.starts if name not in paired]
        known = {rule.element for rule in self.rules.rules.values()}
        new = [name for name in target.starts if target[name].element not in known]
        for old, other in best_pairs(gone, new, self._score, 0 if len(gone) == len(new) == 1 else 0.8):
            line = f"rename {self.editor.reference(old)} to {self.rules.spell(target[other].element)}"
            if self.attempt(line, "the root has a new name"):
                gone.remove(old)
        for name in gone:
            trial = Editor(self.rules)
            trial.run(Operation("unset_startelm", name))
            trial.drop_unused(self.rules)
            for step in trial.steps:
                if step.operation.verb != "del_att":
                    self.attempt(str(step.operation))

    def _score(self, old: str, new: str) -> float:
        likeness = overlap(features(self.rules, old), features(self.target, new))
        return alike(self.rules[old].element, self.target[new].element) + 0.6 * likeness

    def _mine(self) -> dict[str, list[str]]:
        return by_element(self.rules, self.rules[self.rule].content.names)

    def _theirs(self, other: str | None = None) -> dict[str, list[str]]:
        return by_element(self.target, self.target[other or self.other].content.names)

    def _gone(self) -> list[str]:
        theirs = self._theirs()
        return [names[0] for element, names in self._mine().items() if element not in theirs]

    def _new(self) -> list[str]:
        mine = self._mine()
        return [names[0] for element, names in self._theirs().items() if element not in mine]

    def _called(self, child: str, last: bool = False) -> str:
        places = [at for at, label in self.rules[self.rule].content.leaves() if label == child]
        return self.editor.occurrence(self.rule, places[-last])

    @property
    def _where(self) -> str:
        return self.editor.reference(self.rule)

    def _spelt(self, other: str) -> str:
        return self.rules.spell(self.target[other].element, namespace_of(self.rules[self.rule].element))

    def pair(self, rule: str, other: str, is_first: bool) -> None:
        """A rule that stands for several of the target's is only narrowed for the later ones."""
        self.rule, self.other = rule, other
        self.met.add(other)
        if is_first and self.comparer.lost(rule, other) is not None:
            self._renames(least=1.25)
            self._wrappers()
            self._lifts()
        if is_first:
            self._conversions()
        if self.comparer.lost(rule, other) is not None:
            self._renames(least=0.85)
            self._removals()
            self._order()
        if self.comparer.lost(rule, other) is not None or (self.spells_out and is_first):
            self._counts()
            self._insertions()
        if self.comparer.lost(rule, other) is not None:
            self._new_model()
        for text, guess in attribute_lines(self.comparer, self._where, rule, other, self.spells_out and is_first):
            self.attempt(text, guess)

    def revisit(self) -> None:
        """A line for one pair can spoil an earlier one that shares a rule. Go round again for as long as that helps."""
        left = self._unfit()
        while left:
            editor, count = self.editor, len(self.lines)
            for rule, other in left:
                if rule in self.rules.rules:
                    self.pair(rule, other, is_first=False)
            if len(after := self._unfit()) >= len(left):
                self.editor, self.comparer.own, self.lines = editor, editor.rules, self.lines[:count]
                return
            left = after

    def _unfit(self) -> list[tuple[str, str]]:
        comparer = self.comparer
        return [pair for pair in comparer.pairs() if not all(each.is_widening for each in comparer.between(*pair))]

    def _renames(self, least: float) -> None:
        def score(old: str, new: str) -> float:
            element, mine, theirs = self.rules[old].element, list(self._mine()), list(self._theirs())
            index, other_index = mine.index(element), theirs.index(self.target[new].element)
            same_place = mine[index - 1 : index] == theirs[other_index - 1 : other_index] or index == other_index
            holds_same = bool(features(self.rules, old) & features(self.target, new))
            return self._score(old, new) + 0.3 * same_place if holds_same else 0

        # A rule that is wanted elsewhere under its name must keep it.
        gone = [n for n in self._gone() if self.rules[n].element not in self.wanted or len(self.rules.users(n)) == 1]
        gone = [name for name in gone if not (self.rules.is_dtd and self.rules[name].element in self.wanted)]
        for old, new in best_pairs(gone, self._new(), score, least):
            self.attempt(f"rename {self.editor.reference(old)} to {self._spelt(new)}", "similar name, content or place")

    def _occurs(self, other: str) -> str:
        """How often the target has a child: '', '?', '*' or '+'."""
        content = self.target[self.other].content
        at = next(at for at, label in content.leaves() if label == other)
        above = [part for n in range(1, len(at)) if (part := content.at(at[:n]))]
        is_optional = any(each.label == "|" or (each.is_unary and not bounds(each.label)[0]) for each in above)
        repeats = any(each.is_unary and bounds(each.label)[1] != 1 for each in above)
        return ("*" if repeats else "?") if is_optional else "+" * repeats

    def _wrappers(self) -> None:
        def taken_by(other: str) -> list[str]:
            return [name for name in self._gone() if self.rules[name].element in self._theirs(other)]

        for new in sorted(self._new(), key=lambda each: (self._occurs(each) in ("?", "*"), -len(taken_by(each)))):
            if not (inside := taken_by(new)) or self.target[new].element == ANY or self._is_in_choice(inside[0]):
                continue
            order = self.rules[self.rule].content.names
            between = order[order.index(inside[0]) : order.index(inside[-1]) + 1]
            while not set(between) <= set(self._gone()):
                between.pop()
            run = "..".join(dict.fromkeys((self._called(between[0]), self._called(between[-1], last=True))))
            mark = "?" * (self._occurs(new) in ("?", "*"))
            self.attempt(
                f"wrap {run} in {self._where} as {self._spelt(new)}{mark}", "the new element has these children"
            )
        if self._loses_text():
            holders = [each for each in self._new() if self.target[each].content == TEXT]
            for new in sorted(holders, key=lambda each: self._occurs(each) in ("?", "*"))[:1]:
                self.attempt(f"wrap #PCDATA in {self._where} as {self._spelt(new)}", "the text needs a place")
        for element, (inner, *_) in self._mine().items():
            for other in self._theirs().get(element, [])[:1]:
                self._move_down(inner, other, taken_by(other))

    def _loses_text(self) -> bool:
        return self.rules[self.rule].content == TEXT and TEXT.label not in self.target[self.other].content.labels

    def _is_in_choice(self, child: str) -> bool:
        content = self.rules[self.rule].content
        places = (at for at, label in content.leaves() if label == child)
        return any((content.at(at[:n]) or EMPTY).label == "|" for at in places for n in range(1, len(at)))

    def _move_down(self, inner: str, other: str, children: list[str]) -> None:
        for child in children:
            theirs = self._theirs(other)[self.rules[child].element][0]
            is_alike = features(self.rules, child) & features(self.target, theirs)
            if (
                is_alike
                and self.rules[child].element not in features(self.rules, inner)
                and not self._is_in_choice(child)
            ):
                place = self._place(inner, other, self.rules[child].element)
                line = f"move {self._called(child)} from {self._where} to {self.editor.reference(inner)} {place}"
                self.attempt(line, "the name is new there")

    def _lifts(self) -> None:
        """Unwrap a child that is gone, or move up what a child has lost."""
        for element, (child, *_) in self._mine().items():
            held = by_element(self.rules, self.rules[child].content.names)
            lifted = [each for each in (self.target[new].element for new in self._new()) if each in held]
            gains_text = TEXT.label in features(self.rules, child) & features(self.target, self.other)
            other = next(iter(self._theirs().get(element, [])), None)
            if element == ANY or child == self.rule or self._is_in_choice(child):
                continue
            if other is None and (lifted or (gains_text and TEXT.label not in features(self.rules, self.rule))):
                self.attempt(f"unwrap {self._called(child)} in {self._where}", "what it held is now one level up")
            for each in [name for name in lifted if other and name not in self._theirs(other)]:
                place = self._place(self.rule, self.other, each)
                line = f"move {short(each)} from {self.editor.reference(child)} to {self._where} {place}"
                self.attempt(line, "the name is new there")

    def _conversions(self) -> None:
        own, theirs = self.rules[self.rule].attributes, self.target[self.other].attributes
        texts = {self.rules[name].element: name for name in self._gone() if self.rules[name].content == TEXT}
        for old, new in best_pairs(texts, theirs.keys() - own.keys(), alike, 0.7):
            line = f"convert {self._called(texts[old])} in {self._where} to attribute {self.rules.spell(new, '')}"
            self.attempt(line, "similar name")
        texts = {self.target[name].element: name for name in self._new() if self.target[name].content == TEXT}
        for old, new in best_pairs(sorted(own.keys() - theirs.keys()), texts, alike, 0.7):
            place = self._place(self.rule, self.other, new)
            line = f"convert {self._where}/@{short(old)} to element {self._spelt(texts[new])} {place}"
            self.attempt(line, "similar name")

    def _is_common(self, child: str) -> bool:
        return self.rules[child].element not in self.wanted and len(self.rules.users(child)) > 1

    def _removals(self) -> None:
        # Where a choice loses many members, one new model says it more briefly.
        options = [each for each in self._gone() if self._is_in_choice(each) and not self._is_common(each)]
        for child in (each for each in self._gone() if len(options) <= _MOST_DISALLOWED or each not in options):
            while self.rule in self.rules.rules and child in self.rules[self.rule].content.labels:
                is_common = self._is_common(child)
                name, where = (self.editor.reference(child), ANY) if is_common else (self._called(child), self._where)
                if self._is_in_choice(child):
                    done = self.attempt(f"disallow {name} in {where}", "each one is unwrapped or renamed")
                else:
                    done = self.attempt(f"delete {name} from {where}", "no place found; DROPS DATA")
                if not done:
                    break

    def _place(self, rule: str, other: str, element: str) -> str:
        """After the nearest child that comes before it in the target."""
        content, theirs = self.rules[rule].content, list(self._theirs(other))
        places = {self.rules[label].element: at for at, label in content.leaves() if label in self.rules.rules}
        earlier = [places[each] for each in theirs[: theirs.index(element)] if each in places]
        later = [places[each] for each in theirs[theirs.index(element) + 1 :] if each in places]
        if not (earlier and later):
            return "last" if earlier else "first"
        is_plain = len(self.editor.unit(rule, earlier[-1])) <= 2
        return (
            f"{'after' if is_plain else 'before'} {self.editor.occurrence(rule, earlier[-1] if is_plain else later[0])}"
        )

    def _members(self, rules: Rules, rule: str) -> dict[str, Expression]:
        """The children that are members of the outermost sequence, each with its `?`, `*` or `+`."""
        content = simplified(rules[rule].content)
        leaves = [label for _, label in content.leaves()]
        items = content.items if content.label in (",", "&") else (content,)
        plain = (each for each in items if each.size <= 2 and each.names and leaves.count(each.names[0]) == 1)
        return {rules[each.names[0]].element: each for each in plain}

    def _order(self) -> None:
        mine, theirs = self._members(self.rules, self.rule), self._members(self.target, self.other)
        if self.comparer.lost(self.rule, self.other) is None or self.target[self.other].content.label == "&":
            return
        wanted = [each for each in theirs if each in mine]
        staying = in_place([each for each in mine if each in theirs], wanted)
        for index, element in enumerate(wanted):
            if element not in staying:
                place = f"after {self._called(mine[wanted[index - 1]].names[0])}" if index else "first"
                self.attempt(f"move {self._called(mine[element].names[0])} in {self._where} {place}")

    def _counts(self) -> None:
        theirs = self._members(self.target, self.other)
        for element, part in self._members(self.rules, self.rule).items():
            old, new = (bounds(each.label) if each.items else (1, 1) for each in (part, theirs.get(element, part)))
            for applies, how, guess in (
                (new[0] and not old[0], "required", "gaps are filled with empty content; add a default"),
                (new[1] == 1 != old[1], "single", "all but the first are dropped; DROPS DATA"),
                (self.spells_out and old[0] and not new[0], "optional", ""),
                (self.spells_out and new[1] is None and old[1] is not None, "repeated", ""),
            ):
                if applies:
                    self.attempt(f"make {self._called(part.names[0])} in {self._where} {how}", guess)

    def _insertions(self) -> None:
        members = self._members(self.target, self.other)
        for new in self._new():
            element = self.target[new].element
            part = members.get(element)
            # Rules that hold each other would be made anew without end. `widen` ties the knot.
            spells_out = self.spells_out and not (new in self.met and self._model(new))
            if part and element != ANY and (not part.nullable or spells_out):
                occurs, place = self._occurs(new), self._place(self.rule, self.other, element)
                line = f"insert {self._spelt(new)}{occurs} in {self._where} {place}{self._model(new)}"
                self.attempt(line, "" if part.nullable else "it will be empty; add a default")
            elif spells_out and element != ANY:
                for option in list(self._options_beside(new))[-1:]:
                    self.attempt(f"allow {self._spelt(new)} in {self._where} or {option}{self._model(new)}")

    def _options_beside(self, new: str) -> Iterator[str]:
        content, mine = self.target[self.other].content, self._mine()
        at = next(at for at, label in content.leaves() if label == new)
        parent = content.at(at[:-1]) or EMPTY
        for item in parent.items if parent.label == "|" else ():
            if item.label in self.target.rules and (found := mine.get(self.target[item.label].element)):
                yield self._called(found[0])

    def _model(self, new: str) -> str:
        """A new rule starts bare, and is filled when its own turn comes."""
        rule = self.target[new]
        same = [each for each in self.rules.rules.values() if each.element == rule.element]
        is_text = TEXT.label in rule.content.labels
        if (self.rules.is_dtd and same) or (is_text and all(each.content == TEXT for each in same) and len(same) < 2):
            return ""
        return " as #PCDATA" if is_text else " as ()"

    def _new_model(self) -> None:
        """The target's model, with no more new children than it needs."""
        content, mine = self.target[self.other].content, self._mine()
        word = shortest(
            self.comparer.pattern(self.target, content), lambda s: isinstance(s, Letter) and s.name not in mine
        )
        needed = {each.name for each in word if isinstance(each, Letter)}
        content = simplified(content, (n for n in content.names if self.target[n].element not in {*mine, *needed}))

        def name(other: str) -> str:
            found = mine.get(self.target[other].element)
            return self.editor.reference(found[0]) if found else short(self._spelt(other))

        self.attempt(f"change {self._where} to {content.renamed(name)}", "what no longer fits is corrected")
