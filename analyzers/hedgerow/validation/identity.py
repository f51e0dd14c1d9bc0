"""Follow the paths of keys while walking down a document, and turn their fields into facts.

A `Watch` is the set of places in those paths that an element has reached. It is a state of an
automaton over names, so it is shared and its steps are remembered. Field values travel up the
stack as hits until they reach the element that their key selected.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import Identity, Path
from hedgerow.schema.names import NameClass
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.validation import codes
from hedgerow.validation.index import Fact, Place

_SELECTOR = -1


class Field(NamedTuple):
    level: int
    """Which of the selected elements around it the field belongs to, counted from the outside."""
    identity: Identity
    number: int


class _Item(NamedTuple):
    """A path of which `done` steps are matched. For a selector, the field's level counts key scopes."""

    field: Field
    path: Path
    done: int


# A field, its value (None if it has no simple one, NIL if declared absent), and its text.
Hit = tuple[Field, Hashable | None, str]
NIL = object()


class KeyScope(NamedTuple):
    """An open element that declares keys."""

    token: Hashable
    identities: tuple[Identity, ...]


class Key(NamedTuple):
    identity: Identity
    scope: Hashable
    values: tuple[Hashable, ...]


class Watch:
    def __init__(self) -> None:
        self._items: tuple[_Item, ...] = ()
        self._scopes = self._levels = 0
        self._shared: dict[Hashable, Watch] = {}
        self.opens: tuple[Identity, ...] = ()
        self.selected: list[tuple[Identity, int]] = []
        """The keys that select this element, each with the number of its scope."""
        self.content_fields: list[Field] = []
        self.attribute_fields: list[tuple[Field, NameClass]] = []
        self.is_busy = False

    def child(self, name: str, identities: tuple[Identity, ...]) -> Watch:
        if not (self._items or identities or self.is_busy):
            return self
        items = [item for item in self._items if item.path.any_depth and not item.done]
        items += [
            _Item(field, path, done + 1)
            for field, path, done in self._items
            if done < len(path.steps) and name in path.steps[done]
        ]
        items += [_Item(Field(self._scopes, each, _SELECTOR), path, 0) for each in identities for path in each.selector]
        matched = (field for field, path, done in items if field.number == _SELECTOR and done == len(path.steps))
        selected = list(dict.fromkeys((field.identity, field.level) for field in matched))
        for identity in dict.fromkeys(identity for identity, _ in selected):
            for number, paths in enumerate(identity.fields):
                items += [_Item(Field(self._levels, identity, number), path, 0) for path in paths]
        key = (
            tuple(dict.fromkeys(items)),
            self._scopes + bool(identities),
            self._levels + bool(selected),
            identities,
        )
        if key not in self._shared:
            self._shared[key] = self._make(*key, selected)
        return self._shared[key]

    def _make(
        self,
        items: tuple[_Item, ...],
        scopes: int,
        levels: int,
        opens: tuple[Identity, ...],
        selected: list[tuple[Identity, int]],
    ) -> Watch:
        watch = Watch()
        watch._items, watch._scopes, watch._levels, watch._shared = items, scopes, levels, self._shared
        watch.opens, watch.selected = opens, selected
        reached: dict[Field, NameClass] = {}
        for field, path, done in items:
            if field.number != _SELECTOR and done == len(path.steps):
                if path.attribute is not None:
                    reached[field] = reached.get(field, NameClass()) | path.attribute
                elif field not in watch.content_fields:
                    watch.content_fields.append(field)
        watch.attribute_fields = list(reached.items())
        watch.is_busy = bool(opens or selected or watch.content_fields or reached)
        return watch

    def settle(
        self, hits: tuple[Hit, ...], scopes: tuple[KeyScope, ...], place: Place, facts: list[Fact]
    ) -> tuple[tuple[Hit, ...], list[tuple[Identity, str]]]:
        """At the end of a selected element: add its facts. Returns the hits of outer ones, and the faults."""
        level = self._levels - 1
        faults = []
        for identity, number in self.selected:
            own = [hit for hit in hits if hit[0][1] is identity and hit[0][0] == level]
            if len(own) == 1 == len(identity.fields) and (value := own[0][1]) is not None and value is not NIL:
                row: tuple[Hashable, ...] | str | None = (value,)
            elif (row := _row(identity, own)) is None:
                continue
            if isinstance(row, str):
                faults.append((identity, row))
                continue
            target = identity.refers_to
            # This runs for each record of a large file, and skips the slow constructor of a named tuple.
            key = tuple.__new__(Key, (target or identity, scopes[number][0], row))
            facts.append((Link.USES if target else Link.DEFINES, key, place, identity))
            if number and not target:
                facts += _offers(key, scopes[:number], place)
        return tuple([hit for hit in hits if hit[0][0] != level]) if level else (), faults


def _row(identity: Identity, hits: list[Hit]) -> tuple[Hashable, ...] | str | None:
    """The values, or what is wrong with them, or None if the element takes no part."""
    row = []
    for number, label in enumerate(identity.field_labels):
        values = [value for field, value, _ in hits if field[2] == number]
        if len(values) > 1:
            return f"has more than one {label}"
        if values and values[0] is None:
            return f"has no simple value in {label}"
        if values and values[0] is not NIL:
            row.append(values[0])
        elif identity.kind == "key":
            return f"has no {label}"
    return tuple(row) if len(row) == len(identity.fields) else None


def _offers(key: Key, outer: tuple[KeyScope, ...], place: Place) -> Iterator[Fact]:
    """A reference also sees the keys of the scopes inside its own."""
    for scope in outer:
        if any(each.refers_to is key.identity for each in scope.identities):
            yield Link.OFFERS, key._replace(scope=scope.token), place, key.identity


def declared_key(identity: Identity) -> Note | None:
    return Note(identity.declaration, f"'{identity.name}' is declared here") if identity.declaration else None


def field_problem(element: str, identity: Identity, fault: str) -> Problem:
    message = f"<{element}> {fault}, which '{identity.name}' needs exactly once"
    return codes.KEY_FIELD.within(1, 1 + len(element), message, declared_key(identity))
