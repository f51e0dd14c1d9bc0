"""The keys and dependencies of one kind of element that are unlikely to hold by chance."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations
from math import log2
from typing import NamedTuple

from hedgerow.constraints.discovery.records import Field, Kind, Record
from hedgerow.constraints.paths import TEXT, Column, Path
from hedgerow.constraints.statements import Fd, Key, Rule, Source
from hedgerow.text.work import pulse

_FEWEST_FOR_IDENTIFIER = 3
_FEWEST_FOR_NAME = 20
_FEWEST_EXPECTED_COLLISIONS = 4
_FEWEST_GROUPS = 3
_FEWEST_BITS = 12
"""Against chance, for a dependency on an identifier. Others, of which many more are tried, need twice as many."""
_MOST_FIELDS_IN_PAIRS = 16
_EXCEPTIONS = 0.05
"""The share of the evidence that may speak against a rule. One exception is forgiven sooner."""


class Candidate(NamedTuple):
    rule: Rule
    evidence: int
    """The elements that could have broken the rule, and do not."""
    records: list[Record]
    meaning: Hashable
    """Equal for rules of which one is enough for an element: all pairs that determine one field count as the same."""


def candidates(kind: Kind) -> Iterator[Candidate]:
    if len(kind.records) >= _FEWEST_FOR_IDENTIFIER:
        yield from _keys(kind)
        yield from _constants(kind) if kind.parent else _dependencies(kind)


def _is_near(exceptions: int, evidence: int) -> bool:
    return exceptions <= max(_EXCEPTIONS * evidence, evidence >= 5)


def _groups(kind: Kind, fields: Iterable[Field]) -> list[list[Record]]:
    """The records that have all the fields, by their scope and values."""
    tables = [each.values for each in fields]
    groups: dict[Hashable, list[Record]] = defaultdict(list)
    for record in kind.records:
        values = [table.get(record) for table in tables]
        if None not in values:
            groups[record.parent if kind.parent else record.document, *values].append(record)
    return list(groups.values())


def _keys(kind: Kind) -> Iterator[Candidate]:
    fields = [each for each in kind.fields if not (each.is_quantity or each.is_prose) and (each.path or kind.parent)]
    unused = []
    for each in fields:
        found = _key(kind, (each,))
        yield from filter(None, [found])
        unused += [each] * (found is None and len(each.values) == len(kind.records))
    for pair in combinations(unused[:_MOST_FIELDS_IN_PAIRS], 2):
        yield from filter(None, [_key(kind, pair)])


def _key(kind: Kind, fields: tuple[Field, ...]) -> Candidate | None:
    pulse()
    groups = _groups(kind, fields)
    present = [record for group in groups for record in group]
    duplicates = len(present) - len(groups)
    scopes = Counter(record.parent if kind.parent else record.document for record in present)
    evidence = sum(count for count in scopes.values() if count > 1) - duplicates
    if kind.parent or len(fields) > 1:
        # Values that recur elsewhere, but not here.
        expected = sum(count * (count - 1) / 2 for count in scopes.values())
        for each in fields:
            expected *= each.collision
        collisions = sum(len(group) * (len(group) - 1) / 2 for group in groups)
        is_likely = expected >= _FEWEST_EXPECTED_COLLISIONS * len(fields) ** 2 and 8 * collisions <= expected
    elif fields[0].is_identifier:
        is_likely = evidence >= (_FEWEST_FOR_IDENTIFIER if fields[0].is_named_as_identifier else _FEWEST_FOR_NAME)
    else:
        # Different things can have one name, so a repeat is no sign of an error.
        is_name = _word(fields[0].path) == "name" and len(present) == len(kind.records)
        is_likely = is_name and evidence >= _FEWEST_FOR_NAME and not duplicates
    if not is_likely or not _is_near(duplicates, evidence):
        return None
    name = "-".join([_word(kind.parent or ()), _word(kind.path), *(_word(each.path) for each in fields)])
    context, columns = Column(kind.parent or ()), tuple(Column(each.path) for each in fields)
    meaning = ("key", columns)
    lacking = len(kind.records) - len(present)
    if lacking <= _EXCEPTIONS / 5 * evidence:
        return Candidate(Key(_source(name), context, Column(kind.path), columns), evidence, present, meaning)
    # Many lack the field, so it must only be unique where it is given.
    left = tuple(Column(kind.path + each.path) for each in fields)
    return Candidate(Fd(_source(name), context, left, (Column(kind.path, True),)), evidence, present, meaning)


def _evidence(groups: list[list[Record]], right: Field, fewest_bits: int) -> int:
    """How many records repeat the value of their group, or 0 if that is too few or too likely."""
    agreeing = exceptions = repeated = divided = 0
    bits = 0.0
    seen = Counter(right.values[record] for group in groups for record in group if record in right.values)
    total = seen.total()
    for group in groups:
        values = Counter(right.values[record] for record in group if record in right.values) if len(group) > 1 else None
        if values and values.total() > 1:
            value, count = values.most_common(1)[0]
            agreeing, exceptions = agreeing + count - 1, exceptions + values.total() - count
            repeated, divided = repeated + (count > 1), divided + (len(values) > 1)
            if values.total() > 2 and 2 * count <= values.total():
                # A slip is one odd value among many. Here the group has no value of its own.
                return 0
            bits += (count - 1) * log2(total / seen[value])
    is_likely = repeated >= max(_FEWEST_GROUPS, 10 * divided * (divided > 1)) and bits >= max(fewest_bits, agreeing)
    return agreeing if is_likely and _is_near(exceptions, agreeing) else 0


def _constants(kind: Kind) -> Iterator[Candidate]:
    """A value that all children of one parent repeat, where it names that parent or an ancestor."""
    groups = _groups(kind, ())
    for right in kind.fields:
        naming = sum(1 for record, value in right.values.items() if _names_an_ancestor(record, value))
        if 2 * naming > len(right.values) and (evidence := _evidence(groups, right, _FEWEST_BITS)):
            name = f"{_word(kind.parent or ())}-{_word(kind.path)}-{_word(right.path)}"
            rule = Fd(_source(name), Column(kind.parent or ()), (Column(()),), (Column(kind.path + right.path),))
            yield Candidate(rule, evidence, list(right.values), ("constant", kind.absolute, right.path))


def _names_an_ancestor(record: Record, value: str) -> bool:
    while record.parent is not None:
        record = record.parent
        if value in record.attributes.values():
            return True
    return False


def _dependencies(kind: Kind) -> Iterator[Candidate]:
    lefts = [each for each in kind.fields if not each.is_quantity and each.collision]
    determined: set[tuple[Field, Field]] = set()
    for left in [*combinations(lefts, 1), *combinations(lefts[:_MOST_FIELDS_IN_PAIRS], 2)]:
        # A bare number, such as a volume, means something only together with a name.
        is_bare = all(each.is_number and not each.is_identifier for each in left)
        if is_bare or left in determined or left[::-1] in determined:
            continue
        pulse()
        groups = _groups(kind, left)
        repeated = [len(group) for group in groups if len(group) > 1]
        # What is nearly a key determines everything, but for a few coincidences.
        is_expected = len(left) == 1 and left[0].is_identifier
        is_rare = 10 * sum(repeated) < len(groups) and not (is_expected and sum(repeated) >= _FEWEST_FOR_NAME)
        if len(repeated) < _FEWEST_GROUPS or is_rare:
            continue
        for right in kind.fields:
            if right in left or any((each, right) in determined for each in left):
                continue
            if evidence := _evidence(groups, right, _FEWEST_BITS * (1 if is_expected else 2 * len(left))):
                determined |= {(left[0], right)} if len(left) == 1 else set()
                name = "-".join([_word(kind.path), _word(right.path), "by", *(_word(each.path) for each in left)])
                columns = tuple(Column(kind.path + each.path) for each in left)
                rule = Fd(_source(name), Column(()), columns, (Column(kind.path + right.path),))
                records = [record for group in groups for record in group if record in right.values]
                yield Candidate(rule, evidence, records, (left[0].path if len(left) == 1 else None, right.path))


def _word(path: Path) -> str:
    return next((step.name.lstrip("@") for step in reversed(path) if step.name not in (TEXT, "*")), "")


def _source(name: str) -> Source:
    return Source("-".join(filter(None, name.split("-"))))
