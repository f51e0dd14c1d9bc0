"""What differs between one version and the next, by offsets in the older one. Both encoders give these."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from hedgerow.expressions.model import ELEMENT, INSTRUCTION, Node
from hedgerow.history.spelling import declarations
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.streaming import Reader
from hedgerow.syntax.tokens import Token
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, edited_text


class Retag(NamedTuple):
    """An element stays, and gets another start tag."""

    tag: Token
    spelling: str
    content: str = ""
    """For `<a/>` that becomes `<a>`: what it then holds."""


# An edit replaces a run of siblings.
Change = Edit | Retag


def changes_of_update(buffer: Buffer, edits: Sequence[Edit], targets: Iterable[Node]) -> Iterator[Change]:
    """Sort an update's edits into those of start tags and those of content. No texts are compared."""
    # An edit strictly inside one of these ranges cannot be stored by itself.
    tokens: list[tuple[int, int, Element | None]] = []
    for node in targets:
        source = node.source
        if source is None or source.from_entity:
            continue
        if node.kind is INSTRUCTION:
            tokens.append((source.start, source.end, None))
        elif node.kind is ELEMENT and isinstance(source, Element):
            tokens += (source.start, source.tag.end, source), (source.end_tag.start, source.end, source)
    tokens.sort(key=lambda each: each[:2])
    at = 0

    def taken(end: int) -> Sequence[Edit]:
        nonlocal at
        first = at
        while at < len(edits) and edits[at].start < end:
            at += 1
        return edits[first:at]

    for start, end, element in tokens:
        yield from taken(start + 1)
        inside = taken(end)
        if not inside or (element is not None and start != element.start):
            # An end tag follows from its start tag.
            continue
        end = max(end, inside[-1].end)
        text = edited_text(buffer, inside, start, end)
        if element is None:
            yield Edit(start, end, text)
            continue
        reader = Reader(Buffer(text))
        tag = reader.token()
        assert tag is not None
        if declarations(tag) != declarations(element.tag):
            inside = [*inside, *taken(element.end)]
            end = max(element.end, inside[-1].end)
            yield Edit(start, end, edited_text(buffer, inside, start, end))
        elif tag.kind is element.tag.kind:
            yield Retag(element.tag, tag.text)
        else:
            # The edit that opens `<a/>` may run on into what follows.
            end_tag = reader.end_tag()
            yield Retag(element.tag, tag.text, text[tag.end : end_tag.start])
            yield Edit(element.end, end, text[end_tag.end :])
    yield from edits[at:]


def with_runs_joined(changes: Iterable[Change]) -> Iterator[Change]:
    run: list[Edit] = []
    for change in (*changes, None):
        if run and not (isinstance(change, Edit) and change.start == run[-1].end):
            yield Edit(run[0].start, run[-1].end, "".join([edit.text for edit in run]))
            run = []
        if isinstance(change, Edit):
            run.append(change)
        elif change is not None:
            yield change
