"""What a value may be. Each schema language supplies its own subclasses."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.namespaces import Scope

PLACEHOLDER = "TODO"
"""Stands where only the writer knows the value."""
_MOST_REMEMBERED = 2048


class InvalidValue(Exception):
    """The message, if any, says what was expected more exactly than the datatype's `description`."""


class Context(NamedTuple):
    """What prefixes and the names of unparsed entities mean where a value stands."""

    scope: Scope
    dtd: Dtd


NO_CONTEXT = Context(Scope(), Dtd())


class Link(Enum):
    """The part that a value plays among the IDs or keys of a document."""

    DEFINES = auto()
    """It must be unique, and references may point to it."""
    OFFERS = auto()
    """References may point to it, but it need not be unique."""
    USES = auto()


class Datatype:
    """This base class accepts any text."""

    description = "any text"
    """Completes "expected …": 'a whole number from 1 to 9'."""
    choices: tuple[str, ...] = ()
    """All the values, if there are few."""
    contextual = False
    """Whether `parse` reads its context."""
    link: Link | None = None
    """Set if a value is, or may hold, an ID or a reference to one."""
    is_single_link = True
    """Whether `parse` returns that ID itself. If not, `links` is asked."""

    def __init__(self) -> None:
        self.known: dict[str, Hashable] = {}

    def parse(self, text: str, context: Context) -> Hashable:
        """The value, equal to another exactly if keys take them as the same; never None. Raises InvalidValue."""
        return text

    def links(self, text: str, context: Context) -> Iterable[tuple[Link, str]]:
        """The IDs and references in a valid text."""
        return ()

    def example(self) -> str | None:
        """A valid text to stand in until the writer supplies one."""
        return next((text for text in (*self.choices, "") if self.value(text, NO_CONTEXT) is not None), None)

    def value(self, text: str, context: Context) -> Hashable | None:
        """`parse`, memoised, with None for an invalid text."""
        found = self.known.get(text)
        if found is None:
            try:
                found = self.parse(text, context)
            except InvalidValue:
                return None
            if not self.contextual and len(self.known) < _MOST_REMEMBERED and len(text) < 100:
                self.known[text] = found
        return found

    def expectation(self, text: str, context: Context) -> str:
        """What was expected instead of an invalid text."""
        try:
            self.parse(text, context)
        except InvalidValue as error:
            return str(error) or self.description
        return self.description


ANY_TEXT = Datatype()

POSSIBLE_ID = Datatype()
"""For a value that could not be placed: it may be an ID, so references to it are not blamed as well."""
POSSIBLE_ID.link = Link.OFFERS
