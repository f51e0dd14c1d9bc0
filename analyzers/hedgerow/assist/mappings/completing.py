"""Complete a line of a mapping from the forms of the operations and the rules at that line."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from hedgerow.assist.items import Category, Completion
from hedgerow.evolution.mappings.editing import Editor
from hedgerow.evolution.mappings.named import NAMED
from hedgerow.evolution.mappings.operations import FORMS, Mistake, dotted, usage
from hedgerow.evolution.names import short
from hedgerow.schema.rtg.expressions import Expression, Position
from hedgerow.schema.rtg.rules import ANY, Rules
from hedgerow.workspace.document import Document
from hedgerow.workspace.languages import BY_EXTENSION, extension
from hedgerow.workspace.mapping_files import MappingDocument

_USAGES = {form.usage: form.summary for form in NAMED} | {"widen to FILE": "Allow all that another schema allows."}
_USAGES |= dict.fromkeys(map(usage, FORMS), "") | {"from FILE": "The old schema.", "to FILE": "The new schema."}
_PLACES = "first|last|before|after"
_Offer = tuple[str, Category, str]


def completions(document: Document, offset: int) -> Iterator[Completion]:
    assert isinstance(document, MappingDocument)
    buffer, mapping = document.buffer, document.mapping
    number = buffer.position(offset)[0]
    line_start = buffer.line_start(number)
    before, line = buffer.slice(line_start, offset), buffer.slice(line_start, buffer.line_end(number))
    if re.search(r"(?<!\S)#\s", before):
        return
    *words, typed = re.split(r"\s+|\.\.(?![./])|(?<=\w)/(?=@)", before.lstrip()) if before.strip() else [""]
    start = offset - len(typed)
    if not buffer.slice(0, line_start).strip() and not words:
        yield Completion("xmap 1", Category.KEYWORD, start, offset)
    done = sum(each.line.span.end < line_start for each in mapping.done)
    slots = _Slots(mapping.after(done) if mapping.source else Rules(), mapping.target and mapping.target.rules, line)
    for form, summary in _USAGES.items():
        slot = _next_slot(form, words, before)
        if slot == "FILE":
            yield from _files(buffer.path, before.split()[-1] if typed else "", offset)
        elif slot is not None and not words:
            yield Completion(slot, Category.KEYWORD, start, offset, detail=form, documentation=summary)
        elif slot is not None:
            for text, category, detail in slots.offers(slot, words):
                yield Completion(text, category, start, offset, detail=detail[:80])


def _next_slot(form: str, words: list[str], before: str) -> str | None:
    """What the form has after these words, if they fit it."""
    if ".." in form and ".." not in before and len(words) > 1:
        return None
    slots = re.split(r" |\.\.|/(?=@)", re.sub(r"[\[\]]", "", form).replace("PLACE", _PLACES))
    for word in words:
        if not slots:
            return None
        slot = slots.pop(0).rstrip(":")
        if slot == "as" and word == "default" and "default" in slots:
            slots = ["VALUE"]
        elif slot.islower() and word.rstrip(":") not in slot.split("|"):
            return None
        elif slot == _PLACES and word in ("before", "after"):
            slots.insert(0, "CHILD")
    return slots[0].rstrip(":") if slots else None


def _files(path: str, typed: str, offset: int) -> Iterator[Completion]:
    folder, name = os.path.split(typed)
    with suppress(OSError, ValueError):
        for entry in sorted(os.scandir(os.path.join(os.path.dirname(path), folder)), key=lambda each: each.name):
            if entry.is_dir() and not entry.name.startswith("."):
                yield Completion(entry.name + "/", Category.FOLDER, offset - len(name), offset, asks_again=True)
            elif extension(entry.name) in BY_EXTENSION:
                yield Completion(entry.name, Category.FILE, offset - len(name), offset)


class _Slots:
    def __init__(self, rules: Rules, target: Rules | None, line: str) -> None:
        self.rules = rules
        self.target = target
        self.line = line
        self.editor = Editor(rules)

    def _rule(self, name: str | None) -> str | None:
        with suppress(Mistake):
            return name and self.editor.rule_named(name, prefer_element=self.line.split()[0] not in FORMS)
        return None

    def _parent(self) -> str | None:
        """The rule that the line is about, even if it is named after the cursor."""
        named = re.findall(r"\b(?:in|from|to)\s+([^\s/]+)|([^\s/]+)/@", self.line)
        names = [a or b for a, b in named][::-1] if self.line.split()[0] not in FORMS else self.line.split()[1:2]
        return next(filter(None, (self._rule(name.rstrip(":")) for name in names)), None)

    def offers(self, slot: str, words: list[str]) -> Iterator[_Offer]:
        rules, parent = self.rules, self._parent()
        if slot.islower():
            yield from ((each, Category.KEYWORD, "") for each in slot.split("|"))
        elif slot == "POSITION" and parent:
            yield from ((dotted(at), Category.VALUE, str(part)) for at, part in _parts(rules[parent].content, (0,)))
        elif slot == "@NAME" and parent and words[0] not in ("add", "ins_att"):
            yield from ((f"@{short(name)}", Category.ATTRIBUTE, "") for name in rules[parent].attributes)
        elif slot == "CHILD" and parent:
            for at, label in rules[parent].content.leaves():
                yield from [(self.editor.occurrence(parent, at), Category.ELEMENT, "")] * (label != "()")
        elif slot in ("RULE", "CHILD"):
            child = self._rule(words[1]) if len(words) == 3 and words[2] in ("in", "from") else None
            is_existing = child and words[0] not in ("insert", "allow")
            for name in rules.users(child) if child and is_existing else rules.rules:
                yield (
                    name if words[0] in FORMS else self.editor.reference(name),
                    Category.ELEMENT,
                    str(rules[name].content),
                )
        elif slot in ("NAME", "@NAME"):
            yield from self._new_names(slot, parent)
        elif slot in ("MODEL", "LEAF", "OPERATOR") and parent and re.fullmatch(r"\d{1,9}(\.\d{1,9})*:", words[-1]):
            part = rules[parent].content.at(tuple(map(int, words[-1][:-1].split("."))))
            yield from [(part.label if slot == "OPERATOR" else str(part), Category.VALUE, "")] if part else []

    def _new_names(self, slot: str, parent: str | None) -> Iterator[_Offer]:
        """What the target has and the rules still lack."""
        known = {rule.element for rule in self.rules.rules.values()}
        for rule in self.target.rules.values() if self.target else ():
            if slot == "NAME" and rule.element not in (*known, ANY):
                yield short(rule.element), Category.ELEMENT, "new in the target"
            elif slot == "@NAME" and parent and rule.element == self.rules[parent].element:
                new = (name for name in rule.attributes if name not in self.rules[parent].attributes)
                yield from ((f"@{short(name)}", Category.ATTRIBUTE, "new in the target") for name in new)


def _parts(part: Expression, at: Position) -> Iterator[tuple[Position, Expression]]:
    yield at, part
    for index, item in enumerate(part.items):
        yield from _parts(item, (*at, index))
