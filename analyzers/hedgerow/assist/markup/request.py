"""One request for completions in an XML document."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from hedgerow.assist.markup.cursor import Cursor
from hedgerow.assist.markup.guide import Typed, frame_at, guides, typed
from hedgerow.assist.preferences import Preferences
from hedgerow.syntax.nodes import attribute_values
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.validation.frames import Frame
from hedgerow.validation.validation import Validation
from hedgerow.workspace.xml_document import XmlDocument


@dataclass
class Request:
    document: XmlDocument
    cursor: Cursor
    preferences: Preferences

    @cached_property
    def frames(self) -> list[tuple[Validation, Frame]]:
        """For each grammar, the element in which the cursor, or the tag that holds it, stands."""
        found = ((each, frame_at(each, self.cursor.tag_start)) for each in guides(self.document))
        return [(guide, frame) for guide, frame in found if frame is not None]

    @cached_property
    def values(self) -> dict[str, str]:
        """The other attributes of the tag at the cursor, with the namespace declarations that a DTD adds."""
        tag = Token(Kind.START, 0, "", self.cursor.name, (), None, self.cursor.attributes)
        written = {each.name for each in self.cursor.attributes}
        values = attribute_values(tag, self.document.entities)
        return {name: value for name, value in values.items() if name in written or name.startswith("xmlns")}

    @cached_property
    def tags(self) -> list[Typed]:
        """The tag at the cursor, for each grammar."""
        return [
            typed(guide.grammar, frame.state, frame.around.context, self.cursor.name, self.values)
            for guide, frame in self.frames
        ]
