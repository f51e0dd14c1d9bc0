"""Turn a solution into a fix: small edits of the original text, and a title that says what they do."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

from hedgerow.repair import placing
from hedgerow.repair.costs import Costs
from hedgerow.repair.draft import Draft, value_title
from hedgerow.repair.items import Item
from hedgerow.repair.smallest import Sketch
from hedgerow.repair.spelling import Writer
from hedgerow.repair.steps import Drop, EndWrap, Insert, Keep, Lift, SetValue, Solution, Step, Unwrap, Wrap
from hedgerow.syntax import tag_edits
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.nodes import Element
from hedgerow.text.edits import Edit, Fix, edited_text
from hedgerow.text.wording import listing, quoted

_Pair = tuple[Step, Solution | None]
_PLACEHOLDERS = ", with placeholder values"


def fix_for(solution: Solution, parent: Element, writer: Writer, costs: Costs) -> Fix | None:
    """`solution` is for children of `parent`. None if it cannot be written, as inside an entity's text."""
    for tidy in (True, False):
        rewrite = _Rewrite(writer, costs, tidy)
        with suppress(ValueError):
            rewrite.later(parent, parent.name, parent.scope, solution)
            rewrite.finish(0)
            return rewrite.fix()
    return None


def _label(item: Item) -> str:
    return f"<{item.element.name}>" if item.element else "the text"


def _whole(sketch: Sketch, inner: Solution | None) -> Sketch:
    """An inserted element with the content that the search gave it."""
    for step, content in inner.steps() if inner else ():
        if isinstance(step, Insert):
            sketch = replace(sketch, children=(*sketch.children, _whole(step.sketch, content)))
        elif isinstance(step, SetValue) and step.value and step.value.text:
            sketch = replace(sketch, value=step.value)
    return sketch


class _Rewrite(Draft):
    """Goes down through the elements that a solution changes."""

    def __init__(self, writer: Writer, costs: Costs, tidy: bool) -> None:
        super().__init__(writer, costs)
        self.tidy = tidy
        """Whether to take out and add lines. Without that, edits cannot run into each other."""
        self._pending: list[_Children] = []

    def later(self, parent: Element, name: str, scope: Scope, solution: Solution) -> None:
        # A list instead of recursion: the changed element may lie thousands deep.
        self._pending.append(_Children(self, parent, name, scope, list(solution.steps())))

    def finish(self, keep: int) -> None:
        while len(self._pending) > keep:
            children, known = self._pending.pop(), len(self._pending)
            children.write()
            self._pending[known:] = reversed(self._pending[known:])

    def moved_text(self, step: Keep, inner: Solution | None, to: Element) -> str:
        outer, self.edits, known = self.edits, [], len(self._pending)
        self.keep(step, inner, to)
        self.finish(known)
        own, self.edits = self.edits, outer
        return edited_text(to.view.buffer, own, step.item.node.start, step.item.node.end)

    def keep(self, step: Keep, inner: Solution | None, parent: Element) -> None:
        if (element := step.item.element) is not None:
            name, scope = self.retag(element, step, parent)
            if inner is not None and inner.penalty:
                self.later(element, name, scope, inner)


