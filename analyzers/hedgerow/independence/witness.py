"""Turn what the search found into a document on which the update really does its harm.

A formula cannot speak of joins, positions or equal values, so the candidate is varied: filled with other values,
given what else the two sides read, its branches copied. Only a run counts, and the variation is seeded.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from random import Random

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ATTRIBUTE, DOCUMENT, Node
from hedgerow.independence.drafts import Draft, Style, Writing
from hedgerow.independence.formulas import HAS_TEXT, TRUE, Formula, Op, negated, some
from hedgerow.independence.instances import Instance
from hedgerow.independence.routes import reach
from hedgerow.independence.rows import Rows
from hedgerow.independence.schemas import BLANK
from hedgerow.independence.search import Found, Search
from hedgerow.independence.subjects import RuleTarget, Target, Update
from hedgerow.independence.values import Filler, Spread, is_id, link_of
from hedgerow.repair.smallest import sample_name
from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import AttributeType, ElementType, Value
from hedgerow.schema.patterns import TEXT, Symbol
from hedgerow.text.work import OutOfBudget, pulse

_MOST_NODES = 400
_MOST_SHRINKING_RUNS = 40
_MOST_SPROUTS = 6
# A draft that breaks the rule, or was tried before, is dropped without a run.
_DRAFTS_PER_RUN = 4


@dataclass(frozen=True, slots=True)
class Witness:
    before: str
    after: str
    result_before: list[str]
    """A view's items, or a rule's violations."""
    result_after: list[str]


class Trials:
    """With no target, the harm looked for is that the result is not valid."""

    def __init__(self, update: Update, target: Target | None, search: Search) -> None:
        self._update = update
        self._target = target
        self._search = search
        self._schema = search.schema
        self._random = Random(0)
        self._style = Style(self._schema.grammar.has_namespaces)
        sides = [update, target] if target else [update]
        self._literals = [text for side in sides for text in side.literals]
        self._wishes = list(dict.fromkeys(reach(read.route) for side in sides for read in side.footprint.reads))
        seen: set[Formula] = set()
        self._tests = [part for wish in self._wishes for part in wish.walk(seen) if part.op is Op.TEST]
        self._names = {test.data.local for test in self._tests}
        self._attributes = sorted({t.data.local for t in self._tests if t.data.kind is ATTRIBUTE and t.data.local})
        self._tried: set[tuple[str, str]] = set()

    def as_found(self, candidate: Found) -> Witness | None:
        for spread, has_texts in ((Spread.DISTINCT, True), (Spread.SAME, True), (Spread.DISTINCT, False)):
            if witness := self._attempt(Draft.of(candidate), spread, has_texts):
                return witness
        return None

    def varied(self, candidates: Sequence[Found], attempts: int) -> Witness | None:
        random = self._random
        for attempt in range(attempts):
            document = Draft.of(candidates[attempt % len(candidates)])
            share, apart = random.choice((0, 0.3, 1, 1)), random.choice((0, 0, 0.3))
            for wish in self._wishes:
                if random.random() < share and (found := self._find(wish)):
                    document.merge(Draft.of(found), random, apart)
            for _ in range(random.randrange(4)):
                self._grow(document)
            spread, has_texts = random.choice(list(Spread)), random.random() < 0.7
            if self._target and self._target.is_rule and attempt % 3:
                self._fill(document, spread, has_texts)
                (self._twin if self._target.compares_rows and random.random() < 0.8 else self._echo)(document)
                spread, has_texts = Spread.DISTINCT, False
            if witness := self._attempt(document, spread, has_texts):
                return witness
        return None

    def furnished(self, candidates: Sequence[Found], attempts: int) -> Witness | None:
        """Where blind variation fails: documents that meet the conditions on values, and the rule if there is one."""
        random, target = self._random, self._target
        rows = Rows(target.rule, self._schema, random) if isinstance(target, RuleTarget) else None
        runs = attempts if rows else attempts // 2
        for attempt in range(attempts * _DRAFTS_PER_RUN):
            pulse()
            document = Draft.of(candidates[attempt % len(candidates)])
            share, apart = random.choice((0, 0.3, 0.6, 1)), random.choice((0, 0.3, 0.7))
            for wish in self._wishes:
                if random.random() < share and (found := self._find(wish)):
                    document.merge(Draft.of(found), random, apart)
            for _ in range(random.randrange(3)):
                random.choice((self._grow, self._sprout))(document)
            self._furnish(document, random.choice((0, 0.5, 1)))
            self._fill(document, random.choice([Spread.DISTINCT, *Spread]), False)
            if rows:
                rows.twin(document)
                self._fill(document, Spread.DISTINCT, False)
                if not rows.mend(document):
                    continue
            tried = len(self._tried)
            if witness := self._attempt(document, Spread.DISTINCT, False):
                return witness
            runs -= len(self._tried) > tried
            if runs <= 0:
                break
        return None

    def _furnish(self, document: Draft, share: float) -> None:
        """Give this share of the elements the attributes that are asked for, and text, if only a blank."""
        random, schema = self._random, self._schema
        for node in [each for each in document.walk() if isinstance(each.symbol, ElementType)]:
            for symbol in schema.children(node.symbol):
                if isinstance(symbol, AttributeType):
                    names = [name for name in self._attributes if name in symbol.names]
                else:
                    names = [""] * (symbol in (TEXT, BLANK) and not any(each.is_text for each in node.children))
                for name in names:
                    if random.random() < share:
                        node.add(Draft(symbol, name, schema.bodies(symbol)[0]), random)
        for node in list(document.walk()):
            if not node.is_leaf and any(holds and fact.operator == "=" for fact, holds in node.facts):
                self._leave_one_text(node)

    def _leave_one_text(self, node: Draft) -> None:
        """An element's string value is all the text below it, so it equals a literal best with a single text."""
        for _ in range(_MOST_SPROUTS):
            if any(each.is_text and each.symbol is not BLANK for each in node.walk()):
                break
            self._sprout(node)
            self._give_texts(node)
        texts = [(parent, child) for parent, child in node.pairs() if child.is_text]
        self._random.shuffle(texts)
        for parent, text in sorted(texts, key=lambda pair: pair[1].symbol is BLANK)[1:]:
            parent.remove(text)

    def _sprout(self, top: Draft) -> None:
        """Add a child of any type that fits, though nothing asks for it."""
        parent = self._random.choice([each for each in top.walk() if not each.is_leaf])
        symbols = [each for each in self._schema.children(parent.symbol) if isinstance(each, ElementType)]
        for symbol in self._random.sample(symbols, min(len(symbols), 4)):
            if (found := self._find(TRUE, symbol)) and parent.add(Draft.of(found), self._random):
                return

    def _branches(self, document: Draft) -> list[tuple[Draft, Draft]]:
        """The elements that the rule names, or else all, each after its parent and in a random order."""
        pairs = [(parent, child) for parent, child in document.pairs() if not child.is_leaf]
        named = [pair for pair in pairs if pair[1].name.rpartition("}")[2].rpartition(":")[2] in self._names] or pairs
        return self._random.sample(named, len(named))

    def _twin(self, document: Draft) -> None:
        """Copy a branch with its values, and make it differ a little: two rows that the update may bring together."""
        random = self._random
        for parent, child in self._branches(document):
            if parent.add(twin := child.copy(), random):
                for each in filter(is_id, twin.walk()):
                    each.text = None
                for holder, node in random.sample(twin.pairs(), len(twin.pairs()))[: random.randint(1, 3)]:
                    if not (random.random() < 0.6 and holder.remove(node)):
                        self._give_texts(node)
                        holder.children[holder.children.index(node)] = _emptied(node)
                return

    def _echo(self, document: Draft) -> None:
        """Give one element the content of another, so that one is included in the other."""
        for (_, source), (_, node) in islice(pairwise(self._branches(document)), self._random.randint(1, 3)):
            allowed = self._schema.children(node.symbol)
            content = [child.copy() for child in source.children]
            for child in content:
                fitting = (
                    s for s in allowed if isinstance(s, AttributeType) and child.is_attribute and child.name in s.names
                )
                child.symbol = next(fitting, child.symbol)
            if node.accepts(content):
                node.children = content

    def _find(self, formula: Formula, symbol: Symbol | None = None, name: str | None = None) -> Found | None:
        with suppress(OutOfBudget):
            return self._search.find(formula, symbol, name) if symbol else self._search.find(formula)
        return None

    def _grow(self, top: Draft) -> None:
        """Copy a branch, or add a child whose name is asked for."""
        random, pairs = self._random, top.pairs()
        if len(pairs) > _MOST_NODES:
            return
        if random.random() < 0.6:
            for parent, child in random.sample(pairs, len(pairs)):
                if not child.is_leaf and parent.add(child.copy(), random):
                    return
        holders = [each for each in top.walk() if isinstance(each.symbol, ElementType)]
        for parent in random.sample(holders, min(len(holders), 4)):
            wanted = random.choice([TRUE, *self._tests])
            found = self._find(some(wanted), parent.symbol, parent.name)
            if found and found.body == parent.body:
                size = len(parent.children)
                parent.merge(Draft.of(found), random, 0.3)
                if len(parent.children) > size:
                    return

    def _give_texts(self, top: Draft) -> None:
        for node in list(top.walk()):
            if isinstance(node.symbol, ElementType) and all(each.is_attribute for each in node.children):
                holds = self._schema.children(node.symbol)
                text = next((each for each in holds if each is TEXT or isinstance(each, Value)), None)
                if text is not None:
                    node.add(Draft(text, "", self._schema.bodies(text)[0]), self._random)

    def _give_an_id(self, document: Draft) -> None:
        """A reference needs something to refer to."""
        links = {link_of(each.symbol) for each in document.walk()}
        for node in document.walk() if Link.USES in links and Link.DEFINES not in links else ():
            for symbol in self._schema.children(node.symbol):
                if isinstance(symbol, AttributeType) and link_of(symbol) is Link.DEFINES:
                    attribute = Draft(symbol, sample_name(symbol.names), self._schema.bodies(symbol)[0])
                    if node.add(attribute, self._random):
                        return

    def _fill(self, document: Draft, spread: Spread, has_texts: bool) -> Filler:
        self._give_an_id(document)
        if has_texts:
            self._give_texts(document)
        filler = Filler(self._random, spread, self._literals, document)
        filler.fill(document)
        return filler

    def _attempt(self, document: Draft, spread: Spread, has_texts: bool) -> Witness | None:
        pulse()
        filler = self._fill(document, spread, has_texts)
        with suppress(QueryError, OutOfBudget):
            for _ in self._rewritings(document, filler) if self._update.is_class else [None]:
                if witness := self._run(document, is_indented=False, is_new=True):
                    witness = self._shrunk(document) or witness
                    return self._run(document, is_indented=True) or witness
        return None

    def _shrunk(self, document: Draft) -> Witness | None:
        best, runs, pending = None, 0, [document]
        for parent in pending:
            for child in list(parent.children):
                children = parent.children
                # Values make a witness easier to read, so they stay.
                if runs < _MOST_SHRINKING_RUNS and not child.is_text and parent.remove(child):
                    runs += 1
                    if witness := self._run(document, is_indented=False):
                        best = witness
                        continue
                    parent.children = children
                pending.append(child)
        return best

    def _run(self, document: Draft, is_indented: bool, is_new: bool = False) -> Witness | None:
        style, is_class = self._style._replace(is_indented=is_indented), self._update.is_class
        writing = Writing(document, style)
        rewritten = Writing(document, style, is_after=True).text if is_class else ""
        if is_new and (writing.text, rewritten) in self._tried:
            return None
        self._tried.add((writing.text, rewritten))
        before = Instance(writing.text, self._schema)
        with suppress(QueryError, OutOfBudget):
            if is_class and not {each for each in document.walk() if each.after} <= {
                *self._selected(before, document, writing)
            }:
                return None
            text = rewritten if is_class else self._applied(before)
            return self._judged(before, Instance(text, self._schema)) if text != before.text else None
        return None

    def _applied(self, before: Instance) -> str:
        try:
            return self._update.applied(before)
        except QueryError as error:
            # A new name clashes with the default namespace, so later documents do without one.
            if error.w3c == "XUDY0023":
                self._style = self._style._replace(has_prefixes=True)
            raise

    def _judged(self, before: Instance, after: Instance) -> Witness | None:
        target = self._target
        if target is None:
            return Witness(before.text, after.text, [], [after.fault]) if after.fault and not before.fault else None
        old = target.result(before)
        if (target.is_rule and old) or (new := target.result(after)) == old:
            return None
        if before.fault or (self._update.is_class and after.fault):
            return None
        return Witness(before.text, after.text, old, new)

    # Updates of a class

    def _selected(self, instance: Instance, document: Draft, writing: Writing) -> list[Draft]:
        def draft_of(node: Node) -> Draft | None:
            draft = writing.places.get(node.source.start) if node.source else None
            if node.kind is ATTRIBUTE and draft:
                return next((e for e in draft.children if e.is_attribute and e.name in (node.name, node.written)), None)
            return document if node.kind is DOCUMENT else draft

        return list(filter(None, map(draft_of, self._update.selected(instance))))

    def _rewritings(self, document: Draft, filler: Filler) -> Iterator[None]:
        """Sets `after` on one selected node at a time, in several ways."""
        writing = Writing(document, self._style)
        selected = self._selected(Instance(writing.text, self._schema), document, writing)
        self._random.shuffle(selected)
        selected.sort(key=lambda each: each.suggestion is None)
        ways: list[Callable[[Draft], Draft | None]] = [self._suggested, _emptied, self._other_content, _emptied]
        for node in selected[:2]:
            for way, spread in zip(ways, (filler.spread, Spread.DISTINCT, filler.spread, None), strict=True):
                if after := way(node):
                    filler.spread = spread or self._random.choice([Spread.FEW, Spread.WRITTEN])
                    filler.fill(after)
                    node.after = after
                    yield
            if self._target and self._target.compares_rows and (after := self._like_another(node, document)):
                node.after = after
                yield
            node.after = None

    def _like_another(self, node: Draft, document: Draft) -> Draft | None:
        """The content of another node of its type, so that two rows come to agree."""
        peers = [
            each
            for each in document.walk()
            if each is not node and (each.symbol, each.name) == (node.symbol, node.name)
        ]
        return self._random.choice(peers).copy() if peers else None

    def _suggested(self, node: Draft) -> Draft | None:
        return Draft.of(node.suggestion) if node.suggestion else None

    def _other_content(self, node: Draft) -> Draft | None:
        if node.is_leaf:
            return replace(node, text="") if node.is_text else None
        wish = self._random.choice([TRUE, HAS_TEXT, some(TRUE), *(some(each) for each in self._tests)])
        found = self._find(
            self._random.choice([wish, negated(wish)]) if wish is not TRUE else wish, node.symbol, node.name
        )
        after = Draft.of(found) if found else node.copy()
        if not found or self._random.random() < 0.3:
            self._grow(after)
        return after


def _emptied(node: Draft) -> Draft:
    """The same structure, waiting for other values. IDs stay, as references may lead to them."""
    copy = node.copy()
    for each in copy.walk():
        each.facts = ()
        if each is copy or not is_id(each):
            each.text = None
    return copy
