"""Say, in a writer's words, why an element, attribute or text does not fit. Offsets count from the tag."""

from __future__ import annotations

from collections.abc import Iterable

from hedgerow.schema.automaton import State
from hedgerow.schema.datatypes import Context, Datatype
from hedgerow.schema.grammar import AttributeType, ElementType, Grammar
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import symbols
from hedgerow.syntax.names import BLANKS, local_of, namespace_of
from hedgerow.syntax.namespaces import Scope
from hedgerow.syntax.start_tags import Given, StartTag
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.wording import likely_meant, listing, printable, quoted
from hedgerow.validation import codes
from hedgerow.validation.frames import Frame


def spelt(name: str, scope: Scope, *, attribute: bool = False) -> str:
    """A schema's name as it would be written here."""
    return (scope.spell(name, attribute=attribute) or local_of(name)) if name.startswith("{") else name


def _labels(classes: Iterable[NameClass], scope: Scope, *, attribute: bool = False) -> list[str]:
    labels = []
    for names in classes:
        spellings = [spelt(name, scope, attribute=attribute) for name in names.listed]
        labels += [f"'{each}'" if attribute else f"<{each}>" for each in spellings]
        kind = "attribute" if attribute else "element"
        if names.others:
            labels.append(f"an {kind} of another namespace" if names.namespaces else f"any {kind}")
        elif names.namespaces:
            labels.append(f"an {kind} in {listing(map(_namespace, sorted(names.namespaces)))}")
    return labels


def _namespace(namespace: str) -> str:
    return f"the namespace {quoted(namespace, 120)}" if namespace else "no namespace"


def _elements(types: Iterable[ElementType], scope: Scope, word: str = "or") -> str:
    return listing(_labels((each.names for each in types), scope), word)


def declared(symbol: ElementType | AttributeType | None, label: str) -> Note | None:
    return Note(symbol.declaration, f"{label} is declared here") if symbol and symbol.declaration else None


def _parent_note(frame: Frame) -> Note | None:
    return declared(frame.type, f"<{frame.name}>")


def _expected(frame: Frame, scope: Scope) -> str:
    state = frame.state
    options = _labels((each.names for each in state.children), scope)
    if state.values:
        options.insert(0, state.values[0].datatype.description)
    elif not state.after_text.is_dead:
        options.insert(0, "text")
    if state.complete and not options:
        return f"nothing more may come in <{frame.name}>"
    return "expected " + listing(options + [f"the end of <{frame.name}>"] * bool(state.complete))


def unexpected_element(tag: StartTag, name: str, parent: Frame, grammar: Grammar) -> Problem:
    written, scope, state = tag.token.name, tag.scope, parent.state
    span = 1, 1 + len(written)
    note = _parent_note(parent)
    fitting = [each for child in state.children for each in child.names.listed]
    way = state.way_to(name) if parent.depth else None
    if way is None and (twin := _namespace_twin(name, fitting, parent, grammar)) is not None:
        message = f"<{written}> is in {_namespace(namespace_of(name))}, but must be in {_namespace(namespace_of(twin))}"
        return codes.WRONG_NAMESPACE.within(*span, message, note, namespace=namespace_of(twin))
    if not parent.depth and name == grammar.root:
        return codes.UNKNOWN_ELEMENT.within(*span, f"<{written}> is not declared")
    if not parent.depth and not state.children_named(name):
        allowed = f"<{grammar.root}>" if grammar.root else _elements(state.children, scope)
        message = f"<{written}> cannot be the root; " + (f"expected {allowed}" if allowed else "the schema allows none")
        return codes.WRONG_ROOT.within(*span, message, declared(next(iter(state.children), None), "The root"))
    if way is not None and way[0] and not state.complete:
        missing = [each for child in way[0] for each in child.names.listed]
        message = f"<{parent.name}> needs {_next_steps(state, name, way[0], scope)} before <{written}>"
        return codes.MISSING_CHILD.within(*span, message, note, name=name, missing=missing)
    if name not in grammar.by_name and not (way and way[0]):
        meant = likely_meant(written, [spelt(each, scope) for each in fitting])
        advice = f"did you mean <{meant[0]}>?" if meant else _expected(parent, scope)
        if state.children_named(name):
            return codes.UNKNOWN_ELEMENT.within(*span, f"<{written}> is not declared", note)
        return codes.UNKNOWN_ELEMENT.within(*span, f"<{written}> is not in the schema; {advice}", note, name=name)
    ever = parent.type is not None and any(name in each.names for each in symbols(parent.type.content, ElementType))
    where = f"at this point in <{parent.name}>" if ever else f"in <{parent.name}>"
    message = f"<{written}> is not allowed {where}; {_expected(parent, scope)}"
    missing = [each for child in (way[0] if way else ()) for each in child.names.listed]
    return codes.MISPLACED_ELEMENT.within(*span, message, note, name=name, missing=missing)


