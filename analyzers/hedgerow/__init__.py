"""Hedgerow checks and mends XML. What this module exports is the whole public API."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from hedgerow.text.diagnostics import Diagnostic

if TYPE_CHECKING:
    from hedgerow.schema.resources import Store

__all__ = ["Diagnostic", "check"]

_Path = str | os.PathLike[str]
_COARSEST_TICK_NS = 2_000_000_000


def check(
    path: _Path,
    *,
    schemas: Iterable[_Path] = (),
    rules: Iterable[_Path] = (),
    catalogs: Iterable[_Path] = (),
    xsd_version: str | None = None,
    require_schema: bool = False,
    id_check: bool = True,
) -> list[Diagnostic]:
    """Check a document, or a schema file, as `hedgerow check` does.

    Whatever is wrong with the file, also that it cannot be read, comes back as a diagnostic.
    """
    from hedgerow.workspace.document import Workspace
    from hedgerow.workspace.opening import check_file
    from hedgerow.workspace.settings import Settings, locations

    if xsd_version not in (None, "1.0", "1.1"):
        raise ValueError(f"xsd_version must be '1.0', '1.1' or None, not {xsd_version!r}")
    flags = Settings(
        schemas=locations(schemas),
        rules=locations(rules),
        catalogs=locations(catalogs),
        xsd_version=xsd_version,
        require_schema=require_schema or None,
        id_check=None if id_check else False,
    )
    workspace, settled = Workspace(flags, folders=(os.getcwd(),), store=_store()), time.time_ns() - _COARSEST_TICK_NS
    given = os.fspath(path)
    names = {os.path.abspath(given): given}
    try:
        return [problem.diagnostic(lambda file: names.get(file, file)) for problem in check_file(workspace, given)]
    finally:
        workspace.store.forget_since(settled)


@cache
def _store() -> Store:
    """A script that checks many files compiles each schema once."""
    from hedgerow.schema.resources import Store

    return Store()
