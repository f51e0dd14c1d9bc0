"""Documents as tables: elements of one kind are the records, and their attributes and simple children the fields."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from hedgerow.constraints.paths import TEXT, Path, Step, common_prefix
from hedgerow.syntax.names import BLANKS, local_of
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.nodes import Element, Leaf, View
from hedgerow.text.work import pulse

_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?").fullmatch
_IDENTIFYING = re.compile(
    r"(?:\b|_)(?:id|key|no|nr|number|sku|isbn|issn|doi|ur[il]|uuid|guid|email)$|[a-z](?:Id|ID|Key)$|code$"
).search
_ANY = Step("*")
_DEEPEST = 32


@dataclass(eq=False, slots=True)
class Record:
    name: str
    path: Path
    parent: Record | None
    document: int
    attributes: dict[str, str]
    text: str = ""
    """Its own; with that of its children if it is running text."""
    is_mixed: bool = False
    children: list[Record] = field(default_factory=list)


@dataclass(eq=False)
class Field:
    path: Path
    values: dict[Record, str]
    """For the records that have it exactly once."""
    repeats: int = 0
    """The records that have it more than once."""

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.values.values())

    @cached_property
    def collision(self) -> float:
        """The chance that two records have the same value."""
        total = len(self.values)
        return sum(n * (n - 1) for n in self.counts.values()) / max(1, total * (total - 1))

    @cached_property
    def is_named_as_identifier(self) -> bool:
        names = [step.name for step in self.path if step.name != TEXT]
        return bool(names and (_IDENTIFYING(names[-1]) or _IDENTIFYING(names[-1].lower())))

    @cached_property
    def is_number(self) -> bool:
        return 2 * sum(1 for value in self.counts if _NUMBER(value)) > len(self.counts)

    @cached_property
    def is_quantity(self) -> bool:
        """A number that measures, unlike a year, a volume or a serial number, which lie close together."""
        if not self.is_number or self.is_named_as_identifier:
            return False
        whole = {int(value) for value in self.counts if value.isascii() and value.isdigit() and len(value) < 19}
        if 2 * len(whole) < len(self.counts) or any("." in value and _NUMBER(value) for value in self.counts):
            return True
        are_years = min(whole) >= 1000 and max(whole) < 2200
        return not are_years and 2 * sum(1 for number in whole if number + 1 in whole) < len(whole)

    @cached_property
    def is_prose(self) -> bool:
        return sum(value.count(" ") for value in self.counts) > 3 * len(self.counts)

    @cached_property
    def is_identifier(self) -> bool:
        """Whether it looks made up to tell things apart."""
        coded = sum(1 for value in self.counts if " " not in value and re.search(r"[A-Za-z].*[0-9/]", value))
        return self.is_named_as_identifier or 10 * coded > 9 * len(self.counts)


@dataclass(eq=False)
class Kind:
    """The elements at a path. With a `parent`, that path is one step from the parent's."""

    path: Path
    records: list[Record]
    parent: Path | None = None

    @property
    def absolute(self) -> Path:
        return (self.parent or ()) + self.path

    @cached_property
    def fields(self) -> list[Field]:
        found: dict[Path, dict[Record, list[str]]] = defaultdict(lambda: defaultdict(list))
        children = [child for record in self.records for child in record.children]
        structured = {child.name for child in children if child.children and not child.is_mixed}
        attributed = {child.name for child in children if child.attributes}
        is_bare = not any(record.attributes or record.children for record in self.records)
        for record in self.records:
            for name, value in record.attributes.items():
                found[Step("@" + name),][record].append(value)
            if record.text and not record.children:
                found[() if is_bare else (Step(TEXT),)][record].append(record.text)
            for child in record.children:
                if child.name in attributed and child.text and not child.children:
                    found[Step(child.name), Step(TEXT)][record].append(child.text)
                elif child.name not in attributed and child.name not in structured:
                    found[Step(child.name),][record].append(child.text)
        fields = []
        for path, lists in found.items():
            values = {record: each[0] for record, each in lists.items() if len(each) == 1}
            fields.append(Field(path, values, len(lists) - len(values)))
        return [each for each in fields if 50 * each.repeats <= len(each.values)]


def read_records(views: Iterable[View]) -> list[Record]:
    """In document order. Markup inside running text is no record."""
    records = []
    for number, view in enumerate(views):
        pending: list[tuple[Element, Record | None]] = [(view.root, None)] if view.root else []
        while pending:
            element, parent = pending.pop()
            name = local_of(element.name)
            given = element.attributes.items()
            attributes = {local_of(key): value.strip(BLANKS) for key, value in given if XSI not in key}
            record = Record(name, (*(parent.path if parent else ()), Step(name)), parent, number, attributes)
            inner = element.elements
            record.text = "".join(c.value for c in element.children if isinstance(c, Leaf) and c.is_text).strip(BLANKS)
            if record.text and inner:
                record.text, record.is_mixed = element.text.strip(BLANKS), True
            elif len(record.path) < _DEEPEST:
                pending += [(child, record) for child in reversed(inner)]
            if parent is not None:
                parent.children.append(record)
            records.append(record)
            if not len(records) % 2048:
                pulse()
    return records


def kinds(records: list[Record]) -> Iterator[Kind]:
    """All children of a root, the elements of each name, and those of each name within the parents of one name."""
    by_name: dict[str, list[Record]] = defaultdict(list)
    by_parent: dict[tuple[str, str], list[Record]] = defaultdict(list)
    by_root: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_name[record.name].append(record)
        if record.parent is not None and record.parent.parent is not None:
            by_parent[record.parent.name, record.name].append(record)
        elif record.parent is not None:
            by_root[record.parent.name].append(record)
    for root, members in by_root.items():
        if len({each.name for each in members}) > 1:
            yield Kind((Step(root), _ANY), members)
    paths = {name: _path_to(members) for name, members in by_name.items()}
    yield from (Kind(paths[name], members) for name, members in by_name.items())
    yield from (Kind((Step(name),), members, paths[parent]) for (parent, name), members in by_parent.items())


def _path_to(records: list[Record]) -> Path:
    paths = {record.path for record in records}
    if len(paths) == 1:
        return records[0].path
    return (*common_prefix(path[:-1] for path in paths), Step(records[0].name, deep=True))
