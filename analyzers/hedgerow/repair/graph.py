"""The restoration graph: each path through it is one way to make a list of children valid.

A vertex is a place in the list and a state of the content automaton. An edge keeps, drops or inserts
one child; keeping and inserting lead into a graph for that child's own content. Wrap, unwrap and move
are edges too: the vertex then also holds the states to return to, and the one child being moved.
The graph is only built where the search looks.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

from hedgerow.repair import ranking
from hedgerow.repair.attributes import Present, Way, ways_to_fit
from hedgerow.repair.costs import Costs
from hedgerow.repair.items import Item
from hedgerow.repair.smallest import Filler, Sketch, filler_for, plain_type, sample_name, size_of, smallest
from hedgerow.repair.steps import Drop, EndWrap, Insert, Keep, Lift, SetValue, Step, Unwrap, Wrap
from hedgerow.repair.values import guesses
from hedgerow.schema.automaton import State
from hedgerow.schema.datatypes import NO_CONTEXT, Context
from hedgerow.schema.grammar import ElementType, Grammar, Refusal
from hedgerow.syntax.names import local_of
from hedgerow.text.wording import likely_meant, typo_distance

MOST_NESTED_WRAPS = 2


class Cell:
    """A place in a list of children: an item and what follows it."""

    def __init__(self, item: Item | None, following: Cell | None) -> None:
        self.item = item
        self.following = following or self
        self.movable: tuple[Item, ...] = following.movable if following else ()
        """Those from here on."""
        if item is not None and item.is_movable:
            self.movable = (item, *self.movable)

    @cached_property
    def unwrapped(self) -> Cell:
        assert self.item is not None
        return cells(self.item.children, self.following)

    @cached_property
    def as_value(self) -> tuple[tuple[Item, ...], Cell]:
        """The text items from here on, and the list without them."""
        items, cell = [], self
        while cell.item is not None:
            items.append(cell.item)
            cell = cell.following
        return tuple(each for each in items if not each.element), cells([each for each in items if each.element], cell)


END = Cell(None, None)
OPEN_END = Cell(None, None)
"""More children follow, so any live state will do."""


def cells(items: Sequence[Item], end: Cell = END) -> Cell:
    for item in reversed(items):
        end = Cell(item, end)
    return end


class Wrapper(NamedTuple):
    then: State
    outer: Wrapper | None
    depth: int
    is_empty: bool


class Vertex(NamedTuple):
    cell: Cell
    state: State
    wrapper: Wrapper | None = None
    carried: Item | None = None
    """Lifted, and still to be put down."""
    owed: Item | None = None
    """Put down, and still to be lifted."""

    @property
    def is_goal(self) -> bool:
        if self.cell.item is not None or self.wrapper or self.carried or self.owed:
            return False
        return self.cell is OPEN_END or bool(self.state.complete) or self.state.pattern.nullable

    def past(self, cell: Cell, state: State) -> Vertex:
        """After something was put into the result."""
        wrapper = self.wrapper._replace(is_empty=False) if self.wrapper and self.wrapper.is_empty else self.wrapper
        return Vertex(cell, state, wrapper, self.carried, self.owed)


class Option(NamedTuple):
    step: Step
    token: Hashable | None
    """What it puts into the result."""
    cost: float = 0
    penalty: float = 0
    inner: Vertex | None = None


class Edge(NamedTuple):
    cost: float
    following: Vertex
    options: Callable[[], Sequence[Option]]
    """Worked out only once the rest of the path is known to be affordable."""


class Graph:
    def __init__(self, grammar: Grammar, costs: Costs, familiar: Mapping[str, int] | None = None) -> None:
        self.grammar = grammar
        self.costs = costs
        self._familiar = familiar or {}
        self._transitions: dict[State, list[tuple[ElementType, str, State]]] = {}
        self._kept: dict[tuple[Item, ElementType, str, bool], list[Option]] = {}
        self._inserted: dict[tuple[ElementType, str], list[Option]] = {}
        self._ways: dict[Hashable, list[Way]] = {}
        self._contents: dict[Item, Cell] = {}

    def edges(self, at: Vertex, budget: float) -> Iterator[Edge]:
        """The free ones first; of the others, those within the budget."""
        item = at.cell.item
        if item is not None and item is at.owed:
            yield _simple(0, at._replace(cell=at.cell.following, owed=None), Lift(item), 0)
            return
        if at.wrapper and at.state.complete and not at.wrapper.is_empty:
            yield Edge(
                0, at._replace(state=at.wrapper.then, wrapper=at.wrapper.outer), lambda: [Option(EndWrap(), "</>")]
            )
        if at.carried is not None:
            yield from self._keep(at.carried, at._replace(carried=None), at.cell, 0, moved=True)
        if item is not None and item.element is not None:
            yield from self._keep(item, at, at.cell.following, 0)
        elif at.cell is not OPEN_END:
            yield from self._text(at, budget)
        if budget > 0:
            yield from (edge for edge in self._changes(at, budget) if edge.cost <= budget)

    def _changes(self, at: Vertex, budget: float) -> Iterator[Edge]:
        item, costs = at.cell.item, self.costs
        editable = item is not None and not item.node.from_entity
        if item is not None and editable and item.element is not None:
            yield from self._remove(item, at)
            if costs.relabel <= budget:
                for kind, name, state in self._steps(at.state):
                    if name != item.name and not kind.names.is_wildcard:
                        options = partial(self._kept_as, item, kind, name, False, at.state)
                        yield Edge(costs.relabel, at.past(at.cell.following, state), options)
        if at.cell is OPEN_END:
            return
        if costs.add <= budget:
            for kind, name, state in self._steps(at.state):
                yield Edge(costs.add, at.past(at.cell, state), partial(self._insertions, kind, name))
        if item is not None and costs.wrap <= budget and (not at.wrapper or at.wrapper.depth < MOST_NESTED_WRAPS):
            yield from self._wraps(item, at, budget)
        if costs.move <= budget and not (at.carried or at.owed):
            for each in at.cell.movable:
                if each.node.from_entity:
                    continue
                if each is item:
                    yield _simple(costs.move, at._replace(cell=at.cell.following, carried=each), Lift(each), 0)
                else:
                    yield from self._keep(each, at._replace(owed=each), at.cell, costs.move, moved=True)

    def _steps(self, state: State) -> list[tuple[ElementType, str, State]]:
        if state not in self._transitions:
            named = ((kind, name) for kind in state.children for name in kind.names.listed or [sample_name(kind.names)])
            usable = ((kind, name) for kind, name in named if kind in state.children_named(name))
            self._transitions[state] = [(kind, name, state.after([kind])) for kind, name in usable]
        return self._transitions[state]

    def _keep(self, item: Item, at: Vertex, cell: Cell, cost: float, moved: bool = False) -> Iterator[Edge]:
        for kind in at.state.children_named(item.name):
            options = partial(self._kept_as, item, kind, item.name, moved, at.state)
            yield Edge(cost, at.past(cell, at.state.after([kind])), options)

    def _kept_as(self, item: Item, kind: ElementType, name: str, moved: bool, state: State) -> list[Option]:
        key = (item, kind, name, moved)
        if key not in self._kept:
            penalty = (ranking.MOVE + (not item.is_suspect) / 2) * moved + (
                name != item.name and self._renaming(item, name)
            )
            is_guess = penalty >= ranking.RENAME and len(state.children) > 1 and item.holds_data
            step = Keep(item, name, is_moved=moved, is_guess=is_guess)
            self._kept[key] = [each._replace(penalty=each.penalty + penalty) for each in self._fit(step, kind)]
        return self._kept[key]

    def _renaming(self, item: Item, name: str) -> float:
        old, new = local_of(item.name), local_of(name)
        is_known = item.name in self.grammar.by_name
        if old == new:
            return ranking.TYPO
        if likely_meant(old, [new]) and item.is_suspect:
            return ranking.TYPO + typo_distance(old, new, 3) + 12 * is_known + self._strangeness(name) / 10
        base = ranking.RENAME if is_known else ranking.RENAME_UNKNOWN
        return base + self._strangeness(name) + _bystander(item) + typo_distance(old, new, 8) / 10

    def _strangeness(self, name: str) -> float:
        return ranking.UNFAMILIAR / (1 + self._familiar.get(local_of(name), 0)) ** 2

    def _fit(self, step: Keep, kind: ElementType) -> Iterator[Option]:
        item = step.item
        stays = step.name == item.name
        if stays and (item.is_trusted or item.own_type is kind):
            yield Option(step, item)
            return
        present = [each for each in item.attributes if each.name not in self.grammar.ignored]
        try:
            if kind.refine and (kind.always_refined or any(e.name in self.grammar.steering for e in item.attributes)):
                kind = kind.refine({each.name: each.value for each in item.attributes}, {}, item.context)
        except Refusal:
            return
        if item not in self._contents:
            self._contents[item] = cells(item.children, OPEN_END if item.is_open_ended else END)
        assert item.element is not None
        is_emptied = not kind.allows_blanks and not item.children and self._has_filling(item)
        for way in self._ways_for(kind, present, item.context, item.only_attribute if stays else None):
            cost = self._price(way) + (self.costs.value if is_emptied else 0)
            if cost < inf and not (item.node.from_entity and (way.changes or is_emptied)):
                inner = None if stays and item.trusts_content else Vertex(self._contents[item], way.state)
                changed = step._replace(changes=way.changes, is_emptied=is_emptied)
                yield Option(changed, self._token(step.name, present, way), cost, way.penalty + is_emptied, inner)

    def _has_filling(self, item: Item) -> bool:
        nodes = item.element.children if item.element else []
        return any(self.grammar.sees_markup or getattr(node, "is_text", False) for node in nodes)

    def _ways_for(self, kind: ElementType, present: list[Present], context: Context, only: str | None) -> list[Way]:
        key = (kind, context.scope, only, *present)
        if key not in self._ways:
            self._ways[key] = ways_to_fit(kind, present, context, only)[: 1 if self.costs.is_basic else None]
        return self._ways[key]

    def _price(self, way: Way) -> float:
        costs = self.costs
        if costs.text == inf and any(change.removes_text for change in way.changes):
            return inf
        return sum(costs.value if change.kind == "set" else costs.attribute for change in way.changes)

    def _token(self, name: str, present: list[Present], way: Way) -> Hashable:
        if self.costs.is_basic:
            return name
        gone = {change.old for change in way.changes}
        kept = [(each.name, each.value) for each in present if each not in gone]
        return name, frozenset(kept + [(each.name, each.value.text) for each in way.changes if each.kind != "remove"])

    def _text(self, at: Vertex, budget: float) -> Iterator[Edge]:
        item, state, costs = at.cell.item, at.state, self.costs
        fits = item is not None and not state.after_text.is_dead
        if item is not None and fits:
            option = Option(Keep(item), None if costs.is_basic else ("#text", item.text))
            yield Edge(0, at.past(at.cell.following, state.after_text), lambda: [option])
        if state.values and not (at.carried or at.owed):
            yield from (edge for edge in self._values(at) if edge.cost <= budget)
        if item is not None and not item.node.from_entity and not (costs.is_basic and (fits or state.values)):
            cost = costs.delete + costs.text if costs.by_step else costs.text
            if cost <= budget:
                yield _simple(cost, at._replace(cell=at.cell.following), Drop(item), ranking.LOSS + 1)

    def _values(self, at: Vertex) -> Iterator[Edge]:
        state, costs = at.state, self.costs
        texts, rest = at.cell.as_value
        owner = texts[0].node.parent if texts else None
        is_whole = owner is not None and rest.item is None and not at.wrapper and not owner.elements
        text = owner.text if owner and is_whole else "".join(each.text for each in texts)
        text = text.strip() if at.wrapper else text
        context = texts[0].context if texts else NO_CONTEXT

        def edge(cost: float, new: Filler | None, penalty: float) -> Edge:
            value = text if new is None else new.text
            matched = [each for each in state.values if each.datatype.value(value, context) is not None]
            token = ("#text", value) if value and not costs.is_basic else None
            following = (
                at.past(rest, state.after(matched or state.values))
                if texts
                else at._replace(state=state.after(matched or state.values))
            )
            return Edge(cost, following, lambda: [Option(SetValue(texts, new), token, 0, penalty)])

        if any(each.datatype.value(text, context) is not None for each in state.values):
            yield edge(0, None, 0)
        elif not texts:
            yield edge(costs.value, filler_for(state.values[0].datatype), ranking.INSERT + 1)
        elif not any(each.node.from_entity for each in texts):
            for number, guess in enumerate(guesses(text, [each.datatype for each in state.values], context)):
                penalty = (ranking.TYPO if guess.is_near else ranking.LOSS) + number / 10
                cost = costs.value + (0 if guess.is_near else costs.text)
                yield edge(cost, Filler(guess.text, not guess.is_near), penalty)

    def _remove(self, item: Item, at: Vertex) -> Iterator[Edge]:
        costs = self.costs
        assert item.element is not None
        is_known = item.name in self.grammar.by_name
        if item.element.depth > 1 and not item.is_open_ended:
            if costs.by_step:
                cost = costs.delete + (costs.text if item.holds_data else 0)
            elif item.twin and not costs.is_basic:
                cost = costs.delete
            else:
                cost = costs.delete * item.size + (costs.text * item.texts if item.texts else 0)
            yield Edge(
                cost,
                at._replace(cell=at.cell.following),
                lambda: [Option(Drop(item), None, 0, _removal(item, is_known))],
            )
        if costs.unwrap < inf and not (item.is_large or item.is_open_ended) and item.children:
            loses = bool(item.attributes)
            adds_nothing = len(item.children) == 1 and item.children[0].element is not None
            known = ranking.UNWRAP_ONLY_CHILD if adds_nothing else ranking.UNWRAP
            penalty = ranking.LOSS * loses + (known if is_known else ranking.UNWRAP_UNKNOWN) + _bystander(item)
            cost = costs.unwrap + (inf if loses and costs.text == inf else 0)
            yield _simple(cost, at._replace(cell=at.cell.unwrapped), Unwrap(item), penalty)

    def _bare(self, kind: ElementType, name: str) -> Iterator[tuple[Sketch, Way]]:
        """An element with its required attributes and no content yet."""
        actual = plain_type(kind)
        for way in self._ways_for(actual, [], NO_CONTEXT, None) if actual else ():
            yield Sketch(name, tuple((change.name, change.value) for change in way.changes)), way

    def _insertions(self, kind: ElementType, name: str) -> list[Option]:
        if (kind, name) not in self._inserted:
            penalty = ranking.INSERT + self._strangeness(name) / 4 + ranking.RENAME * kind.names.is_wildcard
            options = []
            if self.costs.by_step and (whole := smallest(kind, name)):
                options = [Option(Insert(whole), whole, 0, penalty + whole.invents_value / 2 + min(whole.size, 9) / 10)]
            elif not self.costs.by_step and size_of(kind) < inf:
                options = [
                    Option(
                        Insert(sketch), self._token(name, [], way), self._price(way), penalty, Vertex(END, way.state)
                    )
                    for sketch, way in self._bare(kind, name)
                ]
            self._inserted[kind, name] = options
        return self._inserted[kind, name]

    def _wraps(self, first: Item, at: Vertex, budget: float) -> Iterator[Edge]:
        costs = self.costs
        outer = at.past(at.cell, at.state).wrapper
        for kind, name, then in self._steps(at.state):
            for sketch, way in () if kind.names.is_wildcard else self._bare(kind, name):
                state = way.state
                cost = costs.wrap + (0 if costs.by_step else self._price(way))
                holds_text = bool(state.values) or not state.after_text.is_dead
                starts_well = bool(state.children_named(first.name)) if first.element else holds_text
                if starts_well or cost < budget:
                    penalty = ranking.WRAP + self._strangeness(name) + 2 * sketch.invents_value + _bystander(first) / 12
                    option = Option(Wrap(sketch, holds_text), ("<>", sketch), 0, penalty)
                    wrapper = Wrapper(then, outer, 1 + (outer.depth if outer else 0), True)
                    yield Edge(cost, at._replace(state=state, wrapper=wrapper), partial(list, [option]))


def _simple(cost: float, following: Vertex, step: Step, penalty: float) -> Edge:
    return Edge(cost, following, lambda: [Option(step, None, 0, penalty)])


def _bystander(item: Item) -> float:
    return 0 if item.is_suspect else ranking.BYSTANDER


def _removal(item: Item, is_known: bool) -> float:
    if item.holds_data:
        return ranking.LOSS + _bystander(item) + min(item.node.end - item.node.start, 5000) / 100
    if item.twin is not None:
        return ranking.REMOVE_REPEATED + (item.twin is item.after) / 2
    return (ranking.REMOVE_EMPTY if is_known else ranking.REMOVE_UNKNOWN) + _bystander(item) + 3 * bool(item.children)
