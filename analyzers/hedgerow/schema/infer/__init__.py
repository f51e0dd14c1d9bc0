"""Write a schema that accepts some sample documents, and little else.

`summary` gathers what each element name was seen with, `models` turns that into content models,
and one module for each language writes them out.
"""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.schema.infer.dtd import as_dtd
from hedgerow.schema.infer.relaxng import as_compact, as_relaxng
from hedgerow.schema.infer.summary import summarise
from hedgerow.schema.infer.xsd import as_xsd
from hedgerow.syntax.nodes import Element

_WRITERS = {"dtd": as_dtd, "xsd": as_xsd, "rng": as_relaxng, "rnc": as_compact}


def inferred(roots: Iterable[Element], extension: str) -> str:
    """The schema's text, for the roots of well-formed documents. Raises CannotInfer."""
    return _WRITERS[extension](summarise(roots, has_namespaces=extension != "dtd"))
