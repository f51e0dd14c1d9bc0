"""A location is an absolute file path, or a URL for anything that is not a local file."""

import os
import re
from urllib.parse import unquote, urljoin, urlsplit

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
# The system's calls raise ValueError on these, where such a file should simply not be found.
_NOT_IN_A_PATH = re.compile("[\0\ud800-\udc7f\udd00-\udfff]")


def is_url(location: str) -> bool:
    return bool(_SCHEME.match(location))


def is_remote(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def locate(reference: str, base: str = "") -> str:
    """Where a reference that stands in the file `base` leads. A trailing slash is kept."""
    try:
        if is_url(base) and not is_url(reference):
            return urljoin(base, reference)
        if reference.lower().startswith("file:"):
            return _file_path(reference, base)
    except ValueError:
        return reference
    if is_url(reference):
        return reference
    names = (_NOT_IN_A_PATH.sub("\ufffd", each) for each in (reference, unquote(reference)))
    written, unescaped = (os.path.join(os.path.dirname(base), each) for each in names)
    path = written if written == unescaped or os.path.exists(written) else unescaped
    return os.path.abspath(path) + (os.sep if reference.endswith("/") else "")


def _file_path(url: str, base: str) -> str:
    parts = urlsplit(url)
    if parts.netloc not in ("", "localhost"):
        return url
    path = parts.path[1:] if os.name == "nt" and re.match("/[A-Za-z](:|%3[Aa])", parts.path) else parts.path
    return locate(path if os.path.isabs(unquote(path)) else "./" + path, "" if is_url(base) else base)


def is_under(path: str, folder: str) -> bool:
    """Whether a file is in a folder once links are followed."""
    path, folder = (os.path.normcase(os.path.realpath(each)) for each in (path, folder))
    return path.startswith(folder.rstrip(os.sep) + os.sep)


def short_name(location: str) -> str:
    return re.split(r"[/\\]", location.rstrip("/"))[-1]