def _namespace_twin(name: str, fitting: list[str], parent: Frame, grammar: Grammar) -> str | None:
    if not grammar.has_namespaces:
        return None
    held = [n for each in symbols(parent.type.content, ElementType) for n in each.names.listed] if parent.type else []
    if name in held:
        return None
    return next((each for each in fitting + held if local_of(each) == local_of(name) and each != name), None)


def _next_steps(state: State, goal: str | None, way: list[ElementType], scope: Scope) -> str:
    """The children that are missing on the way to `goal`, with the alternatives if it is only one."""
    if len(way) > 1:
        return _elements(way, scope, "and")
    after = {child: state.after([child]) for child in state.children}
    return _elements((c for c, s in after.items() if (s.complete if goal is None else s.children_named(goal))), scope)


def incomplete(frame: Frame, state: State) -> Problem:
    way = state.way_to(None)
    scope = frame.around.scope
    needs = _next_steps(state, None, way[0], scope) if way else _elements(state.children, scope)
    message = f"<{frame.name}> needs {needs}" if needs else f"The schema allows no content at all for <{frame.name}>"
    missing = [each for child in (way[0] if way else ()) for each in child.names.listed]
    return codes.MISSING_CHILD.within(
        1, 1 + len(frame.name), message, _parent_note(frame), missing=missing, at_end=True
    )


def text_not_allowed(frame: Frame, raw: str) -> Problem:
    """Counted from the start of the text."""
    text = raw.strip(BLANKS) or raw
    start = raw.index(text[0])
    if frame.must_be_empty:
        message = f"<{frame.name}> must be empty" + ("" if text.strip(BLANKS) else ", even of white space")
    else:
        message = f"The text {quoted(text)} is not allowed here; {_expected(frame, frame.around.scope)}"
    return codes.TEXT_NOT_ALLOWED.within(start, start + len(text), message, _parent_note(frame))


def invalid_value(text: str, of: str, datatypes: list[Datatype], context: Context) -> str:
    choices = [choice for datatype in datatypes for choice in datatype.choices]
    meant = likely_meant(text.strip(BLANKS), choices) if len(choices) > 3 else []
    expected = listing(datatype.expectation(text, context) for datatype in datatypes)
    found = f"{quoted(text)} is not a value for {of}" if text else f"The value of {of} cannot be empty"
    return f"{found}; did you mean {quoted(meant[0])}?" if meant else f"{found}; expected {printable(expected)}"


def invalid_attribute(tag: StartTag, given: Given, candidates: list[AttributeType], context: Context) -> Problem:
    message = invalid_value(given.value, f"'{given.name}'", [each.datatype for each in candidates], context)
    written = given.written
    span = (1, 1 + len(tag.token.name)) if written is None else (written.value_start, written.value_end)
    if written is not None and not written.raw:
        span = (written.value_start - 1, written.end)
    return codes.INVALID_VALUE.within(*span, message, declared(candidates[0], f"'{given.name}'"))


def unknown_attribute(tag: StartTag, given: Given, name: str, state: State, of: ElementType) -> tuple[Problem, str]:
    """Also returns the attribute that was probably meant, or ''."""
    assert given.written is not None
    span = given.written.start, given.written.name_end
    element = f"<{tag.token.name}>"
    note = declared(of, element)
    present = {each.name for each in tag.attributes if each.written} | {e.expanded for e in tag.attributes if e.written}
    fitting = [each for attribute in state.attributes for each in attribute.names.listed if each not in present]
    if any(name in each.names for each in symbols(of.content, AttributeType)):
        message = f"{element} cannot have '{given.name}' together with its other attributes"
        return codes.UNKNOWN_ATTRIBUTE.within(*span, message, note), ""
    for twin in fitting:
        if local_of(twin) == local_of(name) and namespace_of(twin) != namespace_of(name):
            found, wanted = _namespace(namespace_of(name)), _namespace(namespace_of(twin))
            return codes.WRONG_NAMESPACE.within(
                *span, f"'{given.name}' is in {found}, but must be in {wanted}", note
            ), twin
    spellings = {spelt(each, tag.scope, attribute=True): each for each in fitting}
    meant = likely_meant(given.name, spellings)
    others = "it can have " + listing(map(quoted, spellings), "and")
    advice = f"did you mean '{meant[0]}'?" if meant else others if spellings else "it can have no more"
    problem = codes.UNKNOWN_ATTRIBUTE.within(*span, f"{element} has no attribute '{given.name}'; {advice}", note)
    return problem, spellings[meant[0]] if meant else ""


def missing_attribute(tag: StartTag, options: list[AttributeType]) -> Problem:
    labels = listing(_labels((each.names for each in options), tag.scope, attribute=True))
    message = f"<{tag.token.name}> needs {'the attribute ' * bool(options[0].names.listed)}{labels}"
    return codes.MISSING_ATTRIBUTE.within(1, 1 + len(tag.token.name), message, declared(options[0], "The attribute"))
