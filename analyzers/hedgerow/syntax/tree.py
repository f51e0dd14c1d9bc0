"""The structure of a document, kept up to date edit by edit.

The tree is the buffer cut into blocks, plus the mends with which recovery makes its tags nest.
It stores no nodes: `nodes.py` makes them where they are asked for. After any edits, tokens and
mends equal those of a tree built from the same text; only the cuts between blocks may differ.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

from hedgerow.syntax.blocks import Block, Blocks, Mend, Role, Tag, pair_by_depth
from hedgerow.syntax.names import NAME, SPACE
from hedgerow.syntax.recovery import Hints, Recovery, recover
from hedgerow.syntax.tokens import ATTRIBUTES, LOOKAHEAD, Kind, Lexer, Token
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.text.work import pulse

BLOCK_SIZE = 6000

# The next tag. After a start tag it passes over leaf elements, which cannot unbalance anything, and takes the
# end tag if that follows. The last group that matched tells which it was.
_NEXT_TAG = re.compile(
    rf"[^<]*+(?:<({NAME}){ATTRIBUTES}(?:/>|>()[^<]*+(?:<({NAME}){ATTRIBUTES}(?:/>|>[^<]*+</\3>)[^<]*+)*(?:</\1>|()))"
    rf"|(</({NAME}){SPACE}*+>)|(<))?"
)
_OPENS, _CLOSES, _IRREGULAR = 4, 5, 7
_REFERENCE = re.compile(rf"&({NAME});")


class Observer(Protocol):
    def block_changed(self, block: Block) -> None: ...

    def block_removed(self, block: Block) -> None: ...


@dataclass(slots=True)
class _Scan:
    start: int
    end: int
    tags: list[tuple[int, int, str, Role]] = field(default_factory=list)
    awaits: set[str] = field(default_factory=set)


class Tree:
    def __init__(self, buffer: Buffer, block_size: int = BLOCK_SIZE) -> None:
        self.buffer = buffer
        self.observers: list[Observer] = []
        self.entity_uses: Counter[str] = Counter()
        """How often each entity is referred to; comments and the like are counted too."""
        self.recovery = Recovery()
        self._block_size = block_size
        self._awaiting: set[Block] = set()
        self._mended: set[Block] = set()
        first = Block(len(buffer))
        self.blocks = Blocks(first)
        self._rescan(first, edited=True)

    def edit(self, edit: Edit, result: Buffer | None = None) -> None:
        """Apply an edit; `result` is the edited buffer, if the caller has it. Call `mend` before reading."""
        old = self.buffer
        self.buffer = old.replace(edit.start, edit.end, edit.text) if result is None else result
        # The character before the edit picks the block, so that every block keeps its opening `<`.
        block, start = self.blocks.at(max(0, edit.start - 1))
        while start + block.length < edit.end:
            self._absorb_next(block)
        block.length += edit.growth
        block.changed()
        if not block.length and len(self.buffer):
            self._absorb_next(block)
        for other in self._looking_at(block, start, edit, old):
            if other.parent is not None:
                self._rescan(other, edited=False)
        if block.parent is not None:
            self._rescan(block, edited=True)

    def mend(self, hints: Hints | None, most: int) -> None:
        """Decide how broken nesting is read. Gives up past `most` faults."""
        self.recovery = recover(self.buffer, self.blocks.unpaired, self.written_tokens, hints, most)
        mends: dict[Block, list[tuple[int, Mend]]] = defaultdict(list, {block: [] for block in self._mended})
        for offset, mend in self.recovery.mends:
            block, start = self.blocks.at(offset - (mend is Mend.CLOSE))
            mends[block].append((offset - start, mend))
        self._mended = {block for block, wanted in mends.items() if wanted}
        for block, wanted in mends.items():
            if block.mends != tuple(wanted):
                block.mends = tuple(wanted)
                block.outline = pair_by_depth(_tags(block, block.start, self.block_tokens(block, block.start)))
                self._announce(block)

    def written_tokens(self, offset: int = 0) -> Iterator[Token]:
        """The tokens from a token's start on, exactly as written."""
        for block, start in self._blocks_from(offset):
            yield from self._lexer(block, start).tokens(max(0, offset - start))

    def block_tokens(self, block: Block, start: int, at: int = 0) -> Iterator[Token]:
        """A block's tokens from the one at `at` in it, as mended: supplied end tags are empty, stray ones are junk."""
        mends = [(offset, mend) for offset, mend in reversed(block.mends) if offset - (mend is Mend.CLOSE) >= at]
        for token in self._lexer(block, start).tokens(at):
            if mends and mends[-1] == (token.start - start, Mend.SKIP):
                mends.pop()
                token.kind = Kind.JUNK
            yield token
            while mends and mends[-1] == (token.end - start, Mend.CLOSE):
                mends.pop()
                yield Token(Kind.END, token.end, "")

    def locate(self, offset: int) -> tuple[list[Tag], Token | None]:
        """The start tags that are open before the token at `offset`, outermost first, and that token."""
        block, start = self.blocks.at(offset)
        tags = block.open_before()
        at = 0
        if not block.mends:
            # Skim up to the last `<`, unless it turns out to be inside a comment or the like.
            lexer = self._lexer(block, start)
            stop = max(0, lexer.text.rfind("<", 0, offset - start + 1))
            if (scan := _scan(lexer, 0, stop)).end == stop:
                at = stop
                tags += [Tag(block, first, end - first, name, role) for first, end, name, role in scan.tags]
        for token in self.block_tokens(block, start, at):
            if token.end > offset:
                return pair_by_depth(tags), token
            tags += _tags(block, start, [token])
        return pair_by_depth(tags), None

    def first_reference(self, entity: str) -> int:
        """The offset of the first reference to an entity that is in `entity_uses`."""
        block, start = next(pair for pair in self._blocks_from(0) if entity in pair[0].entities)
        return start + self._lexer(block, start).text.index(f"&{entity};")

    def _lexer(self, block: Block, start: int) -> Lexer:
        return Lexer(self.buffer.slice(start, start + block.length), start)

    def _blocks_from(self, offset: int) -> Iterator[tuple[Block, int]]:
        block: Block | None
        block, start = self.blocks.at(offset)
        while block is not None:
            yield block, start
            start += block.length
            block = block.following()

    def _looking_at(self, block: Block, start: int, edit: Edit, old: Buffer) -> list[Block]:
        """The earlier blocks whose tokens may depend on the edited text, in order."""
        found = {}
        earlier, offset = block, start
        while offset + LOOKAHEAD >= edit.start and (previous := earlier.preceding()) is not None:
            earlier, offset = previous, offset - previous.length
            found[earlier] = offset
        if self._awaiting:
            around = old.slice(edit.start - 3, edit.end + 3)
            around += " " + self.buffer.slice(edit.start - 3, edit.start + len(edit.text) + 3)
            for other in self._awaiting:
                if any(marker in around for marker in other.awaits) and other.start < start:
                    found[other] = other.start
        return sorted(found, key=found.__getitem__)

    def _absorb_next(self, block: Block) -> None:
        following = block.following()
        assert following is not None
        block.length += following.length
        block.changed()
        self.blocks.remove(following)
        self._count_entities(following, {})
        self._awaiting.discard(following)
        self._mended.discard(following)
        for observer in self.observers:
            observer.block_removed(following)

    def _rescan(self, block: Block, edited: bool) -> None:
        """Scan a block again, taking in the next ones until a token starts where one of them started."""
        start = block.start
        margin = LOOKAHEAD
        while True:
            text = self.buffer.slice(start, start + block.length + margin)
            scans = self._scan_all(text, block.length)
            if start + len(text) < len(self.buffer) and any(scan.awaits for scan in scans):
                margin *= 32
            elif scans[-1].end > block.length:
                # Growing by half at least keeps the retries few when a new comment covers many blocks.
                wanted = min(max(scans[-1].end, block.length * 3 // 2), len(self.buffer) - start)
                while block.length < wanted:
                    self._absorb_next(block)
                edited = True
            else:
                break
        if not edited:
            return
        for index, scan in enumerate(scans):
            if index:
                previous, block = block, Block()
                self.blocks.insert_after(previous, block)
            self._fill(block, scan, text)

    def _scan_all(self, text: str, length: int) -> list[_Scan]:
        lexer = Lexer(text)
        scans: list[_Scan] = []
        at = 0
        while at < length or not scans:
            stop = length if length - at < 2 * self._block_size else at + self._block_size
            scans.append(_scan(lexer, at, stop))
            at = scans[-1].end
            if len(scans) % 64 == 0:
                pulse(at / len(text))
        return scans

    def _fill(self, block: Block, scan: _Scan, text: str) -> None:
        block.length = scan.end - scan.start
        block.unpaired = [Tag(block, at - scan.start, end - at, name, role) for at, end, name, role in scan.tags]
        block.outline = pair_by_depth(block.unpaired)
        block.mends = ()
        block.awaits = frozenset(scan.awaits)
        if block.awaits:
            self._awaiting.add(block)
        else:
            self._awaiting.discard(block)
        refers = text.find("&", scan.start, scan.end) >= 0
        self._count_entities(block, Counter(_REFERENCE.findall(text, scan.start, scan.end)) if refers else {})
        self._announce(block)

    def _count_entities(self, block: Block, entities: dict[str, int]) -> None:
        if entities != block.entities:
            self.entity_uses.update(entities)
            self.entity_uses -= Counter(block.entities)
            block.entities = entities

    def _announce(self, block: Block) -> None:
        block.changed()
        for observer in self.observers:
            observer.block_changed(block)


def _tags(block: Block, start: int, tokens: Iterable[Token]) -> Iterator[Tag]:
    for token in tokens:
        if token.kind in (Kind.START, Kind.END):
            role = Role.OPEN if token.kind is Kind.START else Role.CLOSE
            yield Tag(block, token.start - start, len(token.text), token.name, role)


def _scan(lexer: Lexer, at: int, stop: int) -> _Scan:
    """Find the unpaired tags from `at` up to the first token that starts with `<` at or after `stop`."""
    text = lexer.text
    scan = _Scan(at, at)
    tags = scan.tags

    def close(start: int, end: int, name: str) -> None:
        if tags and tags[-1][2] == name and tags[-1][3] is Role.OPEN:
            tags.pop()
        else:
            tags.append((start, end, name, Role.CLOSE))

    while at < len(text) and (at < stop or text[at] != "<"):
        limit = text.find("<", max(at, stop)) % (len(text) + 1)
        for match in _NEXT_TAG.finditer(text, at, limit):
            group = match.lastindex
            if group == _OPENS:
                tags.append((match.start(1) - 1, match.start(2), match[1], Role.OPEN))
            elif group == _CLOSES:
                close(match.start(_CLOSES), match.end(), match[6])
            elif group == _IRREGULAR:
                token = lexer.token(match.start(_IRREGULAR))
                if token.kind is Kind.START:
                    tags.append((token.start, token.end, token.name, Role.BROKEN))
                elif token.kind is Kind.END:
                    close(token.start, token.end, token.name)
                elif token.awaits is not None:
                    scan.awaits.add(token.awaits)
                at = token.end
                break
        else:
            at = limit
    scan.end = at
    return scan
