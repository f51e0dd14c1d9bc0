"""Work out what a start tag does to the validator, once for each kind of tag.

A `Move` holds all that does not depend on attribute values. The validator looks it up by the state,
the name and the text between the values, so a repeated tag costs one look-up and its value checks.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from hedgerow.schema.automaton import State, either, start_of
from hedgerow.schema.datatypes import ANY_TEXT, POSSIBLE_ID, Context, Datatype, Link
from hedgerow.schema.grammar import AttributeType, ElementType, End, Grammar, Refusal, open_type
from hedgerow.schema.hints import HINTS, unused_hint
from hedgerow.schema.patterns import symbols
from hedgerow.syntax.entities import UNKNOWN, Entities
from hedgerow.syntax.namespaces import Scope, is_declaration
from hedgerow.syntax.start_tags import Given, StartTag, read_start_tag
from hedgerow.syntax.tokens import Token
from hedgerow.text.diagnostics import Problem
from hedgerow.validation import codes, messages
from hedgerow.validation.frames import Frame, Surroundings
from hedgerow.validation.identity import Field, Watch
from hedgerow.validation.index import Fact, Place
from hedgerow.validation.standalone import has_external_declarations, standalone_problems

_MOST_REMEMBERED = 20_000
_PASSED_OVER = open_type()


@dataclass(slots=True)
class Move:
    """Values are given as `parts`: a tag's attribute text split at its quotes, so value n is part 2n + 1."""

    type: ElementType
    state: State
    around: Surroundings
    parent_state: State
    candidates: tuple[ElementType, ...]
    picky: bool = False
    checks: list[tuple[int, Datatype, str]] = field(default_factory=list)
    captures: list[tuple[int, Datatype, Field]] = field(default_factory=list)
    defaults: list[str] = field(default_factory=list)
    """Further parts, for the attributes that are not written."""
    deciding: tuple[int, ...] = ()
    """The parts on whose text all this depends, and below, the moves for the texts seen so far."""
    variants: dict[tuple[str, ...], Move] = field(default_factory=dict)
    # Short cuts for an element without children: the parent's state after it, if there is no more to do.
    after_nothing: State | None = None
    after_text: State | None = None
    after_value: State | None = None
    datatype: Datatype = ANY_TEXT

    def take(self, parts: list[str], place: Place, facts: list[Fact], raw: bool = True) -> bool:
        """Check the values and record their links. False, with nothing recorded, if they need a closer look."""
        parts += self.defaults
        known = len(facts)
        context = self.around.context
        for index, datatype, name in self.checks:
            text = parts[index]
            value = datatype.known.get(text) or datatype.value(text, context)
            if value is None or (raw and not text.isprintable()):
                del facts[known:]
                del parts[len(parts) - len(self.defaults) :]
                return False
            if datatype.link is None:
                continue
            if datatype.is_single_link:
                facts.append((datatype.link, value, place, name))
            else:
                facts += [(link, token, place, name) for link, token in datatype.links(text, context)]
        return True


class Planner:
    def __init__(self, grammar: Grammar, entities: Entities, standalone: bool) -> None:
        self.grammar = grammar
        self.entities = entities
        self.standalone = standalone and has_external_declarations(entities.dtd)
        self._surroundings: dict[Hashable, Surroundings] = {}
        self.outermost = self.surroundings(Scope(), Watch(), {})

    def surroundings(self, scope: Scope, watch: Watch, inherited: dict[str, str]) -> Surroundings:
        key = (scope, watch, *inherited.items())
        if key not in self._surroundings:
            if len(self._surroundings) > _MOST_REMEMBERED:
                self._surroundings.clear()
            self._surroundings[key] = Surroundings(Context(scope, self.entities.dtd), watch, inherited)
        return self._surroundings[key]

    def plan(
        self, token: Token, parent: Frame, excused: bool, counts: bool = True
    ) -> tuple[Move, list[str], list[Problem]]:
        """The move, the parts to `take`, and the problems. An `excused` element is not blamed for its place."""
        problems: list[Problem] = []
        tag = read_start_tag(token, parent.around.scope, self.entities, problems.append)
        plan = _Plan(self, tag, parent, excused or bool(token.problems))
        move = plan.move(counts)
        if token.problems:
            return move, plan.parts, []
        if self.standalone:
            problems += standalone_problems(tag, self.entities)
        problems += plan.problems
        if not (problems or excused or self.standalone or plan.unsure or "&" in token.text):
            self._remember(token, parent, move)
        return move, plan.parts, problems

    def _remember(self, token: Token, parent: Frame, move: Move) -> None:
        attributes = token.text[1 + len(token.name) : -2 if token.text.endswith("/>") else -1]
        quote = '"' if '"' in attributes else "'"
        if any(token.text[each.value_start - 1] != quote for each in token.attributes):
            return
        moves, parts = parent.around.moves, attributes.split(quote)
        if len(moves) > _MOST_REMEMBERED:
            moves.clear()
        key = (parent.state, token.name, *parts[::2]) if attributes else (parent.state, token.name)
        first = moves.get(key)
        if first is None or first.deciding != move.deciding or len(first.variants) > _MOST_REMEMBERED:
            first = moves[key] = move
        if move.deciding:
            first.variants[tuple(parts[index] for index in move.deciding)] = move


