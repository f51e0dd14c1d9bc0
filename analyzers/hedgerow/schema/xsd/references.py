"""Check that what a schema refers to is declared, and that nothing is made of itself."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from hedgerow.schema.xsd import builtins, codes
from hedgerow.schema.xsd.modules import SPACES, Key, SchemaSet, described
from hedgerow.schema.xsd.source import ANY_TYPE, KEYS, Node
from hedgerow.schema.xsd.structure import built_in_types
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.syntax.namespaces import XSD, XSI
from hedgerow.text.diagnostics import Note, Problem, Severity
from hedgerow.text.wording import likely_meant, listing, quoted

XSI_ATTRIBUTES = frozenset(
    expanded(XSI, name) for name in ("type", "nil", "schemaLocation", "noNamespaceSchemaLocation")
)
# With more missing names than this, a file is taken for a module that is only incomplete.
_MOST_LISTED = 5
_TARGETS = {
    **dict.fromkeys(("type", "base", "itemType", "memberTypes"), "type"),
    "refer": "key",
    "substitutionGroup": "element",
    "defaultAttributes": "attribute group",
}
_Use = tuple[Node, str]


def _references(node: Node) -> Iterator[tuple[str, Key]]:
    for attribute, text in node.values.items():
        space = SPACES.get(node.kind, "key") if attribute == "ref" else _TARGETS.get(attribute)
        for name in node.lists.get(attribute, [text]) if space else ():
            if space and name:
                yield attribute, (space, name)


def reference_problems(schemas: SchemaSet) -> list[Problem]:
    """Also enters the keys among the declarations, as their names are global."""
    declared = schemas.declarations
    nodes = [node for each in declared.values() for node in each.walk()]
    problems = []
    for node in nodes:
        if node.kind in KEYS and "name" in node.values:
            first = declared.setdefault(("key", node.declared_name), node)
            if first is not node:
                message = f"The key {node.written('name')} is already declared"
                problems.append(node.fault(codes.DUPLICATE, message, "", Note(first.span, "The first one")))
    known = {*declared, *(("type", name) for name in built_in_types(schemas.version))}
    known.update(("attribute", name) for name in XSI_ATTRIBUTES)
    missing: dict[Key, _Use] = {}
    for node in (*schemas.roots.values(), *nodes):
        for attribute, key in _references(node):
            if key not in known:
                missing.setdefault(key, (node, attribute))
            elif key[0] == "type" and _needs_simple_type(node) and _is_complex(key, declared):
                message = f"{_spelt(key[1], node)} is a complex type, but only a simple type can be used here"
                problems.append(node.fault(codes.DERIVATION, message, attribute))
    # A file that cannot be read is a fault only if something in it is needed, and then the only one.
    needed = {namespace_of(name) for _, name in missing}
    for namespace, problem in schemas.unread:
        problems.append(problem if namespace in needed else replace(problem, severity=Severity.WARNING))
    unread = {namespace for namespace, _ in schemas.unread}
    if schemas.is_whole:
        problems += _undeclared({k: use for k, use in missing.items() if namespace_of(k[1]) not in unread}, known)
    return problems + list(_circles(schemas))


def _needs_simple_type(node: Node) -> bool:
    return node.kind == "attribute" or (node.parent is not None and node.parent.kind == "simpleType")


def _is_complex(key: Key, declared: dict[Key, Node]) -> bool:
    return declared[key].kind == "complexType" if key in declared else key[1] == ANY_TYPE


def _undeclared(missing: dict[Key, _Use], known: set[Key]) -> Iterator[Problem]:
    unexplained: dict[str, list[tuple[Key, _Use]]] = {}
    for number, (key, (node, attribute)) in enumerate(missing.items()):
        if number < 4 * _MOST_LISTED and (advice := _advice(key, node, known)):
            yield node.fault(codes.UNDECLARED, f"The {key[0]} {_spelt(key[1], node)} {advice}", attribute)
        else:
            unexplained.setdefault(node.element.view.buffer.path, []).append((key, (node, attribute)))
    for uses in unexplained.values():
        if len(uses) <= _MOST_LISTED:
            for (space, name), (node, attribute) in uses:
                yield node.fault(codes.UNDECLARED, f"The {space} {_spelt(name, node)} is not declared", attribute)
            continue
        names = listing((_spelt(name, node) for (_, name), (node, _) in uses), "and", 3)
        node, attribute = uses[0][1]
        notes = [Note(each.element.value_span(at), f"{_spelt(key[1], each)} is used here") for key, (each, at) in uses]
        message = f"{names} are not declared; if this file is a module, it lacks an include or import"
        yield node.fault(codes.UNDECLARED, message, attribute, *notes[1:50])


def _spelt(name: str, node: Node) -> str:
    return quoted(node.element.scope.spell(name) or local_of(name), 80)


def _advice(key: Key, node: Node, known: set[Key]) -> str:
    space, name = key
    namespace, local = namespace_of(name), local_of(name)
    if space == "type" and namespace == XSD and local in builtins.ONLY_IN_1_1:
        return "needs XSD 1.1"
    names = sorted(other for kind, other in known if kind == space and "#" not in local_of(other))
    if twin := next((other for other in names if local_of(other) == local), None):
        return f"is taken to be in {described(namespace)}, but is declared in {described(namespace_of(twin))}"
    meant = likely_meant(local, (local_of(other) for other in names if namespace_of(other) == namespace))
    return f"is not declared; did you mean {_spelt(expanded(namespace, meant[0]), node)}?" if meant else ""


def _circles(schemas: SchemaSet) -> Iterator[Problem]:
    declared = schemas.declarations

    def parts(key: Key) -> Iterator[tuple[Node, str, Key]]:
        if key[0] != "attribute group" or schemas.version == "1.0":
            for node in declared[key].walk(stop="element"):
                for attribute, other in _references(node):
                    if other[0] == key[0] and attribute not in ("type", "refer") and other in declared:
                        yield node, attribute, other

    done: set[Key] = set()
    for start in declared:
        path = {} if start in done else {start: parts(start)}
        while path:
            key = next(reversed(path))
            node, attribute, other = next(path[key], (None, "", key))
            if node is None:
                done.add(path.popitem()[0])
            elif other in path:
                how = {"type": "is derived from", "element": "stands in for"}.get(key[0], "holds")
                message = f"The {key[0]} {declared[key].written('name')} {how} itself"
                yield node.fault(codes.CIRCULAR, message, attribute)
            elif other not in done:
                path[other] = parts(other)
