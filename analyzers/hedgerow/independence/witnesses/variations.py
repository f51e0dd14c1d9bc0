"""Change a draft at random, towards what the update and the view or rule read. It stays valid but for its values."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from random import Random

from hedgerow.expressions.model import ATTRIBUTE
from hedgerow.independence.formulas import HAS_TEXT, TRUE, Formula, Op, negated, some
from hedgerow.independence.routes import reach
from hedgerow.independence.schemas import BLANK
from hedgerow.independence.search import Found, Search
from hedgerow.independence.subjects import Subject
from hedgerow.independence.witnesses.drafts import Draft
from hedgerow.independence.witnesses.values import Filling, Spread, is_id, link_of
from hedgerow.repair.smallest import sample_name
from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import AttributeType, ElementType, Value
from hedgerow.schema.patterns import TEXT, Symbol
from hedgerow.syntax.names import local_of
from hedgerow.text.work import OutOfBudget

_MOST_NODES = 400
_MOST_SPROUTS = 6


class Variations:
    def __init__(self, sides: Sequence[Subject], search: Search, random: Random) -> None:
        self._search = search
        self._schema = search.schema
        self._random = random
        self._literals = [text for side in sides for text in side.literals]
        self._wishes = list(dict.fromkeys(reach(read.route) for side in sides for read in side.footprint.reads))
        seen: set[Formula] = set()
        self._tests = [part for wish in self._wishes for part in wish.walk(seen) if part.op is Op.TEST]
        self._names = {test.data.local for test in self._tests}
        self._attributes = sorted({t.data.local for t in self._tests if t.data.kind is ATTRIBUTE and t.data.local})

    def grant_wishes(self, document: Draft, share: float, apart: float) -> None:
        """Merge in a document for this share of all that the two sides read."""
        for wish in self._wishes:
            if self._random.random() < share and (found := self._find(wish)):
                document.merge(Draft.of(found), self._random, apart)

    def furnish(self, document: Draft, share: float) -> None:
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
            self.sprout(node)
            self._give_texts(node)
        texts = [(parent, child) for parent, child in node.pairs() if child.is_text]
        self._random.shuffle(texts)
        for parent, text in sorted(texts, key=lambda pair: pair[1].symbol is BLANK)[1:]:
            parent.remove(text)

    def sprout(self, top: Draft) -> None:
        """Add a child of any type that fits, though nothing asks for it."""
        parent = self._random.choice([each for each in top.walk() if not each.is_leaf])
        symbols = [each for each in self._schema.children(parent.symbol) if isinstance(each, ElementType)]
        for symbol in self._random.sample(symbols, min(len(symbols), 4)):
            if (found := self._find(TRUE, symbol)) and parent.add(Draft.of(found), self._random):
                return

    def _branches(self, document: Draft) -> list[tuple[Draft, Draft]]:
        """The elements that the rule names, or else all, each after its parent and in a random order."""
        pairs = [(parent, child) for parent, child in document.pairs() if not child.is_leaf]
        named = [pair for pair in pairs if local_of(pair[1].name) in self._names] or pairs
        return self._random.sample(named, len(named))

    def twin(self, document: Draft) -> None:
        """Copy a branch with its values, and make it differ a little: two rows that the update may bring together."""
        random = self._random
        for parent, child in self._branches(document):
            if parent.add(twin := child.copy(), random):
                for each in filter(is_id, twin.walk()):
                    each.text = None
                for holder, node in random.sample(twin.pairs(), len(twin.pairs()))[: random.randint(1, 3)]:
                    if not (random.random() < 0.6 and holder.remove(node)):
                        self._give_texts(node)
                        holder.children[holder.children.index(node)] = emptied(node)
                return

    def echo(self, document: Draft) -> None:
        """Give one element the content of another, so that one is included in the other."""
        for (_, source), (_, node) in islice(pairwise(self._branches(document)), self._random.randint(1, 3)):
            if (content := node.fitted(source.children, self._schema)) is not None:
                node.children = content

    def _find(self, formula: Formula, symbol: Symbol | None = None, name: str | None = None) -> Found | None:
        with suppress(OutOfBudget):
            return self._search.find(formula, symbol, name) if symbol else self._search.find(formula)
        return None

    def grow(self, top: Draft) -> None:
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

    def fill(self, document: Draft, spread: Spread, has_texts: bool) -> Filling:
        self._give_an_id(document)
        if has_texts:
            self._give_texts(document)
        filler = Filling(self._random, spread, self._literals, document)
        filler.fill(document)
        return filler

    def other_content(self, node: Draft) -> Draft | None:
        if node.is_leaf:
            return replace(node, text="") if node.is_text else None
        wish = self._random.choice([TRUE, HAS_TEXT, some(TRUE), *(some(each) for each in self._tests)])
        found = self._find(
            self._random.choice([wish, negated(wish)]) if wish is not TRUE else wish, node.symbol, node.name
        )
        after = Draft.of(found) if found else node.copy()
        if not found or self._random.random() < 0.3:
            self.grow(after)
        return after


def emptied(node: Draft) -> Draft:
    """The same structure, waiting for other values. IDs stay, as references may lead to them."""
    copy = node.copy()
    for each in copy.walk():
        each.facts = ()
        if each is copy or not is_id(each):
            each.text = None
    return copy
