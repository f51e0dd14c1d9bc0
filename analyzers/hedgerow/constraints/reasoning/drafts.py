"""The document of an open fork: first as a draft of paths and values, then as text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hedgerow.constraints.paths import TEXT, Path, Step, starts_with
from hedgerow.constraints.reasoning.dependencies import prefixes
from hedgerow.constraints.reasoning.forks import Agreement
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import expanded, namespace_of
from hedgerow.syntax.namespaces import XML


@dataclass(slots=True)
class Draft:
    step: Step
    children: list[Draft] = field(default_factory=list)
    differs: bool = False
    """Whether it must differ from its twin by something of its own, as nothing below it does."""


@dataclass(slots=True)
class Markup:
    """An element, with expanded names."""

    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    text: str = ""
    children: list[Markup] = field(default_factory=list)


def forked(paths: Iterable[Path], root: Step, fork: Path, agreement: Agreement) -> Draft:
    """One node for each path, and two copies of the fork that share no more than they must."""
    below: dict[Path, list[Path]] = defaultdict(list)
    for path in prefixes(paths):
        below[path[:-1]].append(path)

    def draft(path: Path, is_twin: bool) -> Draft:
        children = []
        for child in below[path]:
            children += [draft(child, is_twin), *([draft(child, True)] if child == fork else [])]
        is_free = is_twin and starts_with(path, fork) and not agreement.is_equal(path)
        return Draft(path[-1], children, is_free and all(agreement.is_equal(child) for child in below[path]))

    return draft((root,), False)


def plain_markup(draft: Draft) -> Markup:
    """With 0 for every value, and 1 for one that differs."""
    result = Markup(expanded(draft.step.namespace or "", draft.step.name))
    if not draft.children:
        result.text = str(int(draft.differs))
    elif draft.differs:
        taken = {child.step.name for child in draft.children}
        result.attributes[next(name for name in _spare_names() if f"@{name}" not in taken)] = "1"
    for child in draft.children:
        if child.step.is_element:
            result.children.append(plain_markup(child))
        elif child.step.name == TEXT:
            result.text = str(int(child.differs))
        else:
            result.attributes[expanded(child.step.namespace or "", child.step.name[1:])] = str(int(child.differs))
    return result


def _spare_names() -> Iterator[str]:
    name = "differs"
    while True:
        yield name
        name += "_"


def written(element: Markup, indent: str = "", default: str = "") -> str:
    namespace, name = namespace_of(element.name), element.name.rpartition("}")[2]
    attributes = {"xmlns": namespace} if namespace != default else {}
    for number, (attribute, value) in enumerate(element.attributes.items()):
        if uri := namespace_of(attribute):
            prefix = "xml" if uri == XML else f"n{number}"
            attributes |= {} if uri == XML else {f"xmlns:{prefix}": uri}
            attribute = f"{prefix}:{attribute.rpartition('}')[2]}"
        attributes[attribute] = value
    tag = name + "".join(f' {key}="{escaped(value, chr(34))}"' for key, value in attributes.items())
    content = escaped(element.text)
    if element.children:
        content += "\n" + "".join(written(child, indent + "  ", namespace) for child in element.children) + indent
    return f"{indent}<{tag}>{content}</{name}>\n" if content else f"{indent}<{tag}/>\n"
