"""Namespaces in XML 1.0: which prefixes are in scope, and what names then mean."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.syntax import codes
from hedgerow.syntax.names import expanded, is_name, is_qualified_name, local_of, namespace_of
from hedgerow.text.diagnostics import Problem
from hedgerow.text.wording import quoted

XML = "http://www.w3.org/XML/1998/namespace"
XMLNS = "http://www.w3.org/2000/xmlns/"
XSD = "http://www.w3.org/2001/XMLSchema"
RELAX_NG = "http://relaxng.org/ns/structure/1.0"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
XINCLUDE = "http://www.w3.org/2001/XInclude"

_MOST_REMEMBERED = 2000


class Scope:
    """The prefixes in scope at an element; the default namespace has the prefix ''. Immutable."""

    __slots__ = ("_inner", "bindings")

    def __init__(self, bindings: dict[str, str] | None = None) -> None:
        self.bindings = bindings or {"xml": XML}
        self._inner: dict[tuple[tuple[str, str], ...], Scope] = {}

    def inside(self, attributes: Iterable[tuple[str, str]]) -> Scope:
        """The scope of an element with these attribute names and values."""
        declared = tuple([(name[6:], value) for name, value in attributes if is_declaration(name)])
        if not declared or all(self.bindings.get(prefix, "") == namespace for prefix, namespace in declared):
            return self
        if declared not in self._inner:
            if len(self._inner) > _MOST_REMEMBERED:
                self._inner.clear()
            self._inner[declared] = Scope(self.bindings | dict(declared))
        return self._inner[declared]

    def expand(self, name: str, *, attribute: bool = False) -> str | None:
        """The expanded name, or None if the prefix is not declared."""
        prefix, colon, local = name.partition(":")
        if not colon:
            return name if attribute else expanded(self.bindings.get("", ""), name)
        return expanded(self.bindings[prefix], local) if prefix and prefix in self.bindings else None

    def spell(self, name: str, *, attribute: bool = False) -> str | None:
        """How to write an expanded name here, or None if that takes a new declaration."""
        namespace, local = namespace_of(name), local_of(name)
        if namespace == ("" if attribute else self.bindings.get("", "")):
            return local
        prefixes = (prefix for prefix, bound in self.bindings.items() if prefix and bound == namespace)
        return next((f"{prefix}:{local}" for prefix in prefixes), None) if namespace else None


def is_declaration(attribute: str) -> bool:
    return attribute == "xmlns" or attribute.startswith("xmlns:")


def name_problem(name: str, start: int, scope: Scope | None) -> Problem | None:
    """What is wrong with an element's or attribute's name. Without a scope, any prefix will do."""
    end = start + len(name)
    if not is_qualified_name(name):
        what = "a name with one prefix and a colon between" if is_name(name) else "a possible name"
        return codes.NAME.within(start, end, f"{quoted(name)} is not {what}")
    prefix, colon, _ = name.partition(":")
    if scope is not None and colon and prefix not in scope.bindings:
        message = f"The prefix '{prefix}' is not declared"
        return codes.UNDECLARED_PREFIX.within(start, start + len(prefix), message, prefix=prefix)
    return None


def declaration_fault(attribute: str, namespace: str) -> str | None:
    prefix = attribute[6:]
    if prefix == "xmlns" or namespace == XMLNS:
        return "The prefix 'xmlns' and its namespace cannot be declared"
    if (prefix == "xml") != (namespace == XML):
        return f"The prefix 'xml' and the namespace {XML} belong to each other alone"
    if prefix and not namespace:
        return f"The prefix '{prefix}' cannot be bound to an empty namespace"
    return None
