"""Cancellation, progress and budgets for long work.

Long loops call `pulse()`. It does nothing unless the front end is `watching` the current thread,
in which case the watcher may show progress or raise `Cancelled`.
"""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain, count, islice
from typing import TypeVar

# Takes the share of the work that is done, where that is known.
Watcher = Callable[[float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_Item = TypeVar("_Item")


class Cancelled(BaseException):
    """The result is no longer wanted. Not an Exception, so that no error handler swallows it."""


class OutOfBudget(Exception):
    """A search stopped early: what it did not find may still exist."""


def pulse(done: float | None = None) -> None:
    watcher = _watcher.get()
    if watcher is not None:
        watcher(done)


def paced(items: Iterable[_Item], size: int = 512) -> Iterable[_Item]:
    """Let a loop over many items be cancelled, at little cost for each."""
    if isinstance(items, Sized) and len(items) <= size:
        return items
    rest = iter(items)

    def batch() -> list[_Item]:
        pulse()
        return list(islice(rest, size))

    return chain.from_iterable(iter(batch, []))


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def shielded() -> Iterator[None]:
    """Work that must not stop halfway, or that newer text would need all the same. Progress still shows."""
    outer = _watcher.get()

    def watcher(done: float | None) -> None:
        if outer is not None:
            with suppress(Cancelled, OutOfBudget):
                outer(done)

    with watching(watcher):
        yield


@contextmanager
def metered(pulses: int | None) -> Iterator[None]:
    """Raise OutOfBudget at a pulse once there have been so many."""
    outer = _watcher.get()
    budget = count()

    def watcher(_: float | None) -> None:
        if outer is not None:
            outer(None)
        if pulses is not None and next(budget) > pulses:
            raise OutOfBudget

    with watching(watcher):
        yield


class Budget:
    """A number of steps, so that a search stops at the same point on every machine."""

    def __init__(self, steps: int) -> None:
        self.left = steps

    def spend(self, steps: int = 1) -> None:
        before = self.left
        self.left -= steps
        if self.left < 0:
            raise OutOfBudget
        if before >> 8 != self.left >> 8:
            pulse()
