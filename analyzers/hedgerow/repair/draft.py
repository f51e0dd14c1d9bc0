"""A fix while it is being written, and the changes to the tags of an element that it keeps."""

from __future__ import annotations

from hedgerow.repair import placing
from hedgerow.repair.attributes import Change
from hedgerow.repair.costs import Costs
from hedgerow.repair.spelling import Speller, Writer, attribute_text
from hedgerow.repair.steps import Keep
from hedgerow.syntax import tag_edits
from hedgerow.syntax.names import local_of
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.nodes import Element
from hedgerow.text.edits import Edit, Fix, in_order
from hedgerow.text.wording import quoted


def joined_title(titles: list[str], removes_text: bool) -> str:
    unique = list(dict.fromkeys(titles))
    parts = [each + (f" ({titles.count(each)} times)" if titles.count(each) > 1 else "") for each in unique[:3]]
    if len(unique) > 3:
        rest = sum(map(titles.count, unique[3:]))
        parts.append(f"and {rest} more{' (text is removed)' if removes_text else ''}")
    return "; ".join([*parts[:1], *(each[0].lower() + each[1:] for each in parts[1:])]) or "Leave it as it is"


def value_title(old: str, new: str, is_invented: bool) -> str:
    return f"Replace {quoted(old)} with {quoted(new)}" if is_invented else f"Change {quoted(old)} to {quoted(new)}"


class Draft:
    def __init__(self, writer: Writer, costs: Costs) -> None:
        self.writer = writer
        self.costs = costs
        self.edits: list[Edit] = []
        self.titles: list[str] = []
        self.cost = 0
        self.removes_text = self.invents_value = self.is_guess = False

    def say(self, title: str, cost: float) -> None:
        self.titles.append(title)
        self.cost += int(cost)

    def fix(self) -> Fix:
        """Raises ValueError if the edits run into each other."""
        edits, steps = tuple(in_order(self.edits)), tuple(self.titles) if len(self.titles) > 1 else ()
        title = joined_title(self.titles, self.removes_text)
        return Fix(title, edits, self.cost, self.removes_text, self.invents_value, self.is_guess, steps)

    def retag(self, element: Element, step: Keep, parent: Element) -> tuple[str, Scope]:
        """Returns the name that it gets as a child of `parent`, and the scope inside it."""
        tag = element.tag
        speller = self.writer.speller(element.scope, tag_edits.quote_of(tag))
        name = element.name
        if step.name != step.item.name:
            name = self._rename(element, step, speller)
        for change in step.changes:
            self._attribute(element, change, speller)
        declarations = speller.declarations
        if element.parent is not None and element.parent.start != parent.start:
            declarations += placing.carried_declarations(element, parent)
        if declarations:
            self.edits.append(Edit(tag.name_end, tag.name_end, declarations))
        if step.is_emptied:
            self._empty(element)
        return name, speller.scope

    def _rename(self, element: Element, step: Keep, speller: Speller) -> str:
        own_default = "xmlns" in {each.name for each in element.tag.attributes}
        name = speller.name(step.name, may_change_default=not (own_default or element.elements))
        if own_default and speller.declarations.startswith(" xmlns="):
            raise ValueError("the tag already declares another default namespace")
        for tag in (element.tag, element.end_tag):
            if tag.text and name != element.name:
                self.edits.append(tag_edits.rename(tag, name))
        if local_of(step.name) == local_of(step.item.name) and speller.declarations:
            self.say(f"Put <{element.name}> in the right namespace", self.costs.relabel)
        else:
            self.say(f"Rename <{element.name}> to <{name}>", self.costs.relabel)
        self.is_guess |= step.is_guess
        return name

    def _empty(self, element: Element) -> None:
        buffer = element.view.buffer
        start, end = element.tag.end, element.end_tag.start
        self.edits.append(Edit(start, end))
        if kept := buffer.slice(start, end).strip():
            self.edits.append(Edit(element.end, element.end, kept))
        self.say(
            f"Move the comment out of <{element.name}>" if kept else f"Remove the white space in <{element.name}>",
            self.costs.value,
        )

    def _attribute(self, element: Element, change: Change, speller: Speller) -> None:
        tag = element.tag
        value = self.writer.value(change.value)
        self.removes_text |= change.removes_text
        self.invents_value |= change.value.is_invented
        old = element.written(change.old.written) if change.old else None
        if old is None:
            name = speller.name(change.name, attribute=True)
            self.edits.append(tag_edits.add_attributes(tag, attribute_text(name, value, speller.quote)))
            how = "with a placeholder value" if change.value.is_invented else f"with the value {quoted(value)}"
            self.say(f"Add '{name}' {how}", self.costs.attribute)
        elif change.kind == "remove":
            self.edits.append(tag_edits.remove_attribute(tag, old))
            self.say(f"Remove '{old.name}'{' and its value' * change.removes_text}", self.costs.attribute)
        elif change.kind == "rename":
            name = speller.name(change.name, attribute=True)
            self.edits.append(tag_edits.rename_attribute(tag, old, name))
            self.say(f"Rename '{old.name}' to '{name}'", self.costs.attribute)
        else:
            self.edits.append(tag_edits.set_value(tag, old, value))
            self.say(value_title(old.raw, value, change.value.is_invented), self.costs.value)