def _part(given: Given) -> int:
    return 2 * given.number + 1


class _Plan:
    """The full analysis of one start tag."""

    def __init__(self, planner: Planner, tag: StartTag, parent: Frame, excused: bool) -> None:
        self.planner = planner
        self.grammar = planner.grammar
        self.tag = tag
        self.parent = parent
        self.excused = excused or tag.expanded is None
        self.name = (tag.expanded if self.grammar.has_namespaces else None) or tag.token.name
        self.context = Context(tag.scope, planner.entities.dtd)
        self.problems: list[Problem] = []
        self.unsure = False
        self.parts = [""]
        self.defaults: list[str] = []
        self.deciding: list[int] = []
        self.values: list[tuple[int, str, str, Datatype]] = []
        """For each attribute that counts: its part, its two names and its datatype."""
        self.inherited = parent.around.inherited

    def move(self, counts: bool) -> Move:
        """An element that does not count is passed over, with all that it holds."""
        types, parent_state = self._place() if counts else ((_PASSED_OVER,), self.parent.state)
        candidates = types if parent_state is None else ()
        types = self._refine(types)
        state = self._attributes(start_of(types), types[0])
        # Attributes may already have ruled out all types but one.
        kind = types[0] if len(types) == 1 else next((end.of for end in symbols(state.pattern, End)), types[0])
        outer = self.planner.outermost if kind.is_skipped else self.parent.around
        watch = outer.watch.child(self.name, kind.identities if len(types) == 1 else ())
        around = self.planner.surroundings(self.tag.scope, watch, self.inherited)
        move = Move(kind, state, around, parent_state or self.parent.state, candidates)
        move.picky = bool(state.values) or not kind.allows_blanks or self.planner.standalone
        move.defaults, move.deciding = self.defaults, tuple(sorted(set(self.deciding)))
        for index, written, name, datatype in self.values:
            fields = [each for each, names in watch.attribute_fields if name in names]
            move.captures += [(index, datatype, each) for each in fields]
            if datatype is not ANY_TEXT or fields:
                move.checks.append((index, datatype, written))
        if not (watch.is_busy or kind.assertions or self.planner.standalone):
            self._short_cuts(move)
        return move

    def _short_cuts(self, move: Move) -> None:
        def parent_after(state: State) -> State | None:
            if not state.complete:
                return None
            return move.parent_state.after(state.complete) if move.candidates else move.parent_state

        state = move.state
        if not state.values:
            move.after_nothing = parent_after(state)
            if state.after_text.complete == state.complete and move.type.allows_blanks:
                move.after_text = move.after_nothing
        elif len(state.pattern.first) == 1 and state.values[0].datatype.link is None:
            move.datatype = state.values[0].datatype
            move.after_value = parent_after(state.after(state.values))

    def _place(self) -> tuple[tuple[ElementType, ...], State | None]:
        """The element's possible types, and the parent's next state unless the content decides it."""
        state = self.parent.state
        types = state.children_named(self.name)
        if any(each.written and each.expanded in self.grammar.steering for each in self.tag.attributes):
            if not (types or self.parent.depth or self.grammar.root) and self.grammar.typed_root:
                return (self.grammar.typed_root,), state
            if len(types) == 1 and types[0].refine and not self.excused:
                return types, state.after(types)
        if types and not start_of(types).is_dead:
            if self.excused:
                return types, either(state, state.after(types))
            return types, state.after(types) if len(types) == 1 else None
        if not self.excused:
            self.problems.append(messages.unexpected_element(self.tag, self.name, self.parent, self.grammar))
        known = tuple(self.grammar.by_name.get(self.name, ()))
        # Go on with every reading of the slip at once: a stray, a wrong name, a lost wrapper or a lost sibling.
        readings = [state, state.after(state.children)]
        if known and self.parent.depth:
            readings.append(state.after_lost_wrapper(self.name))
        if way := state.way_to(self.name):
            known = tuple(each for each in way[1].children_named(self.name) if not start_of([each]).is_dead)
            readings.append(way[1].after(way[1].children_named(self.name)))
        elif self.problems and self.problems[0].code is codes.WRONG_NAMESPACE:
            known = ()
        return known or (self.grammar.stranger,), either(*readings)

    def _refine(self, types: tuple[ElementType, ...]) -> tuple[ElementType, ...]:
        written = [each for each in self.tag.attributes if each.written and each.expanded]
        steering = [each for each in written if each.expanded in self.grammar.steering]
        always = any(each.always_refined for each in types)
        if not (steering or always):
            return types
        self.deciding += map(_part, written if always else steering)
        values = {each.expanded or "": each.value for each in written if not is_declaration(each.name)}
        try:
            return tuple(each.refine(values, self.inherited, self.context) if each.refine else each for each in types)
        except Refusal as refusal:
            at = next((each.written for each in written if each.expanded == refusal.attribute), None)
            span = (at.start, at.end) if at else (1, 1 + len(self.tag.token.name))
            note = messages.declared(types[0], f"<{self.tag.token.name}>")
            self.problems.append(codes.WRONG_TYPE.within(*span, str(refusal), note))
            return (self.grammar.stranger,)

    def _attributes(self, state: State, kind: ElementType) -> State:
        for written in self.tag.token.attributes:
            self.parts += [written.raw, ""]
        unknown = []
        for given in self.tag.attributes:
            if given.written is not None:
                self.parts[_part(given)] = given.value
            declares = is_declaration(given.name)
            if declares and given.written is not None:
                self.deciding.append(_part(given))
            if given.expanded in HINTS and given.written is not None and self.parent.depth:
                self.deciding.append(_part(given))
                self.problems += unused_hint(given, self.grammar)
            if (declares and self.grammar.has_namespaces) or given.expanded in self.grammar.ignored:
                continue
            name = (given.expanded if self.grammar.has_namespaces else None) or given.name
            candidates = state.attributes_named(name)
            if given.written is None:
                # A default of the DOCTYPE only fills a gap: the writer cannot see it, so it is never blamed.
                fitting = [each for each in candidates if each.datatype.value(given.value, self.context) is not None]
                state = (
                    state.after(fitting) if fitting and state.opened.is_dead and fitting[0].default is None else state
                )
            elif candidates:
                state = state.after(self._value(given, name, candidates))
            else:
                unknown.append((given, name))
        for given, name in unknown:
            state = self._unknown(given, name, state, kind)
        for attribute in state.attributes:
            if attribute.default is not None and attribute.datatype.value(attribute.default, self.context) is not None:
                name = attribute.names.listed[0]
                self._note(attribute, name, attribute.default)
                self.values.append((len(self.parts) + len(self.defaults), name, name, attribute.datatype))
                self.defaults.append(attribute.default)
        if not self.tag.token.problems:
            self.problems += [messages.missing_attribute(self.tag, each) for each in state.missing_attributes]
        return state.forgiven if state.opened.is_dead else state.opened

    def _value(self, given: Given, name: str, candidates: list[AttributeType]) -> list[AttributeType]:
        index = _part(given)
        fitting = [each for each in candidates if each.datatype.value(given.value, self.context) is not None]
        if len({each.datatype for each in candidates}) > 1 or candidates[0].inheritable:
            self.deciding.append(index)
        if fitting and UNKNOWN not in given.value:
            self._note(fitting[0], name, given.value)
            self.values.append((index, given.name, name, fitting[0].datatype))
            return fitting
        self.unsure = True
        is_id = candidates[0].datatype.link is Link.DEFINES
        self.values.append((index, given.name, name, POSSIBLE_ID if is_id else ANY_TEXT))
        if UNKNOWN not in given.value:
            self.problems.append(messages.invalid_attribute(self.tag, given, candidates, self.context))
        return candidates

    def _note(self, attribute: AttributeType, name: str, value: str) -> None:
        if attribute.inheritable:
            self.inherited = self.inherited | {name: value}

    def _unknown(self, given: Given, name: str, state: State, kind: ElementType) -> State:
        self.values.append((_part(given), given.name, name, POSSIBLE_ID))
        problem, meant = messages.unknown_attribute(self.tag, given, name, state, kind)
        if given.expanded is not None:
            self.problems.append(problem)
        # A misspelt attribute stands in for the one that was meant, which is then not also missing.
        return either(state, state.after(state.attributes_named(meant))) if meant else state
