"""Try to make a draft valid: put its children in order, add what is required, and choose values that fit.

This is a best effort. The caller checks the result against the schema and the rules.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import suppress

from hedgerow.constraints.paths import TEXT, Step
from hedgerow.constraints.reasoning.drafts import Draft, Markup
from hedgerow.constraints.schema_paths import SchemaPaths
from hedgerow.schema.automaton import State, start_of, state_of
from hedgerow.schema.datatypes import NO_CONTEXT, Datatype, Link
from hedgerow.schema.grammar import AttributeType, ElementType
from hedgerow.syntax.names import local_of
from hedgerow.syntax.namespaces import is_declaration
from hedgerow.text.work import Budget, OutOfBudget

_SAMPLES = (
    "0",
    "1",
    "2",
    "a",
    "b",
    "2000-01-01",
    "2000-01-02",
    "2000",
    "2001",
    "2000-01-01T00:00:00",
    "2000-01-02T00:00:00",
)
_STEPS = 20_000
_FILLER_DEPTH = 6

# A type for each child, with its draft unless it is only there because the schema wants it.
_Plan = tuple[tuple[ElementType, Draft | None], ...]


class _NoFit(Exception):
    pass


def conforming(draft: Draft, schema: SchemaPaths) -> Iterator[Markup]:
    """First with equal values for the attributes that are added, then with distinct ones, as a schema's keys want."""
    roots = [kind for kind in state_of(schema.grammar.start).children if schema.takes(kind, draft.step)]
    for is_distinct in (False, True):
        for kind in roots:
            with suppress(_NoFit, OutOfBudget):
                yield _Builder(schema, is_distinct).element(draft, kind, 0)


class _Builder:
    def __init__(self, schema: SchemaPaths, is_distinct: bool) -> None:
        self.schema = schema
        self.is_distinct = is_distinct
        self.budget = Budget(_STEPS)
        self.ids: list[str] = []

    def element(self, draft: Draft, kind: ElementType, filler_depth: int) -> Markup:
        name = self.schema.name_in(kind.names, draft.step)
        if name is None or filler_depth > _FILLER_DEPTH:
            raise _NoFit
        result = Markup(name)
        state = start_of([kind])
        for child in draft.children:
            if child.step.name[0] == "@":
                state = self._attribute(result, state, child)
        elements = [child for child in draft.children if child.step.is_element]
        text = next((child for child in draft.children if child.step.name == TEXT), None)
        opened = state.forgiven
        has_text = not elements and bool(opened.values or not opened.after_text.is_dead)
        owes_difference = draft.differs and not (has_text and text is None)
        if owes_difference and (spare := self._spare(state, result)):
            state, owes_difference = self._attribute(result, state, Draft(spare, differs=True)), False
        while state.missing_attributes:
            self.budget.spend()
            state = self._filler_attribute(result, state, state.missing_attributes[0][0])
        state = state.opened
        if state.values and not elements:
            result.text = self._sample(state.values[0].datatype, (text or draft).differs)
            return result
        if text or has_text:
            result.text = str(int((text or draft).differs))
        for child_kind, given in self._plan(state, elements, owes_difference):
            child = given or Draft(_step_of(child_kind), differs=owes_difference)
            owes_difference &= given is not None
            result.children.append(self.element(child, child_kind, 0 if given else filler_depth + 1))
        return result

    def _spare(self, state: State, element: Markup) -> Step | None:
        names = (name for each in state.attributes if each.datatype.link is None for name in each.names.listed)
        spare = (name for name in names if name not in element.attributes and not is_declaration(name))
        return next((Step("@" + local_of(name)) for name in spare), None)

    def _attribute(self, element: Markup, state: State, draft: Draft) -> State:
        for kind in state.attributes:
            if (name := self.schema.name_in(kind.names, draft.step)) is not None:
                element.attributes[name] = self._sample(kind.datatype, draft.differs)
                if kind.datatype.link is Link.DEFINES:
                    element.attributes[name] = self._new_id()
                return state.after([kind])
        raise _NoFit

    def _filler_attribute(self, element: Markup, state: State, kind: AttributeType) -> State:
        if not kind.names.listed:
            raise _NoFit
        name = kind.names.listed[0]
        after = self._attribute(element, state, Draft(Step("@" + local_of(name))))
        if self.is_distinct and kind.datatype.link is None:
            texts = (text for text in (self._new_id(), str(len(self.ids))) if kind.datatype.value(text, NO_CONTEXT))
            element.attributes[name] = next(texts, element.attributes.get(name, ""))
        return after

    def _new_id(self) -> str:
        self.ids.append(f"id{len(self.ids)}")
        return self.ids[-1]

    def _sample(self, datatype: Datatype, second: bool) -> str:
        if datatype.link is Link.USES:
            return f"id{int(second)}"
        candidates = (*datatype.choices, *_SAMPLES, datatype.example() or "")
        valid = list({datatype.value(text, NO_CONTEXT): text for text in reversed(candidates)}.items())
        texts = sorted((text for value, text in valid if value is not None), key=candidates.index)
        if len(texts) <= second:
            raise _NoFit
        return texts[second]

    def _plan(self, start: State, wanted: list[Draft], needs_filler: bool) -> _Plan:
        """The children, with the fewest that were not asked for."""
        named = {each.step for each in wanted}
        pending: deque[tuple[State, tuple[int, ...], bool, _Plan]] = deque(
            [(start, tuple(range(len(wanted))), False, ())]
        )
        seen = set()
        while pending:
            state, rest, has_filler, plan = pending.popleft()
            if (state, rest, has_filler) in seen:
                continue
            seen.add((state, rest, has_filler))
            self.budget.spend()
            if state.complete and not rest and has_filler >= needs_filler:
                return plan
            for kind, number in self._moves(state, wanted, rest, named):
                after = state.after([kind])
                if number is None:
                    pending.append((after, rest, True, (*plan, (kind, None))))
                else:
                    others = tuple(each for each in rest if each != number)
                    pending.appendleft((after, others, has_filler, (*plan, (kind, wanted[number]))))
        raise _NoFit

    def _moves(
        self, state: State, wanted: list[Draft], rest: tuple[int, ...], named: set[Step]
    ) -> Iterator[tuple[ElementType, int | None]]:
        for kind in state.children:
            number = next((each for each in rest if self.schema.takes(kind, wanted[each].step)), None)
            if number is not None or (kind.names.listed and not any(self.schema.takes(kind, step) for step in named)):
                yield kind, number


def _step_of(kind: ElementType) -> Step:
    return Step(local_of(kind.names.listed[0]))
