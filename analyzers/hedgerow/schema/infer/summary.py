"""What the samples show about each element name."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from hedgerow.syntax.names import BLANKS, local_of
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.tokens import Kind
from hedgerow.text.work import pulse

_DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
# The narrowest first. A number with a leading zero is a code.
_DATATYPES = {
    "boolean": re.compile("true|false"),
    "integer": re.compile("-?(?:0|[1-9][0-9]{0,17})"),
    "decimal": re.compile(r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]{1,18})?"),
    "date": re.compile(_DAY),
    "dateTime": re.compile(
        rf"{_DAY}T(?:[01][0-9]|2[0-3])(?::[0-5][0-9]){{2}}(?:\.[0-9]+)?(?:Z|[+-](?:0[0-9]|1[0-3]):[0-5][0-9])?"
    ),
}


class CannotInfer(Exception):
    """The language cannot describe these samples in one file. The message says why."""


@dataclass(slots=True)
class Values:
    count: int = 0
    datatypes: tuple[str, ...] = tuple(_DATATYPES)

    @property
    def datatype(self) -> str | None:
        """The narrowest of XSD's that fits all; None for any text."""
        return self.datatypes[0] if self.datatypes and self.count else None

    def add(self, text: str) -> None:
        self.count += 1
        if self.datatypes:
            self.datatypes = tuple(each for each in self.datatypes if _fits(each, text.strip(BLANKS)))


def _fits(datatype: str, text: str) -> bool:
    try:
        return bool(_DATATYPES[datatype].fullmatch(text) and (datatype[:4] != "date" or date.fromisoformat(text[:10])))
    except ValueError:
        return False


@dataclass(slots=True)
class Usage:
    count: int = 0
    attributes: dict[str, Values] = field(default_factory=lambda: defaultdict(Values))
    sequences: dict[tuple[str, ...], None] = field(default_factory=dict)
    """The names of the children, with each run cut to two."""
    values: Values = field(default_factory=Values)
    has_text: bool = False
    has_blanks: bool = False
    """White space, comments or instructions."""
    types: set[str] = field(default_factory=set)
    """What `xsi:type` named."""

    @property
    def children(self) -> list[str]:
        return list(dict.fromkeys(name for sequence in self.sequences for name in sequence))


@dataclass(slots=True)
class Summary:
    roots: dict[str, None] = field(default_factory=dict)
    elements: dict[str, Usage] = field(default_factory=lambda: defaultdict(Usage))

    def labels(self, reserved: Iterable[str] = ()) -> dict[str, str]:
        """For each element a name without a namespace that no other has."""
        taken = Counter(reserved)
        labels = {}
        for name in self.elements:
            label = local_of(name)
            while taken[label]:
                taken[local_of(name)] += 1
                label = f"{local_of(name)}-{taken[local_of(name)]}"
            taken[label] += 1
            labels[name] = label
        return labels


def summarise(roots: Iterable[Element], has_namespaces: bool) -> Summary:
    """Names are expanded, or else as written, with namespace declarations as attributes."""
    summary = Summary()

    def name_of(element: Element) -> str:
        return element.expanded_name if has_namespaces else element.name

    for root in roots:
        summary.roots[name_of(root)] = None
        pending = [root]
        while pending:
            pulse()
            element = pending.pop()
            usage = summary.elements[name_of(element)]
            usage.count += 1
            _attributes(element, usage, has_namespaces)
            _content(element, usage)
            names = [name_of(each) for each in element.elements]
            usage.sequences[
                tuple(n for at, n in enumerate(names) if at < 2 or not n == names[at - 1] == names[at - 2])
            ] = None
            pending += reversed(element.elements)
    return summary


def _attributes(element: Element, usage: Usage, has_namespaces: bool) -> None:
    for name, value in (element.attributes if has_namespaces else element.values).items():
        values = usage.attributes[name]
        values.add(value)
        # One that the document's DTD supplies cannot be required: that DTD may be replaced.
        values.count -= bool(element.view.entities.dtd.attributes) and element.written(name) is None
        if name == f"{{{XSI}}}type":
            usage.types.add(element.scope.expand(value.strip(BLANKS)) or value)


def _content(element: Element, usage: Usage) -> None:
    leaves = [each for each in element.children if not isinstance(each, Element)]
    usage.has_blanks = usage.has_blanks or bool(leaves) or element.end_tag.start > element.tag.end
    for each in leaves if not usage.has_text else ():
        # To a DTD, a CDATA section or a character reference is text even if it is blank.
        is_spelt_out = each.end - each.start > len(each.value) and "&#" in element.view.buffer.slice(
            each.start, each.end
        )
        usage.has_text = usage.has_text or (
            each.is_text and (not each.is_blank or each.kind is Kind.CDATA or is_spelt_out)
        )
    usage.values.add("".join(each.value for each in leaves if each.is_text) if usage.values.datatypes else "")
