"""The cache of remote schemas, and the only code that touches the network."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from typing import Any

from hedgerow.schema.locations import is_remote
from hedgerow.text import files
from hedgerow.text.limits import Limits
from hedgerow.text.wording import counted
from hedgerow.text.work import pulse


class DownloadError(Exception):
    pass


def cache_folder() -> str:
    from platformdirs import user_cache_dir

    return os.environ.get("HEDGEROW_CACHE") or user_cache_dir("hedgerow")


def cached_path(url: str) -> str:
    """Named by a hash, so that no URL can lead out of the cache or onto another's entry."""
    from hashlib import sha256

    return os.path.join(cache_folder(), "schemas", sha256(url.encode(errors="replace")).hexdigest())


def cached_urls() -> Iterator[str]:
    folder = os.path.join(cache_folder(), "schemas")
    for name in sorted(os.listdir(folder)) if os.path.isdir(folder) else ():
        if name.endswith(".url"):
            yield files.read_bytes(os.path.join(folder, name), 1 << 20).decode(errors="replace")


def download(url: str, bounds: Limits) -> None:
    """Fetch a file into the cache. If that fails, an older copy stays."""
    from http.client import HTTPException

    try:
        data = _fetch(url, bounds)
        path = cached_path(url)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        files.write(path + ".url", url.encode(errors="replace"))
        files.write(path, data)
    except (OSError, ValueError, HTTPException, files.FileError) as error:
        reason = getattr(error, "reason", error)
        raise (_too_slow(bounds) if isinstance(reason, TimeoutError) else DownloadError(str(reason))) from None


def _too_slow(bounds: Limits) -> DownloadError:
    return DownloadError(f"it took more than {counted(bounds.download_seconds, 'second')}")


def _fetch(url: str, bounds: Limits) -> bytes:
    from urllib.request import HTTPRedirectHandler, Request, build_opener

    deadline = time.monotonic() + bounds.download_seconds
    visited = [url]

    def check_time() -> None:
        pulse()
        if time.monotonic() > deadline:
            raise _too_slow(bounds)

    class Redirects(HTTPRedirectHandler):
        max_repeats = max_redirections = bounds.download_redirects + 1

        def redirect_request(self, request: Request, body: Any, code: int, text: str, headers: Any, to: str) -> Request:
            body.close()
            check_time()
            if len(visited) > bounds.download_redirects:
                raise DownloadError(f"it redirects more than {bounds.download_redirects} times")
            if not is_remote(to) or (request.type == "https" and not to.lower().startswith("https:")):
                raise DownloadError("it redirects to a less secure address")
            visited.append(to)
            return Request(to, headers=request.headers)

    if not is_remote(url):
        raise DownloadError("only http and https addresses are fetched")
    data = bytearray()
    request = Request(url, headers={"User-Agent": "Hedgerow"})
    with build_opener(Redirects).open(request, timeout=bounds.download_seconds) as response:
        while piece := response.read1(1 << 16):
            check_time()
            data += piece
            if len(data) > bounds.download_size:
                raise DownloadError(f"it is larger than {bounds.download_size:,} bytes")
        if response.length:
            raise DownloadError("the connection closed before the end of the file")
    return bytes(data)
