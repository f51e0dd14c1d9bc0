"""Which blocks a pass over a document must read again after edits. Validation and rules both go by this.

A dirty block is read from the stack that the block before it left, and so are the blocks after it until the
stacks agree. The work can be cancelled between blocks, and goes on later.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Protocol, TypeVar

from hedgerow.syntax.blocks import Block
from hedgerow.text.buffer import Buffer
from hedgerow.text.work import pulse

_Stack = TypeVar("_Stack")
_Saved_co = TypeVar("_Saved_co", covariant=True)


class _Outcome(Protocol[_Saved_co]):
    @property
    def entry(self) -> _Saved_co: ...

    @property
    def exit(self) -> _Saved_co: ...


def due_blocks(
    buffer: Buffer,
    dirty: set[Block],
    outcomes: Mapping[Block, _Outcome[_Stack]],
    first_stack: _Stack,
    agree: Callable[[_Stack, _Stack], bool],
) -> Iterator[tuple[Block, int, str, _Stack]]:
    """Each with its start, its text and the stack before it. The caller stores its outcome before asking for more."""
    for start, first in sorted((block.start, block) for block in dirty):
        block: Block | None = first
        previous = first.preceding() if first in dirty else None
        entry = first_stack if previous is None else outcomes[previous].exit
        while block is not None and block in dirty:
            pulse(start / (len(buffer) or 1))
            yield block, start, buffer.slice(start, start + block.length), entry
            dirty.discard(block)
            start, entry, block = start + block.length, outcomes[block].exit, block.following()
            if block is not None and not (block in outcomes and agree(outcomes[block].entry, entry)):
                dirty.add(block)
