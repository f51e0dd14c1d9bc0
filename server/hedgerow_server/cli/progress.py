"""A progress bar on standard error, for work that has taken a while, and only in a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from hedgerow.text.wording import printable
from hedgerow.text.work import watching

_QUIET_SECONDS = 1.0
_EVERY_SECONDS = 0.1


@contextmanager
def progress(title: str) -> Iterator[None]:
    """The bar starts again with each pass over the file. Print results only after leaving."""
    due = time.monotonic() + _QUIET_SECONDS
    show: Callable[[float | None], None] | None = None

    def watcher(done: float | None) -> None:
        nonlocal due, show
        if time.monotonic() >= due:
            show = show or stack.enter_context(_bar(printable(title)))
            show(done)
            due = time.monotonic() + _EVERY_SECONDS

    with ExitStack() as stack:
        if sys.stderr.isatty():
            stack.enter_context(watching(watcher))
        yield


@contextmanager
def _bar(title: str) -> Iterator[Callable[[float | None], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=1)
        # A bar that is full would stop its clock.
        yield lambda done: bar.update(task, completed=None if done is None else min(done, 0.999))
