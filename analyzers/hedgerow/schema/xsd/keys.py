"""Compile `key`, `unique` and `keyref`."""

from __future__ import annotations

import re
from typing import Any

from hedgerow.schema.grammar import Identity, Path
from hedgerow.schema.names import ANY_NAME, NameClass
from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.modules import SchemaSet
from hedgerow.schema.xsd.source import KEYS, Node
from hedgerow.syntax.names import expanded, is_local_name, is_qualified_name
from hedgerow.text.wording import counted, quoted

_STEP = re.compile(r"\s*(?:(@|attribute\s*::)|child\s*::)?\s*(\S+)\s*").fullmatch
_ANY_DEPTH = re.compile(r"\s*\.\s*//").match


class Keys:
    def __init__(self, schemas: SchemaSet) -> None:
        self._problems = schemas.problems
        nodes = {name: node for (space, name), node in schemas.declarations.items() if space == "key"}
        self._named = {name: self._identity(node) for name, node in nodes.items()}
        for name, node in nodes.items():
            if node.kind == "keyref":
                self._link(node, self._named[name], self._named[node.values["refer"]])

    def of(self, element: Node) -> tuple[Identity, ...]:
        return tuple(dict.fromkeys(self._named[n.values.get("ref") or n.declared_name] for n in element.all(*KEYS)))

    def check_references(self, element: Node) -> None:
        for node in element.all(*KEYS):
            if "ref" in node.values and (kind := self._named[node.values["ref"]].kind) != node.kind:
                message = f"{node.tag} cannot refer to {node.written('ref')}, which is a {kind}"
                self._problems.append(node.fault(codes.STRUCTURE, message))

    def _identity(self, node: Node) -> Identity:
        selector, *fields = node.children
        kind: Any = node.kind
        labels = tuple(quoted(each.values["xpath"]) for each in fields)
        return Identity(
            kind, node.values["name"], self._paths(selector), tuple(map(self._paths, fields)), labels, node.span
        )

    def _link(self, node: Node, identity: Identity, target: Identity) -> None:
        identity.refers_to = target
        if target.kind == "keyref":
            message = f"'{target.name}' is a keyref itself; expected a key or a unique"
        elif len(target.fields) != len(identity.fields):
            message = f"'{target.name}' has {counted(len(target.fields), 'field')}, but this has {len(identity.fields)}"
        else:
            return
        self._problems.append(node.fault(codes.STRUCTURE, message, "refer"))

    def _paths(self, node: Node) -> tuple[Path, ...]:
        try:
            return tuple(_path(text, node) for text in node.values["xpath"].split("|"))
        except ValueError as error:
            message = f"{node.written('xpath')} is not a path for a {node.kind}: {error}"
            self._problems.append(node.fault(codes.EXPRESSION, message, "xpath"))
            return ()


def _path(text: str, node: Node) -> Path:
    any_depth = _ANY_DEPTH(text)
    steps, attribute = [], None
    for step in text[any_depth.end() if any_depth else 0 :].split("/"):
        if attribute is not None:
            raise ValueError("an attribute must be the last step")
        if not step.strip():
            raise ValueError("it must start with a name, '.' or './/', and go down one step at a time")
        if step.strip() == ".":
            continue
        found = _STEP(step)
        names = _names(found[2] if found else step, node, is_attribute=bool(found and found[1]))
        if not (found and found[1]):
            steps.append(names)
        elif node.kind == "selector":
            raise ValueError("it must lead to elements")
        else:
            attribute = names
    return Path(bool(any_depth), tuple(steps), attribute)


def _names(test: str, node: Node, is_attribute: bool) -> NameClass:
    if test == "*":
        return ANY_NAME
    prefix, _, local = test.rpartition(":")
    if not (is_qualified_name(test) or (local == "*" and is_local_name(prefix))):
        raise ValueError(f"expected a name or '*', not {quoted(test.strip())}")
    namespace = node.element.scope.bindings.get(prefix) if prefix else "" if is_attribute else node.xpath_namespace
    if namespace is None:
        raise ValueError(f"the prefix '{prefix}' is not declared")
    return NameClass.in_namespaces(namespace) if local == "*" else NameClass.of(expanded(namespace, local))
