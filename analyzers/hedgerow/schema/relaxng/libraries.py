"""The datatype libraries that a schema may name: RELAX NG's own, XSD's and that of DTD Compatibility."""

from __future__ import annotations

from collections.abc import Hashable

from hedgerow.schema.datatypes import ANY_TEXT, Context, Datatype
from hedgerow.schema.relaxng.nodes import Node
from hedgerow.syntax.names import words
from hedgerow.text.wording import quoted

XSD = "http://www.w3.org/2001/XMLSchema-datatypes"
COMPATIBILITY = "http://relaxng.org/ns/compatibility/datatypes/1.0"
_ID_TYPES = ("ID", "IDREF", "IDREFS")


class _Token(Datatype):
    def parse(self, text: str, context: Context) -> Hashable:
        return " ".join(words(text))


TOKEN = _Token()
_BUILT_IN = {"string": ANY_TEXT, "token": TOKEN}


def id_type(node: Node) -> str:
    """'ID', 'IDREF' or 'IDREFS' for a `data` or `value` of that type, or else ''."""
    return node.name if node.library and node.name in _ID_TYPES else ""


def datatype_named(library: str, name: str, parameters: list[tuple[str, str]], *, ids: bool = False) -> Datatype:
    """Raises ValueError, with a message for the schema's author."""
    if library not in ("", XSD, COMPATIBILITY):
        raise ValueError(f"The datatype library {quoted(library, 80)} is not known")
    if library == COMPATIBILITY and name not in _ID_TYPES:
        raise ValueError(f"This library has only ID, IDREF and IDREFS, not {quoted(name)}")
    if not library and name not in _BUILT_IN:
        raise ValueError(
            f"RELAX NG itself has only 'string' and 'token', not {quoted(name)}; the XSD types are in the library {XSD}"
        )
    if library != XSD and parameters:
        raise ValueError(f"This '{name}' takes no parameters; the XSD type of that name does")
    if not library:
        return _BUILT_IN[name]
    from hedgerow.schema.xsd.builtins import library_datatype

    return library_datatype(name, parameters, ids=ids)
