"""Run one job on many files: here, in several processes, or on a Dask cluster.

A job prints as it would alone. Its output is captured and shown in the order of the files, so the
result does not depend on how the work was shared out. No file stops the run, not even by killing its worker.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps
from math import inf
from typing import Any, TypeVar

import click

from hedgerow.workspace.document import Workspace
from hedgerow_server.cli.frame import STANDARD_INPUT
from hedgerow_server.cli.progress import progress
from hedgerow_server.cli.workers import Job, Outcome, Task, guarded, in_processes, on_cluster

# Below both, starting workers costs more than they save.
_MANY_FILES = 24
_MANY_BYTES = 1_000_000
_Result = TypeVar("_Result")


@dataclass(frozen=True, slots=True)
class Batch:
    workspace: Workspace
    jobs: int | None
    scheduler: str | None

    def run(self, job: Job[_Result], paths: list[str], failure: _Result) -> Iterator[_Result]:
        """The job's results in order; `failure` for a file on which it could not run. It must be picklable."""
        jobs = min(len(paths), self.jobs or (_cores() if _is_much(paths) else 1))
        if len(paths) == 1 and not self.scheduler:
            with progress(paths[0]):
                result = guarded(job, self.workspace, paths[0], failure)
            yield result
            return
        task = Task.here(job, self.workspace, failure)
        outcomes: Iterator[Outcome[_Result]]
        if STANDARD_INPUT in paths or (jobs < 2 and not self.scheduler):
            outcomes = (task.on(self.workspace, path) for path in paths)
        else:
            outcomes = on_cluster(task, paths, self.scheduler) if self.scheduler else in_processes(task, paths, jobs)
        with _Counter(len(paths)) as counter:
            for outcome in outcomes:
                counter.step(must_clear=bool(outcome.out or outcome.err))
                outcome.show()
                yield outcome.result


class _Counter:
    """One line in a terminal that says how many files are done. It makes way for their output."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._done = 0
        self._line = ""
        self._due = time.monotonic() + 1 if sys.stderr.isatty() else inf

    def __enter__(self) -> _Counter:
        return self

    def __exit__(self, *_: object) -> None:
        self._show("")

    def step(self, must_clear: bool) -> None:
        self._done += 1
        if must_clear:
            self._show("")
        elif time.monotonic() > self._due:
            self._due = time.monotonic() + 0.1
            self._show(f"{self._done:,} of {self._total:,} files")

    def _show(self, line: str) -> None:
        if line != self._line:
            click.echo(f"\r{line:{len(self._line)}}\r", nl=False, err=True)
            self._line = line


def with_batch(command: Callable[..., None]) -> Callable[..., None]:
    """Add --jobs and --scheduler. It goes below `with_workspace`, and hands the command a `batch`."""

    @click.option("-j", "--jobs", type=click.IntRange(1), metavar="N", help="Processes to use. Default: one a core.")
    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which must see the same files.")
    @wraps(command)
    def run(workspace: Workspace, jobs: int | None, scheduler: str | None, **options: Any) -> None:
        command(batch=Batch(workspace, jobs, scheduler), **options)

    return run


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_much(paths: list[str]) -> bool:
    return len(paths) >= _MANY_FILES or sum(os.path.getsize(p) for p in paths if os.path.isfile(p)) > _MANY_BYTES
