"""Let one process at a time change an archive. The system frees the lock of a process that dies."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hedgerow.text.files import UNREADABLE, FileError
from hedgerow.text.work import pulse

_RETRY_SECONDS = 0.05


@contextmanager
def locked(path: str) -> Iterator[None]:
    """Waits for the other writers. Raises FileError."""
    # The archive itself is replaced by each writer, so it cannot carry the lock.
    folder, name = os.path.split(os.path.realpath(path))
    lock = os.path.join(folder, f".{name}.lock")
    try:
        while (handle := _taken(lock)) is None:
            pulse()
            time.sleep(_RETRY_SECONDS)
    except OSError as error:
        raise FileError(UNREADABLE, f"it cannot be locked: {str(error.strerror).lower()}") from None
    try:
        yield
    finally:
        with suppress(OSError):
            os.unlink(lock)
        os.close(handle)


def _taken(lock: str) -> int | None:
    handle = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(BlockingIOError, PermissionError, FileNotFoundError):
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The writer before may have removed the file since it was opened here.
        if os.path.samestat(os.fstat(handle), os.stat(lock)):
            return handle
    os.close(handle)
    return None
