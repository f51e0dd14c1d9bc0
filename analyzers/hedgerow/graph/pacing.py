"""Let a loop over many nodes be cancelled, at little cost for each."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from itertools import chain, islice
from typing import TypeVar

from hedgerow.text.work import pulse

_Item = TypeVar("_Item")


def paced(items: Iterable[_Item], size: int = 512) -> Iterable[_Item]:
    if isinstance(items, Sized) and len(items) <= size:
        return items
    rest = iter(items)

    def batch() -> list[_Item]:
        pulse()
        return list(islice(rest, size))

    return chain.from_iterable(iter(batch, []))