class _Children:
    """Writes the steps for the children of one element."""

    def __init__(self, rewrite: _Rewrite, parent: Element, name: str, scope: Scope, steps: list[_Pair]) -> None:
        self.rewrite = rewrite
        self.costs = rewrite.costs
        self.parent = parent
        self.name = name
        self.scope = scope
        self.buffer = parent.view.buffer
        self.steps = steps
        self.placed = [self._in_place(step) for step, _ in steps]
        self.is_mixed = any(item is not None and item.element is None for item in self.placed)
        self.previous: Item | None = None
        self.wrappers: list[tuple[str, str, Scope]] = []
        self.filling: list[str] = []

    @staticmethod
    def _in_place(step: Step) -> Item | None:
        """The item that stands at this step in the original text."""
        if isinstance(step, SetValue):
            return step.items[0] if step.items else None
        if isinstance(step, Drop | Lift | Unwrap) or (isinstance(step, Keep) and not step.is_moved):
            return step.item
        return None

    def write(self) -> None:
        rewrite = self.rewrite
        done = 0
        for index, (step, inner) in enumerate(self.steps):
            if index < done:
                pass
            elif self._exchange(self.steps[index : index + 3]):
                done = index + 3
            elif isinstance(step, Keep) and step.is_moved:
                self._move(index, step, inner)
            elif isinstance(step, Keep):
                rewrite.keep(step, inner, self.parent)
            elif isinstance(step, Insert):
                self._insert(index, _whole(step.sketch, inner))
            elif isinstance(step, Wrap):
                self._wrap(index, step)
            elif isinstance(step, EndWrap):
                name, gap, self.scope = self.wrappers.pop()
                self._add(self._after_previous(), f"{gap}</{name}>")
            elif isinstance(step, SetValue):
                self._set_value(step)
            elif isinstance(step, Unwrap):
                self._unwrap(step.item)
            else:
                self._take_out(step)
            if not isinstance(step, Unwrap):
                self.previous = self.placed[index] or self.previous
        if self.filling:
            self._fill()

    def _add(self, offset: int, text: str) -> None:
        self.rewrite.edits.append(Edit(offset, offset, text))

    def _next(self, index: int) -> Item | None:
        return next(filter(None, self.placed[index + 1 :]), None)

    def _after_previous(self) -> int:
        assert self.previous is not None
        if (
            self.previous.node.from_entity
            and self.previous.after
            and self.previous.after.node.start == self.previous.node.start
        ):
            raise ValueError("the place is inside an entity")
        return placing.trimmed_range(self.previous.node)[1]

    def _gap(self, item: Item | None) -> str:
        """The white space that separates the children near an item."""
        if item is None or self.is_mixed or not self.rewrite.tidy:
            return ""
        return placing.line_gap(self.buffer, item.node.start)

    def _put(self, index: int, text_for: Callable[[str], str]) -> None:
        """Add an element; `text_for` takes the line break and indentation that it will have before it."""
        following = self._next(index)
        if self.wrappers and following and isinstance(self.steps[index - 1][0], Wrap):
            gap = self._gap(following)
            self._add(placing.trimmed_range(following.node)[0], text_for(gap) + gap)
        elif self.previous is not None:
            gap = self._gap(following) if following else self._gap(self.previous)
            self._add(self._after_previous(), gap + text_for(gap))
        elif following is not None:
            gap = self._gap(following)
            self._add(following.node.start - len(gap), gap + text_for(gap))
        else:
            outer = placing.line_gap(self.buffer, self.parent.start) if self.parent.parent else ""
            has_lines = placing.breaks_line(self.buffer.slice(self.parent.tag.end, self.parent.end_tag.start))
            gap = (
                (outer or self.buffer.newline) + placing.indent_step(self.parent)
                if has_lines and self.parent.parent
                else ""
            )
            self.filling.append(gap + text_for(gap))

    def _fill(self) -> None:
        """Give content to an element that has none."""
        parent, text = self.parent, "".join(self.filling)
        if parent.from_entity:
            raise ValueError("the element is inside an entity")
        if parent.parent:
            self.rewrite.edits.append(tag_edits.fill(parent.tag, text, self.name))
        else:
            self._add(len(self.buffer), text)

    def _where(self, index: int) -> str:
        beside = takewhile(lambda pair: not isinstance(pair[0], EndWrap), self.steps[index + 1 :])
        later = (step.item for step, _ in beside if isinstance(step, Keep))
        earlier = (step.item for step, _ in reversed(self.steps[:index]) if isinstance(step, Keep))
        for word, items in (("before", later), ("after", earlier)):
            if (item := next(items, None)) is not None:
                return f" {word} {_label(item)}"
        return f" in <{self.name}>" if self.name else ""

    def _insert(self, index: int, sketch: Sketch) -> None:
        rewrite = self.rewrite
        near = self.previous or self._next(index)
        step = placing.indent_step(near.element if near and near.element else self.parent)
        self._put(index, lambda gap: rewrite.writer.element(sketch, self.scope, gap, step))
        rewrite.invents_value |= sketch.invents_value
        name = rewrite.writer.speller(self.scope).name(sketch.name)
        rewrite.say(
            f"Insert <{name}>{self._where(index)}{_PLACEHOLDERS * sketch.invents_value}", self.costs.add * sketch.size
        )

    def _exchange(self, three: list[_Pair]) -> bool:
        """Two neighbours that change places take each other's ranges, so all between them stays as it is."""
        lifted = [step.item for step, _ in three[::2] if isinstance(step, Lift)]
        kept = [(step, inner) for step, inner in three if isinstance(step, Keep) and step.item.element]
        if len(lifted) != 1 or len(kept) != 2 or any(step.item.node.from_entity for step, _ in kept):
            return False
        first, second = (step.item for step, _ in kept)
        if second.after is not first or lifted[0] not in (first, second):
            return False
        for (step, inner), place in zip(kept, (second, first), strict=True):
            text = self.rewrite.moved_text(step, inner, self.parent)
            self.rewrite.edits.append(Edit(place.node.start, place.node.end, text))
        self.rewrite.say(f"Move {_label(first)} before {_label(second)}", self.costs.move)
        return True

    def _move(self, index: int, step: Keep, inner: Solution | None) -> None:
        rewrite, item = self.rewrite, step.item
        text = rewrite.moved_text(step, inner, self.parent)
        self._put(index, lambda _: text)
        is_later = any(isinstance(each, Lift) and each.item is item for each, _ in self.steps[:index])
        where = f" after {_label(self.previous)}" if is_later and self.previous else self._where(index)
        rewrite.say(f"Move {_label(item)}{where}", self.costs.move)

    def _take_out(self, step: Drop | Lift) -> None:
        rewrite, item = self.rewrite, step.item
        start, end = placing.trimmed_range(item.node)
        edit = (
            placing.removal(item.element)
            if item.element and isinstance(step, Drop)
            else placing.taken_out(self.buffer, start, end)
        )
        rewrite.edits.append(edit if rewrite.tidy else Edit(start, end, edit.text))
        if isinstance(step, Lift):
            return
        rewrite.removes_text |= item.holds_data
        if item.element is None:
            rewrite.say("Remove the text", self.costs.text)
        elif item.twin is not None:
            rewrite.say(f"Remove the repeated {_label(item)}", self.costs.delete)
        else:
            lost = " and its text" if item.texts else " and its attributes" if item.holds_data else ""
            rewrite.say(
                f"Remove {_label(item)}{lost}",
                self.costs.delete * item.size + (item.texts and self.costs.text * item.texts),
            )

    def _unwrap(self, item: Item) -> None:
        rewrite, element = self.rewrite, item.element
        assert element is not None
        for tag in (element.tag, element.end_tag):
            rewrite.edits.append(
                placing.taken_out(self.buffer, tag.start, tag.end) if rewrite.tidy else Edit(tag.start, tag.end)
            )
        rewrite.removes_text |= bool(item.attributes)
        lost = " and their attributes" if item.attributes else ""
        rewrite.say(f"Remove the {_label(item)} tags{lost}, keeping the content", self.costs.unwrap)

    def _wrap(self, index: int, step: Wrap) -> None:
        rewrite = self.rewrite
        depth = 0
        inside: list[Item] = []
        for at in range(index, len(self.steps)):
            each = self.steps[at][0]
            depth += isinstance(each, Wrap) - isinstance(each, EndWrap)
            if not depth:
                break
            inside += filter(None, [None if isinstance(each, Drop | Lift | Unwrap) else self.placed[at]])
        if not inside:
            raise ValueError("the wrapper holds nothing that was there")
        start = placing.trimmed_range(inside[0].node)[0]
        has_lines = placing.breaks_line(self.buffer.slice(start, inside[-1].node.end))
        gap = self._gap(inside[0]) if has_lines and not step.holds_text else ""
        tag, name, scope = rewrite.writer.start_tag(step.sketch, self.scope, may_change_default=False)
        self._add(start, f"{tag}>{gap}")
        self.wrappers.append((name, gap, self.scope))
        self.scope = scope
        rewrite.invents_value |= step.sketch.invents_value
        labels = list(map(_label, inside))
        what = (
            f"the {labels[0]} elements"
            if labels[1:] and set(labels) == {labels[0]} != {"the text"}
            else listing(labels, "and", most=2)
        )
        rewrite.say(f"Wrap {what} in <{name}>{_PLACEHOLDERS * step.sketch.invents_value}", self.costs.wrap)

    def _set_value(self, step: SetValue) -> None:
        rewrite, value = self.rewrite, step.value
        if value is None:
            return
        text = rewrite.writer.value(value)
        rewrite.invents_value |= value.is_invented
        if not step.items:
            self.filling.append(escaped(text))
            how = "a placeholder value" if value.is_invented else f"the value {quoted(text)}"
            rewrite.say(f"Give <{self.name}> {how}", self.costs.value)
            return
        old = "".join(each.text for each in step.items)
        for number, each in enumerate(step.items):
            # White space around the value goes too if that is all that is wrong with it.
            start, end = (each.node.start, each.node.end) if old.strip() == text else placing.trimmed_range(each.node)
            rewrite.edits.append(Edit(start, end, "" if number else escaped(text)))
        rewrite.removes_text |= value.is_invented
        title = value_title(old if old.strip() == text else old.strip(), text, value.is_invented)
        rewrite.say(title, self.costs.value + (self.costs.text if value.is_invented else 0))
