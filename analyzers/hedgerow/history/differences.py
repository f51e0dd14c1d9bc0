"""What the stamps of an archive say: how two versions differ, and how old a node is."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from hedgerow.history.archive import NOW, Escape, Respelt, Wrapper
from hedgerow.history.snapshots import Snapshot
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.streaming import Reader, StreamedTree
from hedgerow.syntax.tokens import Kind, Lexer
from hedgerow.text.diagnostics import Span

_LEAVES = {Kind.COMMENT: "comment()", Kind.INSTRUCTION: "processing-instruction()", Kind.DOCTYPE: "doctype()"}


class Difference(NamedTuple):
    """A node that is in only one version, or a start tag that is in both with another spelling."""

    path: str
    old: Span | None
    new: Span | None


class Outline:
    """Finds the elements around a place in a version."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    @cached_property
    def _tree(self) -> StreamedTree:
        return StreamedTree(self.snapshot.buffer)

    def around(self, offset: int) -> list[str]:
        """The names of the elements that are open before the token at an offset."""
        return [tag.name for tag in self._tree.locate(offset)[0]]

    def path(self, offset: int, step: str) -> str:
        return "/".join(["", *self.around(offset), step])

    def nodes(self, wrapper: Wrapper) -> list[tuple[str, Span]]:
        """The topmost nodes in a wrapper. The white space between others is left out."""
        buffer, start = self.snapshot.buffer, self.snapshot.offset_of(wrapper.start)
        reader, parent = Reader(buffer, start, self.snapshot.offset_of(wrapper.end)), self.path(start, "")
        nodes: list[tuple[str, Span]] = []
        blanks: list[tuple[str, Span]] = []
        while (token := reader.token()) is not None:
            end = reader.end_tag().end if token.kind is Kind.START else token.end
            step = token.name if token.kind in (Kind.START, Kind.EMPTY) else _LEAVES.get(token.kind, "text()")
            (nodes if token.text.strip(BLANKS) else blanks).append((parent + step, Span(buffer, token.start, end)))
        return nodes or blanks


def differences(first: Snapshot, second: Snapshot) -> Iterator[Difference]:
    old, new = Outline(first), Outline(second)
    numbers = first.version.number, second.version.number
    for mark in first.archive.marks:
        if isinstance(mark, Escape) or not all(map(mark.outer.covers, numbers)):
            continue
        if isinstance(mark, Respelt):
            before, after = map(mark.spelling, numbers)
            if before != after:
                start, end = first.offset_of(mark.start), second.offset_of(mark.start)
                path = new.path(end, Lexer(after).token(0).name)
                spans = Span(first.buffer, start, start + len(before)), Span(second.buffer, end, end + len(after))
                yield Difference(path, *spans)
        elif mark.own.covers(numbers[0]) and not mark.own.covers(numbers[1]):
            yield from (Difference(path, span, None) for path, span in old.nodes(mark))
        elif mark.own.covers(numbers[1]) and not mark.own.covers(numbers[0]):
            yield from (Difference(path, None, span) for path, span in new.nodes(mark))


class Age(NamedTuple):
    since: int
    changed: int | None
    """The last version in which something in the node changed."""
    where: str
    """The name of the element in which it did."""


def age(last: Snapshot, start: int, end: int) -> Age:
    """Of the element in this range of the last version."""
    first, final = last.start_of(start), last.end_of(end)
    since = 0
    latest: tuple[int, Wrapper | Respelt] | None = None
    for mark in last.archive.marks:
        if mark.start >= final:
            break
        if isinstance(mark, Wrapper) and mark.start < first < mark.end:
            since = mark.life.since
        elif mark.start >= first and not isinstance(mark, Escape):
            own = mark.own if isinstance(mark, Wrapper) else mark.spellings[-1].own
            bound = own.since if own.until == NOW else own.until
            if bound > (latest[0] if latest else since):
                latest = bound, mark
    if latest is None:
        return Age(since, None, "")
    offset = last.offset_of(latest[1].start)
    token = Reader(last.buffer, offset, end).token() if isinstance(latest[1], Respelt) else None
    return Age(since, latest[0], token.name if token else "".join(Outline(last).around(offset)[-1:]))
