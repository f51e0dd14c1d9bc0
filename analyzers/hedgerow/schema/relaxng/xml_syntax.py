"""Read RELAX NG's XML syntax (section 3 of the specification). Faults give problems, and reading goes on."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, cast

from hedgerow.schema.locations import locate
from hedgerow.schema.relaxng import codes
from hedgerow.schema.relaxng.nodes import Kind, Node, Source, is_schema_name, library_fault, too_deep
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.names import BLANKS, expanded, namespace_of
from hedgerow.syntax.namespaces import RELAX_NG, is_declaration
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.parse import parse
from hedgerow.text.diagnostics import Problem
from hedgerow.text.wording import likely_meant, listing, quoted

_CONTAINERS = ("group", "interleave", "choice", "optional", "zeroOrMore", "oneOrMore", "list", "mixed")
_LEAVES = ("text", "empty", "notAllowed", "ref", "parentRef", "externalRef")
_PATTERNS = ("element", "attribute", *_CONTAINERS, *_LEAVES, "data", "value", "grammar")
_NAME_CLASSES = ("name", "anyName", "nsName", "choice")
_OVERRIDES = ("start", "define", "div")
_COMPONENTS = (*_OVERRIDES, "include")
_ATTRIBUTES = {
    **dict.fromkeys(("element", "attribute", "ref", "parentRef", "param"), ("name",)),
    **dict.fromkeys(("data", "value"), ("type",)),
    **dict.fromkeys(("externalRef", "include"), ("href",)),
    "define": ("name", "combine"),
    "start": ("combine",),
}


class _Inherited(NamedTuple):
    namespace: str
    library: str
    base: str


def read_xml(source: Source, resolver: Resolver) -> tuple[Node | None, list[Problem]]:
    root, problems = parse(source.buffer, resolver.policy.limits, resolver)
    if root is None or any(each.is_error for each in problems):
        return None, problems
    reader = _Reader(source, resolver.policy.limits.model_depth)
    if not _is_ours(root):
        reader.fault(root, f"The root of a RELAX NG schema must be in the namespace {RELAX_NG}")
        return None, reader.problems
    return reader.pattern(root, _Inherited(source.namespace, "", source.buffer.path), 0), reader.problems


def _kind(tag: Element) -> str:
    return tag.name.rpartition(":")[2]


def _is_ours(tag: Element) -> bool:
    return tag.scope.bindings.get(tag.name.rpartition(":")[0]) == RELAX_NG


class _Reader:
    def __init__(self, source: Source, most_depth: int) -> None:
        self.source = source
        self.most_depth = most_depth
        self.problems: list[Problem] = []

    def pattern(self, tag: Element, outer: _Inherited, depth: int) -> Node:
        if not self._is_one_of(tag, _PATTERNS, "a pattern"):
            return self._node("notAllowed", tag)
        node, inherited, children = self._enter(tag, outer, depth)
        kind = node.kind
        if kind in _LEAVES:
            self._refuse(children, f"<{kind}> must be empty")
            if kind == "externalRef":
                self._address(node, tag, inherited)
            elif kind in ("ref", "parentRef"):
                node.name = self._local_name(tag, "name")
        elif kind == "value":
            is_typed = "type" in tag.values
            node.name = self._local_name(tag, "type") if is_typed else "token"
            node.library = inherited.library if is_typed else ""
            node.text, node.scope = tag.text, tag.scope.inside([("xmlns", inherited.namespace)])
        elif kind == "data":
            self._data(node, tag, children, inherited, depth)
        elif kind == "grammar":
            node.children = self._components(children, _COMPONENTS, inherited, depth)
        else:
            if kind in ("element", "attribute"):
                children = self._named(node, tag, children, inherited, depth)
            if kind == "attribute":
                self._refuse(children[1:], "<attribute> takes only one pattern")
            elif not children and (kind != "element" or node.name_class):
                self.fault(tag, f"<{kind}> needs a pattern inside, such as <text/> or <empty/>")
            node.children = [self.pattern(each, inherited, depth + 1) for each in children] or [node.beside("text")]
        return node

    def _named(
        self, node: Node, tag: Element, children: list[Element], inherited: _Inherited, depth: int
    ) -> list[Element]:
        """Take the name of an element or attribute, and return the children that are left."""
        if "name" in tag.values:
            default = inherited.namespace if node.kind == "element" else tag.values.get("ns", "")
            node.name_class = node.beside("name")
            node.name_class.name = self._expanded_name(tag, tag.values["name"], default)
        elif children and _kind(children[0]) in _NAME_CLASSES:
            node.name_class = self._name_class(children[0], inherited, depth + 1)
            return children[1:]
        else:
            self.fault(tag, f"<{node.kind}> needs the attribute 'name', or <name>, <anyName> or <nsName> first")
        return children

    def _name_class(self, tag: Element, outer: _Inherited, depth: int) -> Node:
        if not self._is_one_of(tag, _NAME_CLASSES):
            return self._node("name", tag)
        node, inherited, children = self._enter(tag, outer, depth)
        if node.kind == "name":
            node.name = self._expanded_name(tag, tag.text, inherited.namespace)
        elif node.kind == "choice":
            if not children:
                self.fault(tag, "<choice> needs at least one name inside")
            node.children = [self._name_class(each, inherited, depth + 1) for each in children]
        else:
            node.namespace = inherited.namespace
            node.children = self._exceptions(node, children, self._name_class, inherited, depth)
        return node

    def _data(self, node: Node, tag: Element, children: list[Element], inherited: _Inherited, depth: int) -> None:
        node.name, node.library = self._local_name(tag, "type"), inherited.library
        node.parameters = parameters = []
        for child in children:
            if _kind(child) != "param":
                break
            parameter = self._enter(child, inherited, depth + 1)[0]
            parameter.name, parameter.text = self._local_name(child, "name"), child.text
            parameters.append(parameter)
        node.children = self._exceptions(node, children[len(parameters) :], self.pattern, inherited, depth)

    def _exceptions(
        self,
        owner: Node,
        tags: list[Element],
        read: Callable[[Element, _Inherited, int], Node],
        outer: _Inherited,
        depth: int,
    ) -> list[Node]:
        if not tags or not self._is_one_of(tags[0], ("param", "except") if owner.kind == "data" else ("except",)):
            return []
        self._refuse(tags[1:], f"Nothing may follow <except> in <{owner.kind}>")
        _, inherited, children = self._enter(tags[0], outer, depth + 1)
        if not children:
            self.fault(tags[0], "<except> cannot be empty")
        return [read(each, inherited, depth + 2) for each in children]

    def _components(self, tags: list[Element], allowed: tuple[str, ...], outer: _Inherited, depth: int) -> list[Node]:
        components = []
        for tag in tags:
            if not self._is_one_of(tag, allowed):
                continue
            node, inherited, children = self._enter(tag, outer, depth + 1)
            components.append(node)
            if node.kind == "div":
                node.children = self._components(children, allowed, inherited, depth + 1)
            elif node.kind == "include":
                self._address(node, tag, inherited)
                node.children = self._components(children, _OVERRIDES, inherited, depth + 1)
            else:
                self._definition(node, tag, children)
                node.children = [self.pattern(each, inherited, depth + 2) for each in children]
        return components

    def _definition(self, node: Node, tag: Element, children: list[Element]) -> None:
        if node.kind == "define":
            node.name = self._local_name(tag, "name")
        else:
            self._refuse(children[1:], "<start> takes only one pattern; put several into a <choice>")
        if not children:
            self.fault(tag, f"<{node.kind}> needs a pattern inside")
        if "combine" in tag.values:
            combine = tag.values["combine"].strip(BLANKS)
            node.combine = "choice" if combine == "choice" else "interleave"
            if combine != node.combine:
                self.fault(tag, f"'combine' must be 'choice' or 'interleave', not {quoted(combine)}", "combine")

    def _enter(self, tag: Element, inherited: _Inherited, depth: int) -> tuple[Node, _Inherited, list[Element]]:
        """Check what all elements share. Returns the bare node, and the children that are not annotations."""
        kind = _kind(tag)
        own = _ATTRIBUTES.get(kind, ())
        node = self._node(cast(Kind, kind), tag, own[0] if own and kind != "start" else None)
        if depth > self.most_depth:
            raise too_deep(node.span, self.most_depth)
        for name, value in tag.values.items():
            if name not in own:
                inherited = self._common_attribute(tag, name, value, inherited)
        if kind in ("value", "name", "param"):
            self._refuse(tag.elements, f"<{kind}> can hold only text")
            return node, inherited, []
        children, text = [], ""
        for child in tag.children:
            if isinstance(child, Element):
                children += [child] * _is_ours(child)
            elif not text and child.value.strip(BLANKS) and child.is_text:
                text = child.value.strip(BLANKS)
                self.fault(tag, f"<{kind}> cannot hold the text {quoted(text)}")
        return node, inherited, children

    def _common_attribute(self, tag: Element, name: str, value: str, inherited: _Inherited) -> _Inherited:
        if name == "ns":
            return inherited._replace(namespace=value)
        if name == "xml:base":
            return inherited._replace(base=locate(value, inherited.base)) if value else inherited
        if name == "datatypeLibrary":
            if fault := library_fault(value):
                self.fault(tag, fault, name)
            return inherited._replace(library=value)
        if not is_declaration(name) and namespace_of(tag.scope.expand(name, attribute=True) or "") in ("", RELAX_NG):
            self.fault(tag, f"<{_kind(tag)}> cannot have the attribute '{name}'", name)
        return inherited

    def _address(self, node: Node, tag: Element, inherited: _Inherited) -> None:
        if "href" not in tag.values:
            self.fault(tag, f"<{node.kind}> needs the attribute 'href'")
        node.name, node.namespace, node.base = tag.values.get("href", ""), inherited.namespace, inherited.base

    def _local_name(self, tag: Element, attribute: str) -> str:
        name = tag.values.get(attribute, "").strip(BLANKS)
        if attribute not in tag.values:
            self.fault(tag, f"<{_kind(tag)}> needs the attribute '{attribute}'")
        elif not is_schema_name(name):
            advice = ": it cannot have a prefix" if ":" in name else ""
            self.fault(tag, f"{quoted(name)} is not a possible name here{advice}", attribute)
        return name

    def _expanded_name(self, tag: Element, text: str, default: str) -> str:
        name = text.strip(BLANKS)
        prefix, colon, local = name.rpartition(":")
        if not is_schema_name(local) or (colon and not is_schema_name(prefix)):
            self.fault(tag, f"{quoted(name)} is not a possible name", "name")
        elif colon and prefix not in tag.scope.bindings:
            self.fault(tag, f"The prefix '{prefix}' is not declared", "name")
        return expanded(tag.scope.bindings.get(prefix, "") if colon else default, local)

    def _is_one_of(self, tag: Element, kinds: tuple[str, ...], expected: str = "") -> bool:
        kind = _kind(tag)
        if kind in kinds:
            return True
        meant = likely_meant(kind, kinds)
        expected = expected or listing(f"<{each}>" for each in kinds)
        advice = f"did you mean <{meant[0]}>?" if meant else f"expected {expected}"
        self.fault(tag, f"<{kind}> is not allowed here; {advice}")
        return False

    def _refuse(self, tags: list[Element], message: str) -> None:
        if tags:
            self.fault(tags[0], message)

    def fault(self, tag: Element, message: str, attribute: str | None = None) -> None:
        self.problems.append(codes.SYNTAX.at(tag.value_span(attribute) if attribute else tag.name_span, message))

    def _node(self, kind: Kind, tag: Element, attribute: str | None = None) -> Node:
        span = tag.value_span(attribute) if attribute else tag.name_span
        return Node(kind, self.source, span.start, span.end)
