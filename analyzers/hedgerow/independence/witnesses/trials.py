"""Run the update and the view or rule on drafts, until one shows the harm. That one is then made smaller."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import ATTRIBUTE, DOCUMENT, Node
from hedgerow.independence.instances import Instance
from hedgerow.independence.search import Found, Search
from hedgerow.independence.subjects import RuleTarget, Target, Update
from hedgerow.independence.witnesses.drafts import Draft, Style, Writing
from hedgerow.independence.witnesses.rows import Rows
from hedgerow.independence.witnesses.values import Filling, Spread
from hedgerow.independence.witnesses.variations import Variations, emptied
from hedgerow.text.work import OutOfBudget, pulse

_MOST_SHRINKING_RUNS = 40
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
        self._schema = search.schema
        self._random = Random(0)
        self._style = Style(self._schema.grammar.has_namespaces)
        self._vary = Variations([update, target] if target else [update], search, self._random)
        self._tried: set[tuple[str, str]] = set()

    def as_found(self, candidate: Found) -> Witness | None:
        for spread, has_texts in ((Spread.DISTINCT, True), (Spread.SAME, True), (Spread.DISTINCT, False)):
            if witness := self._attempt(Draft.of(candidate), spread, has_texts):
                return witness
        return None

    def varied(self, candidates: Sequence[Found], attempts: int) -> Witness | None:
        random, vary, target = self._random, self._vary, self._target
        for attempt in range(attempts):
            document = Draft.of(candidates[attempt % len(candidates)])
            vary.grant_wishes(document, random.choice((0, 0.3, 1, 1)), random.choice((0, 0, 0.3)))
            for _ in range(random.randrange(4)):
                vary.grow(document)
            spread, has_texts = random.choice(list(Spread)), random.random() < 0.7
            if target and target.is_rule and attempt % 3:
                vary.fill(document, spread, has_texts)
                (vary.twin if target.compares_rows and random.random() < 0.8 else vary.echo)(document)
                spread, has_texts = Spread.DISTINCT, False
            if witness := self._attempt(document, spread, has_texts):
                return witness
        return None

    def furnished(self, candidates: Sequence[Found], attempts: int) -> Witness | None:
        """Where blind variation fails: documents that meet the conditions on values, and the rule if there is one."""
        random, vary, target = self._random, self._vary, self._target
        rows = Rows(target.rule, self._schema, random) if isinstance(target, RuleTarget) else None
        runs = attempts if rows else attempts // 2
        for attempt in range(attempts * _DRAFTS_PER_RUN):
            pulse()
            document = Draft.of(candidates[attempt % len(candidates)])
            vary.grant_wishes(document, random.choice((0, 0.3, 0.6, 1)), random.choice((0, 0.3, 0.7)))
            for _ in range(random.randrange(3)):
                random.choice((vary.grow, vary.sprout))(document)
            vary.furnish(document, random.choice((0, 0.5, 1)))
            vary.fill(document, random.choice([Spread.DISTINCT, *Spread]), False)
            if rows:
                rows.twin(document)
                vary.fill(document, Spread.DISTINCT, False)
                if not rows.mend(document):
                    continue
            tried = len(self._tried)
            if witness := self._attempt(document, Spread.DISTINCT, False):
                return witness
            runs -= len(self._tried) > tried
            if runs <= 0:
                break
        return None

    def _attempt(self, document: Draft, spread: Spread, has_texts: bool) -> Witness | None:
        pulse()
        filler = self._vary.fill(document, spread, has_texts)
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

    def _rewritings(self, document: Draft, filler: Filling) -> Iterator[None]:
        """Sets `after` on one selected node at a time, in several ways."""
        writing = Writing(document, self._style)
        selected = self._selected(Instance(writing.text, self._schema), document, writing)
        self._random.shuffle(selected)
        selected.sort(key=lambda each: each.suggestion is None)
        ways: list[Callable[[Draft], Draft | None]] = [_suggested, emptied, self._vary.other_content, emptied]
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


def _suggested(node: Draft) -> Draft | None:
    return Draft.of(node.suggestion) if node.suggestion else None
