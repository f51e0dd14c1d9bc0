"""Which external files may be read, where they are, and which ones a result depends on.

Every schema language reads files through a `Resolver`, so catalogs, unsaved editor text, the
download cache and the trust rules apply to all alike.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

from hedgerow.schema import codes, downloads
from hedgerow.schema.catalogs import Catalog, Catalogs, entries_of
from hedgerow.schema.locations import is_remote, is_under, is_url, locate
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.names import local_of
from hedgerow.syntax.parse import parse
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits
from hedgerow.text.wording import printable

_MOST_CACHED = 48
# Events that a result can depend on, as it does on files. No path has such a name.
RETRY = "\0retry"
"""The user asks for the downloads that failed. They are not tried again at each check."""
NEW_FILES = "\0files"
"""A file may have come or gone, which matters to whatever listed a folder."""
_Result = TypeVar("_Result")


@dataclass(frozen=True, slots=True)
class Policy:
    catalogs: tuple[str, ...] = ()
    folders: tuple[str, ...] = ()
    """Where text for a document may come from."""
    trusted: bool = True
    download: bool = False
    limits: Limits = Limits()  # noqa: RUF009


class Store:
    """Files as they are now, and results that stay good until a file that they read changes."""

    def __init__(self) -> None:
        self.unsaved: dict[str, Buffer] = {}
        """The text of files that are open in an editor, by path."""
        self.results: dict[Hashable, tuple[object, dict[str, object], dict[str, str]]] = {}
        self.events = {RETRY: 0, NEW_FILES: 0}
        """How often each has happened."""

    def stamp(self, path: str) -> object:
        """Equal as long as the file is the same, or stays missing."""
        if path in self.events:
            return self.events[path]
        if (buffer := self.unsaved.get(path)) is not None:
            return buffer
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino

    def is_current(self, stamps: dict[str, object]) -> bool:
        return all(self.stamp(path) == stamp for path, stamp in list(stamps.items()))

    def forget_since(self, time_ns: int) -> None:
        """Drop what rests on files that were written after this time.

        File times are coarse, so a program can change a file that it has just written without changing its stamp.
        """
        for key, (_, stamps, _) in list(self.results.items()):
            if any(isinstance(each, tuple) and max(each[:2]) > time_ns for each in list(stamps.values())):
                self.results.pop(key, None)


class Resolver:
    def __init__(self, store: Store, policy: Policy) -> None:
        self.store = store
        self.policy = policy
        self.stamps: dict[str, object] = {}
        """Each file that was read or looked for."""
        self.broken_catalogs: dict[str, str] = {}
        """Why each one cannot be read."""
        self.read_content = False
        self._catalogs: dict[str, Catalog] = {}
        self.catalogs = Catalogs(policy.catalogs, self.catalog)

    def depend_on(self, path: str) -> None:
        """For an event, or a file that is read in another way. Call it before reading."""
        self.stamps.setdefault(path, self.store.stamp(path))

    def cached(self, key: Hashable, make: Callable[[Resolver], _Result]) -> _Result:
        """A shared result, made anew if a file that `make` read through its resolver has changed."""
        results = self.store.results
        # Documents in different folders share a result, unless the folders had a say in it.
        shared, private = (key, replace(self.policy, folders=())), (key, self.policy)
        key = private if private in results else shared
        entry = results.pop(key, None)
        if entry is None or not self.store.is_current(entry[1]):
            inner = Resolver(self.store, self.policy)
            entry = make(inner), inner.stamps, inner.broken_catalogs
            key = private if inner.read_content else shared
        results[key] = entry
        for oldest in list(results)[:-_MOST_CACHED]:
            results.pop(oldest, None)
        self.stamps.update(entry[1])
        self.broken_catalogs.update(entry[2])
        return entry[0]  # type: ignore[return-value]

    def load(self, address: Address, *, content: bool = False) -> Buffer:
        """Read a schema module, or, with stricter trust, `content` for a document. Raises Unavailable."""
        self.read_content |= content
        mapped = self.mapped(address)
        location = mapped or locate(address.system_id, address.base)
        shown = printable(address.system_id if not mapped else location)
        if content and not self.policy.trusted:
            raise Unavailable(codes.FORBIDDEN, f"'{shown}' is not read in an untrusted workspace")
        if is_remote(location):
            return self._remote(location, may_fetch=not address.derived and not (content and not mapped))
        if is_url(location):
            raise Unavailable(codes.NOT_FOUND, f"No catalog has an entry for '{shown}'")
        if not mapped and is_remote(address.base):
            raise Unavailable(codes.FORBIDDEN, f"A downloaded file cannot refer to the local file '{shown}'")
        if content and not mapped and not any(is_under(location, folder) for folder in self.policy.folders):
            raise Unavailable(codes.FORBIDDEN, f"'{shown}' is outside the workspace, so it is not read")
        return self.read(location, shown)

    def is_users_own(self, path: str) -> bool:
        """Whether a file is in the workspace, so that a change to it may be offered."""
        return (
            not is_url(path) and any(is_under(path, each) for each in self.policy.folders) and os.access(path, os.W_OK)
        )

    def mapped(self, address: Address) -> str | None:
        """Where a catalog sends an address."""
        if found := self.catalogs.external_id(address.public_id, address.system_id):
            return found
        absolute = locate(address.system_id, address.base) if is_url(address.base) else address.system_id
        if absolute != address.system_id and (found := self.catalogs.external_id(None, absolute)):
            return found
        return self.catalogs.uri(absolute)

    def read(self, path: str, shown: str = "") -> Buffer:
        """A local file, with no look-up and no questions asked."""
        stamp = self.stamps[path] = self.store.stamp(path)
        if isinstance(stamp, Buffer):
            return stamp
        try:
            return files.read(path, self.policy.limits.file_size)[0]
        except files.FileError as error:
            code = codes.NOT_FOUND if error.code in (files.UNREADABLE, files.BINARY) else error.code
            raise Unavailable(code, f"'{shown or printable(path)}' cannot be read: {error}") from None

    def catalog(self, path: str) -> Catalog:
        if path not in self._catalogs:
            self._catalogs[path] = self.cached(("catalog", path), lambda inner: inner._read_catalog(path))
        return self._catalogs[path]

    def _read_catalog(self, path: str) -> Catalog:
        try:
            found = _parse_catalog(self.read(path).text, path, self.policy.limits)
        except Unavailable as error:
            found = f"The catalog {error}"
        if isinstance(found, str):
            self.broken_catalogs[path] = found
            return {}
        return found

    def _remote(self, url: str, may_fetch: bool) -> Buffer:
        path = downloads.cached_path(url)
        if not os.path.exists(path):
            self.stamps[path] = None
            if not may_fetch:
                raise Unavailable(codes.FORBIDDEN, "This address is not a schema's own, so it is never fetched")
            if not (self.policy.download and self.policy.trusted):
                raise Unavailable(codes.REMOTE, f"{printable(url)} is in no catalog and has not been downloaded", url)
            try:
                downloads.download(url, self.policy.limits)
            except downloads.DownloadError as error:
                self.depend_on(RETRY)
                raise Unavailable(codes.REMOTE, f"{printable(url)} cannot be downloaded: {error}", url) from None
        return Buffer(self.read(path, url).text, url)


@lru_cache(maxsize=64)
def _parse_catalog(text: str, path: str, bounds: Limits) -> Catalog | str:
    """The entries, or why there are none."""
    root, problems = parse(Buffer(text, path), bounds)
    if problems or root is None or local_of(root.name) != "catalog":
        why = f"line {problems[0].span.line}: {problems[0].message}" if problems else "its root is not <catalog>"
        return f"The catalog '{printable(path)}' is ignored ({why})"
    return entries_of(root, path)
