"""Complete the path of a file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import islice
from urllib.parse import quote

from hedgerow.assist.items import Category, Completion
from hedgerow.schema.locations import is_url, locate
from hedgerow.text.buffer import Buffer

_MOST_ENTRIES = 2_000


def file_paths(buffer: Buffer, start: int, offset: int, extensions: tuple[str, ...] = ()) -> Iterator[Completion]:
    """For a path that begins at `start`. The files with one of the `extensions`, if any are given."""
    folder, slash, typed = buffer.slice(start, offset).rpartition("/")
    location = locate(folder + slash or ".", buffer.path)
    if is_url(location) or not typed.isprintable():
        return
    try:
        with os.scandir(location) as listing:
            entries = sorted((each.is_dir(), each.name, each.path) for each in islice(listing, _MOST_ENTRIES))
    except (OSError, ValueError):
        return
    rest = buffer.slice(offset, offset + 200)
    end = offset + next((n for n, character in enumerate(rest) if character in "\"'/<>#? \t\r\n"), len(rest))
    for is_folder, name, path in entries:
        is_wanted = is_folder or not extensions or name.lower().endswith(extensions)
        if is_wanted and path != buffer.path and (typed.startswith(".") or not name.startswith(".")):
            category = Category.FOLDER if is_folder else Category.FILE
            text = as_reference(name) + "/" * is_folder
            yield Completion(name + "/" * is_folder, category, offset - len(typed), end, text, asks_again=is_folder)


def as_reference(path: str) -> str:
    """A path such that it can stand in any attribute, literal or snippet."""
    return "".join(each if each.isalpha() else quote(each, errors="surrogateescape") for each in path)


def relative_reference(location: str, base: str) -> str:
    """How the file `base` refers to a location."""
    if is_url(location):
        return quote(location, safe=":/?#@!()*+,;=%")
    try:
        path = location if is_url(base) else os.path.relpath(location, os.path.dirname(base))
    except ValueError:
        path = location
    reference = as_reference(path.replace(os.sep, "/"))
    return f"file:///{reference.lstrip('/')}" if os.path.isabs(path) else reference
