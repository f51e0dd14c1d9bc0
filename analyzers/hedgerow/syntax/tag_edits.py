"""Edits of one tag that leave the rest of it as it is written."""

from __future__ import annotations

from hedgerow.syntax.entities import escaped
from hedgerow.syntax.tokens import Attribute, Kind, Token
from hedgerow.text.edits import Edit


def quote_of(tag: Token) -> str:
    """The kind that its first attribute has."""
    return "'" if tag.attributes and tag.text[tag.attributes[0].end - 1] == "'" else '"'


def rename(tag: Token, name: str) -> Edit:
    return Edit(tag.name_start, tag.name_end, name)


def add_attributes(tag: Token, text: str) -> Edit:
    """After the last one. `text` starts with its white space."""
    end = tag.start + tag.attributes[-1].end if tag.attributes else tag.name_end
    return Edit(end, end, text)


def remove_attribute(tag: Token, attribute: Attribute) -> Edit:
    """With the white space before it."""
    return Edit(tag.start + len(tag.text[: attribute.start].rstrip()), tag.start + attribute.end)


def rename_attribute(tag: Token, attribute: Attribute, name: str) -> Edit:
    return Edit(tag.start + attribute.start, tag.start + attribute.name_end, name)


def set_value(tag: Token, attribute: Attribute, value: str) -> Edit:
    """The value is escaped for the quotes that are there."""
    text = escaped(value, tag.text[attribute.value_start - 1])
    return Edit(tag.start + attribute.value_start, tag.start + attribute.value_end, text)


def fill(tag: Token, markup: str, name: str = "") -> Edit:
    """Content right after a start tag. `<a/>` gets an end tag, with `name` if the element is being renamed."""
    if tag.kind is not Kind.EMPTY:
        return Edit(tag.end, tag.end, markup)
    return Edit(tag.start + len(tag.text[:-2].rstrip()), tag.end, f">{markup}</{name or tag.name}>")
