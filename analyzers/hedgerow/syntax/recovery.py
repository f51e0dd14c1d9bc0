"""Make broken nesting nest, the way the writer most likely meant it.

The input is the few tags that found no partner. Counting them by name tells a missing end tag from
a stray or a misspelt one. A missing end tag is then placed by what the schema lets the element
hold and by the indentation. The outcome depends on the text and the hints alone, never on the
order of edits.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgerow.syntax import codes
from hedgerow.syntax.blocks import Mend, Role, Tag
from hedgerow.syntax.layout import indentation, line_indentation
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem, Span

TEXT = "#text"
# May an element of the first name hold one of the second, or TEXT? None if the schema cannot tell.
Hints = Callable[[str, str], bool | None]

# Characters read to place one missing end tag, and all of them.
_REACH = 300_000
_TOTAL_REACH = 2_000_000
_ORPHAN_REACH = 20_000


@dataclass(slots=True)
class Recovery:
    mends: list[tuple[int, Mend]] = field(default_factory=list)
    """In document order."""
    problems: list[Problem] = field(default_factory=list)
    doubtful: list[tuple[int, int]] = field(default_factory=list)
    """Ranges whose nesting is a guess, so that complaints about their content would mislead."""
    gave_up: bool = False


class _Written(NamedTuple):
    start: int
    end: int
    name: str
    role: Role


def recover(
    buffer: Buffer,
    unpaired: list[Tag],
    tokens: Callable[[int], Iterator[Token]],
    hints: Hints | None,
    most: int,
) -> Recovery:
    if len(unpaired) > 4 * most:
        first = unpaired[0]
        message = f"{len(unpaired):,} tags have no partner, too many to make out the structure"
        problem = limits.DIAGNOSTICS.at(Span(buffer, first.start, first.start + first.length), message)
        return Recovery(problems=[problem], gave_up=True)
    starts = {block: block.start for block in {tag.block for tag in unpaired}}
    tags = [
        _Written(starts[t.block] + t.offset, starts[t.block] + t.offset + t.length, t.name, t.role) for t in unpaired
    ]
    return _Pairing(buffer, tokens, hints).run(tags)


class _Pairing:
    def __init__(self, buffer: Buffer, tokens: Callable[[int], Iterator[Token]], hints: Hints | None) -> None:
        self.buffer = buffer
        self.tokens = tokens
        self.holds: Hints = hints or (lambda parent, child: None)
        self.result = Recovery()
        self.closes: Counter[int] = Counter()
        self.skips: set[int] = set()
        self.reach_left = _TOTAL_REACH
        self.stack: list[_Written] = []
        self.open: Counter[str] = Counter()
        # Start tags minus end tags still to be explained, by name.
        self.surplus: Counter[str] = Counter()

    def run(self, tags: list[_Written]) -> Recovery:
        for tag in tags:
            self.surplus[tag.name] += -1 if tag.role is Role.CLOSE else 1
        overlapping = None
        for index, tag in enumerate(tags):
            following = tags[index + 1] if index + 1 < len(tags) else None
            if tag.role is Role.BROKEN and self.surplus[tag.name] > 0:
                self.surplus[tag.name] -= 1
                self.closes[tag.end] += 1
            elif tag.role is not Role.CLOSE:
                self.stack.append(tag)
                self.open[tag.name] += 1
            elif tag is not overlapping and self._end_tag(tag, following):
                overlapping = following
        while self.stack:
            self._unclosed(len(self.buffer))
        mends = [(offset, Mend.CLOSE) for offset in self.closes.elements()]
        mends += [(offset, Mend.SKIP) for offset in self.skips]
        self.result.mends = sorted(mends, key=lambda mend: (mend[0], mend[1] is Mend.SKIP))
        return self.result

    def _pop(self) -> _Written:
        self.open[self.stack[-1].name] -= 1
        return self.stack.pop()

    def _name(self, tag: _Written) -> Span:
        start = tag.start + self.buffer.slice(tag.start, tag.end).index(tag.name, 1)
        return Span(self.buffer, start, start + len(tag.name))

    def _end_tag(self, tag: _Written, following: _Written | None) -> bool:
        """Explain an end tag. True if that also explains the following one."""
        while self.stack and (top := self.stack[-1]).name != tag.name:
            extra = self.surplus[tag.name] < 0 or not self.open[tag.name]
            if extra and self.surplus[top.name] > 0:
                self._mismatch(tag, None)
                return False
            if extra:
                self._stray(tag)
                return False
            if following and self._overlap(tag, following):
                self._mismatch(tag, following)
                self._pop()
                return True
            self._unclosed(tag.start)
        if self.stack:
            self._pop()
        else:
            self._stray(tag)
        return False

    def _overlap(self, tag: _Written, following: _Written) -> bool:
        top = self.stack[-1]
        swapped = following.role is Role.CLOSE and following.name == top.name and self.stack[-2].name == tag.name
        return swapped and self.surplus[top.name] <= 0

    def _mismatch(self, tag: _Written, other_end: _Written | None) -> None:
        top = self._pop()
        if other_end is None:
            self.surplus[top.name] -= 1
            self.surplus[tag.name] += 1
        opening = self._name(top)
        message = f"</{tag.name}> does not match the start tag <{top.name}>"
        if other_end is not None:
            message = f"</{tag.name}> comes before </{top.name}>, but elements cannot overlap"
        else:
            # Either name may be the slip, so the start tag is not also blamed for being unknown.
            self.result.doubtful.append((opening.start, opening.end))
        note = Note(opening, "The start tag")
        other = self._name(other_end) if other_end else None
        self.result.problems.append(
            codes.MISMATCHED_END_TAG.at(self._name(tag), message, note, opening=opening, other_end=other)
        )

    def _stray(self, tag: _Written) -> None:
        self.surplus[tag.name] += 1
        self.skips.add(tag.start)
        orphans = self._orphans_start(tag)
        self.result.doubtful.append((orphans, tag.end))
        message = f"</{tag.name}> has no start tag"
        whole = Span(self.buffer, tag.start, tag.end)
        self.result.problems.append(codes.STRAY_END_TAG.at(self._name(tag), message, tag=whole, orphans=orphans))

    def _orphans_start(self, tag: _Written) -> int:
        """The earliest place where the lost start tag of a stray end tag can have been."""
        start = max(self.stack[-1].end if self.stack else 0, tag.start - _ORPHAN_REACH)
        before = self.buffer.slice(start, tag.start)
        sibling = before.rfind(f"</{tag.name}>")
        nests = self.holds(tag.name, tag.name)
        return start if sibling < 0 or nests else start + sibling + len(tag.name) + 3

    def _unclosed(self, limit: int) -> None:
        tag = self._pop()
        self.surplus[tag.name] -= 1
        parent = self.stack[-1] if self.stack else None
        while True:
            end, thief = self._find_end(tag, parent, limit)
            if thief is None:
                break
            parent, tag, limit = tag, thief, end
        self.closes[end] += 1
        if tag.role is Role.OPEN:
            message = f"<{tag.name}> has no end tag"
            self.result.problems.append(codes.UNCLOSED_ELEMENT.at(self._name(tag), message, end=end))

    def _find_end(self, tag: _Written, parent: _Written | None, limit: int) -> tuple[int, _Written | None]:
        """Where an element ends. If a child of the same name took its end tag: that tag's start, and the child."""
        if parent is None and limit - tag.end > _REACH:
            return limit, None
        own = line_indentation(self.buffer, tag.start)
        indented = parent is not None and own != line_indentation(self.buffer, parent.start)
        end = tag.end
        has_text = False
        for first, last in self._children(tag.end, limit):
            if first is None or last is None:
                # Out of reach: a long element, unless nothing at all is known about it.
                return (limit if indented or self.holds(tag.name, TEXT) is not None else tag.end), None
            if first.kind in (Kind.TEXT, Kind.CDATA) and first.text.strip(BLANKS):
                if parent and self.holds(tag.name, TEXT) is False and self.holds(parent.name, TEXT):
                    return end, None
                has_text = True
            elif first.kind in (Kind.START, Kind.EMPTY):
                if parent and self._is_sibling(first, tag, parent, own if indented else None, has_text):
                    return end, None
                if first.name == tag.name and last.text and self._took_end_tag(first, last, own):
                    return last.start, _Written(first.start, first.end, first.name, Role.OPEN)
            else:
                continue
            end = last.end
        return end, None

    def _is_sibling(self, child: Token, tag: _Written, parent: _Written, own: str | None, has_text: bool) -> bool:
        inside, beside = self.holds(tag.name, child.name), self.holds(parent.name, child.name)
        if inside is False and beside is not False:
            return True
        if inside and beside is False:
            return False
        indent = indentation(self.buffer, child.start)
        if own is not None and indent is not None:
            return len(indent) <= len(own)
        return child.name == tag.name or (inside is None and has_text)

    def _took_end_tag(self, first: Token, last: Token, own: str) -> bool:
        return indentation(self.buffer, last.start) == own != line_indentation(self.buffer, first.start)

    def _children(self, start: int, limit: int) -> Iterator[tuple[Token | None, Token | None]]:
        """The first and last token of each node from `start` on, then (None, None) if out of reach."""
        depth = 0
        first = None
        for token in self.tokens(start):
            if token.start >= limit:
                return
            self.reach_left -= len(token.text)
            if token.start - start > _REACH or self.reach_left < 0:
                yield None, None
                return
            first = token if depth == 0 else first
            depth += (token.kind is Kind.START) - (token.kind is Kind.END and token.start not in self.skips)
            supplied = self.closes.get(token.end, 0)
            depth -= supplied
            if depth <= 0:
                depth = 0
                yield first, Token(Kind.END, token.end, "") if supplied else token
