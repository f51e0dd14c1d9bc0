"""What is being written at the cursor.

The lexer cuts a half-typed tag short so that the rest of the file keeps its meaning. Here the text
from the last `<` to the cursor is read again, as the start of a tag that will be finished.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from hedgerow.syntax.blocks import Role
from hedgerow.syntax.names import NAME, NAME_CHARACTER, NAME_START, SPACE
from hedgerow.syntax.tokens import Attribute, Kind, Token, attributes_in
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer

_REACH = 20_000
_LONGEST_WORD = 300
_OPENING = re.compile(rf"<(/?)((?:{NAME_START}{NAME_CHARACTER}*)?)")
_INSIDE_TAG = re.compile(r"""(?:[^"'<>]++|"[^"<]*+"|'[^'<]*+')*+""")
_ASSIGNED = re.compile(rf"(?<!{NAME_CHARACTER})({NAME}){SPACE}*+={SPACE}*+\Z")
_WORD = re.compile(f"{NAME_CHARACTER}*")


class Part(Enum):
    CONTENT = auto()
    TAG_NAME = auto()
    END_TAG = auto()
    ATTRIBUTE_NAME = auto()
    AFTER_EQUALS = auto()
    VALUE = auto()
    DECLARATION = auto()
    """Just after `<!` or `<?`, or in the word that follows."""
    INSTRUCTION = auto()
    DOCTYPE = auto()
    OPAQUE = auto()
    """A comment, a CDATA section or junk."""


@dataclass(slots=True)
class Cursor:
    buffer: Buffer
    offset: int
    part: Part
    tag_start: int
    """The `<` of the markup that holds the cursor; in content, the cursor."""
    start: int
    end: int
    """The name or the value at the cursor."""
    name: str = ""
    """Of the tag or the instruction."""
    attribute: str = ""
    """The one whose value is being written."""
    attributes: list[Attribute] = field(default_factory=list)
    """The tag's other attributes."""
    quote: str = ""
    is_closed: bool = True
    """Whether the value has its closing quote."""

    @property
    def typed(self) -> str:
        return self.buffer.slice(self.start, self.offset)

    def following(self, length: int = 200) -> str:
        return self.buffer.slice(self.end, self.end + length)


def word_at(buffer: Buffer, offset: int) -> tuple[int, int]:
    """The name characters on both sides of an offset."""
    before = _length(_WORD, buffer.slice(offset - _LONGEST_WORD, offset)[::-1])
    return offset - before, offset + _length(_WORD, buffer.slice(offset, offset + _LONGEST_WORD))


def _length(pattern: re.Pattern[str], text: str, start: int = 0) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def token_at(tree: Tree, offset: int) -> Token | None:
    return tree.locate(offset)[1] if 0 <= offset < len(tree.buffer) else None


def surplus(tree: Tree, name: str) -> int:
    """Start tags less end tags. Nesting cannot tell, as a new element takes the end tag of an outer namesake."""
    return sum(-1 if tag.role is Role.CLOSE else 1 for tag in tree.blocks.unpaired if tag.name == name)


def cursor_at(tree: Tree, offset: int) -> Cursor:
    buffer = tree.buffer
    cursor = Cursor(buffer, offset, Part.CONTENT, offset, *word_at(buffer, offset))
    before = buffer.slice(offset - _REACH, offset)
    token = token_at(tree, offset - 1)
    if token is not None and token.kind is Kind.TEXT and "<" in before:
        token = token_at(tree, offset - len(before) + before.rindex("<"))
    if token is None or token.kind is Kind.TEXT:
        return cursor
    is_whole = not token.problems and token.text.endswith(">")
    if is_whole and token.end <= offset:
        return cursor
    text = buffer.slice(token.start, offset)
    if token.kind is Kind.JUNK and not text.strip("<"):
        text = "<"
    start = offset - len(text)
    if re.fullmatch(rf"<(?:!(?!--)\[?|\?){NAME_CHARACTER}*", text):
        cursor.part, cursor.tag_start, cursor.start = Part.DECLARATION, start, start + 1
    elif token.kind is Kind.DOCTYPE and offset <= token.end:
        cursor.part, cursor.tag_start = Part.DOCTYPE, start
    elif text.startswith("<?"):
        _read_tag(cursor, start, "<" + text[2:], 1)
        cursor.part = Part.INSTRUCTION if cursor.part is not Part.CONTENT else cursor.part
    elif text.startswith("<!"):
        cursor.part = Part.OPAQUE if offset <= token.end else cursor.part
    else:
        _read_tag(cursor, start, text, 0)
    return cursor


def _read_tag(cursor: Cursor, start: int, text: str, skipped: int) -> None:
    """`text` runs from the `<` to the cursor, but for `skipped` characters near its start."""
    opening = _OPENING.match(text)
    assert opening is not None
    buffer, offset = cursor.buffer, cursor.offset
    if opening.end() == len(text):
        cursor.part, cursor.tag_start = Part.END_TAG if opening[1] else Part.TAG_NAME, start
        cursor.name = buffer.slice(cursor.start, cursor.end)
        return
    stop = _length(_INSIDE_TAG, text, opening.end())
    if opening[1] or not opening[2] or text[stop : stop + 1] in ("<", ">"):
        return
    cursor.tag_start, cursor.name = start, opening[2]
    after = buffer.slice(offset, offset + _REACH)
    assigned = _ASSIGNED.search(text, max(0, stop - _LONGEST_WORD), stop)
    cursor.attribute = assigned[1] if assigned else ""
    if stop < len(text):
        cursor.part, cursor.quote = Part.VALUE if assigned else Part.OPAQUE, text[stop]
        # A quote that opens the next attribute's value does not close this one.
        rest = re.match(rf"[^<{cursor.quote}]*+(?<!=){cursor.quote}", after)
        cursor.is_closed = rest is not None
        cursor.start = start + skipped + stop + 1
        cursor.end = offset + rest.end() - 1 if rest else cursor.end
        text, after = text[:stop], after[cursor.end - offset + cursor.is_closed :]
    elif assigned:
        cursor.part, cursor.start, cursor.end = Part.AFTER_EQUALS, offset, offset
    else:
        is_spaced = buffer.slice(cursor.start - 1, cursor.start).isspace()
        cursor.part = Part.ATTRIBUTE_NAME if is_spaced else Part.OPAQUE
        text = text[: len(text) - (offset - cursor.start)]
        after = after[cursor.end - offset :]
    cursor.attributes = attributes_in(text, opening.end()) + attributes_in(after[: _length(_INSIDE_TAG, after)])
