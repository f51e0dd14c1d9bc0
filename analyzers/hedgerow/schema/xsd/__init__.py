"""XSD 1.0 and 1.1, compiled to the one grammar. `reading.py` shows the stages."""

from __future__ import annotations

from hedgerow.schema.grammar import Compiled
from hedgerow.schema.resources import Resolver
from hedgerow.text.buffer import Buffer


def compile_xsd(buffers: list[Buffer], resolver: Resolver, version: str | None = None) -> Compiled:
    """Compile files as one set. Without a `version` ('1.0' or '1.1'), it is detected."""
    # RELAX NG uses this package's datatypes, and should not wait for the rest to load.
    from hedgerow.schema.xsd.reading import read_set

    return read_set(buffers, resolver, version)
