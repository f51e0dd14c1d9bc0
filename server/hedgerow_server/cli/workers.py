"""The processes and clusters that run a batch. A worker keeps one workspace, so it compiles each schema once."""

from __future__ import annotations

import io
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from typing import Generic, TypeVar

from hedgerow.text.wording import printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.settings import Settings
from hedgerow_server.cli.frame import CannotRun, Stop, cause

_Result = TypeVar("_Result")
Job = Callable[[Workspace, str], _Result]

_LARGEST_CHUNK = 50
_VARIABLES = ("XML_CATALOG_FILES", "HEDGEROW_CACHE", "NO_COLOR")
_CONNECT_SECONDS = 10

# The working folder, the environment and the output streams belong to the whole process.
_lock = threading.Lock()
_workspaces: dict[bytes, Workspace] = {}


@dataclass(frozen=True, slots=True)
class Outcome(Generic[_Result]):
    result: _Result
    out: bytes = b""
    err: bytes = b""

    def show(self) -> None:
        for stream, data in ((sys.stdout, self.out), (sys.stderr, self.err)):
            if data:
                stream.flush()
                stream.buffer.write(data)
                stream.buffer.flush()


class _Capture(io.TextIOWrapper):
    def __init__(self, encoding: str, is_terminal: bool) -> None:
        self.data = io.BytesIO()
        super().__init__(self.data, encoding, "backslashreplace", write_through=True)
        self._is_terminal = is_terminal

    def isatty(self) -> bool:
        return self._is_terminal


def guarded(job: Job[_Result], workspace: Workspace, path: str, failure: _Result) -> _Result:
    try:
        return job(workspace, path)
    except Stop as error:
        error.show()
    except BrokenPipeError:
        raise
    except Exception as error:
        CannotRun(f"'{path}' made Hedgerow fail: {cause(error)}").show()
    return failure


@dataclass(frozen=True, slots=True)
class Task(Generic[_Result]):
    """A job, with all of this process's surroundings that it depends on."""

    job: Job[_Result]
    failure: _Result
    flags: Settings
    folder: str
    variables: dict[str, str | None]
    streams: tuple[tuple[str, bool], ...]
    run: bytes

    @staticmethod
    def here(job: Job[_Result], workspace: Workspace, failure: _Result) -> Task[_Result]:
        streams = tuple((each.encoding or "utf-8", each.isatty()) for each in (sys.stdout, sys.stderr))
        variables = {name: os.environ.get(name) for name in _VARIABLES}
        return Task(job, failure, workspace.flags, os.getcwd(), variables, streams, os.urandom(16))

    def on(self, workspace: Workspace, path: str) -> Outcome[_Result]:
        out, err = (_Capture(*each) for each in self.streams)
        with redirect_stdout(out), redirect_stderr(err):
            result = guarded(self.job, workspace, path, self.failure)
        return Outcome(result, out.data.getvalue(), err.data.getvalue())

    def lost(self, path: str) -> Outcome[_Result]:
        message = printable(f"Error: The worker for '{path}' died, perhaps for lack of memory.") + "\n"
        return Outcome(self.failure, err=message.encode(self.streams[1][0], "backslashreplace"))


def _work(task: Task[_Result], paths: list[str]) -> list[Outcome[_Result]]:
    with _lock:
        os.chdir(task.folder)
        for name, value in task.variables.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        if task.run not in _workspaces:
            _workspaces.clear()
            _workspaces[task.run] = Workspace(task.flags, folders=(task.folder,))
        return [task.on(_workspaces[task.run], path) for path in paths]


def _chunks(paths: list[str], workers: int) -> list[list[str]]:
    size = max(1, min(_LARGEST_CHUNK, len(paths) // (8 * workers)))
    return [paths[start : start + size] for start in range(0, len(paths), size)]


def in_processes(task: Task[_Result], paths: list[str], jobs: int) -> Iterator[Outcome[_Result]]:
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    def alone(path: str) -> Outcome[_Result]:
        with ProcessPoolExecutor(1) as pool:
            try:
                return pool.submit(_work, task, [path]).result()[0]
            except BrokenProcessPool:
                return task.lost(path)

    chunks = _chunks(paths, jobs)
    finished: dict[int, list[Outcome[_Result]]] = {}
    done = 0
    while done < len(chunks):
        pool = ProcessPoolExecutor(jobs)
        futures = {}
        try:
            for number in range(done, len(chunks)):
                if number not in finished:
                    futures[number] = pool.submit(_work, task, chunks[number])
            while done < len(chunks):
                outcomes = finished.pop(done, None) or futures.pop(done).result()
                done += 1
                yield from outcomes
        except BrokenProcessPool:
            # The pool does not say whose worker died. The first unfinished files go alone, and the rest start over.
            finished |= {n: each.result() for n, each in futures.items() if each.done() and not each.exception()}
            yield from finished.pop(done, None) or map(alone, chunks[done])
            done += 1
        finally:
            pool.shutdown(cancel_futures=True)


def on_cluster(task: Task[_Result], paths: list[str], address: str) -> Iterator[Outcome[_Result]]:
    """Dask runs a chunk again if its worker dies. One that keeps killing workers is split up."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise CannotRun("--scheduler needs Dask: install Hedgerow with its extra 'cluster'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CannotRun(f"There is no Dask scheduler at '{address}': {error}") from None

    def results(chunks: list[list[str]]) -> Iterator[Outcome[_Result]]:
        futures = [client.submit(_work, task, chunk, pure=False) for chunk in chunks]
        for chunk, future in zip(chunks, futures, strict=True):
            try:
                yield from future.result()
            except KilledWorker:
                yield from results([[path] for path in chunk]) if chunk[1:] else [task.lost(chunk[0])]
            except (OSError, ImportError) as error:
                raise CannotRun(f"A worker lacks Hedgerow or this folder: {error}") from None
            future.release()

    with client:
        yield from results(_chunks(paths, max(1, len(client.nthreads()))))
