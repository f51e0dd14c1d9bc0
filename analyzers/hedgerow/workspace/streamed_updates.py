"""Run updates one after the other, on as few passes over the text as is safe."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from hedgerow.expressions.model import Node, document_node
from hedgerow.text.edits import Edit
from hedgerow.updates.needs import Needs
from hedgerow.updates.pending import PendingUpdates
from hedgerow.updates.selection import selection
from hedgerow.updates.sharing import is_unseen, merged
from hedgerow.workspace.streaming import Source, holding_nodes


class Outcome(NamedTuple):
    """What one update does to the text that its pass started from."""

    number: int
    document: Node
    pending: PendingUpdates
    edits: list[Edit]


class Pass(NamedTuple):
    source: Source
    outcomes: list[Outcome]
    edits: list[Edit]
    result: Source


# Evaluates the update of this number.
Evaluate = Callable[[int, Source, Node], Outcome]


def passes(source: Source, needs: Sequence[Needs], evaluate: Evaluate) -> Iterator[Pass]:
    """The caller must stop at a result that has `syntax_errors`."""
    number = 0
    while number < len(needs):
        shared = list(takewhile(lambda each: source.is_projected([each]), needs[number:]))  # noqa: B023
        with holding_nodes(source):
            done = _one_pass(source, number, shared or [needs[number]], evaluate)
        yield done
        number, source = number + len(done.outcomes), done.result
        # The nodes of one pass go before those of the next are made. They refer to each other.
        done.outcomes.clear()
        if number < len(needs) and source.buffer.is_stored:
            gc.collect()


def _one_pass(source: Source, first: int, needs: Sequence[Needs], evaluate: Evaluate) -> Pass:
    document = document_node(source.view(needs))
    outcomes: list[Outcome] = []
    edits: list[Edit] = []
    for number, each in enumerate(needs, first):
        if outcomes and not all(is_unseen(earlier.pending, selection(each.reads)) for earlier in outcomes):
            break
        outcome = evaluate(number, source, document)
        if (together := merged(edits, outcome.edits)) is None:
            break
        outcomes.append(outcome)
        edits = together
    return Pass(source, outcomes, edits, source.edited(edits))
