"""Faults of a well-formed DTD: the validity constraints on declarations, and advice for its author."""

from collections.abc import Iterable, Iterator

from hedgerow.schema import codes
from hedgerow.schema.datatypes import NO_CONTEXT
from hedgerow.schema.dtd.datatypes import declared_type
from hedgerow.syntax.codes import DECLARATION_RULE
from hedgerow.syntax.dtd import AttributeDeclaration, Dtd, Model
from hedgerow.syntax.names import is_name
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.edits import Edit
from hedgerow.text.wording import likely_meant, quoted


def broken_rules(dtd: Dtd) -> Iterator[Problem]:
    """What makes every document of this DTD invalid."""
    for element in dtd.elements.values():
        seen = set()
        for item in element.model.items if element.model.is_mixed else ():
            if item.name in seen:
                yield DECLARATION_RULE.at(
                    item.span, f"<{item.name}> is listed twice in the content of <{element.name}>"
                )
            seen.add(item.name)
    for attributes in dtd.attributes.values():
        for kind in ("ID", "NOTATION"):
            alike = [each for each in attributes.values() if each.type == kind]
            for other in alike[1:]:
                message = f"<{other.element}> can have only one {kind} attribute"
                yield DECLARATION_RULE.at(other.span, message, Note(alike[0].span, "The first one"))
        for attribute in attributes.values():
            if fault := _attribute_fault(attribute, dtd):
                yield DECLARATION_RULE.at(attribute.span, f"The attribute '{attribute.name}' {fault}")
    for entity in dtd.entities.values():
        if entity.notation and entity.notation not in dtd.notations and dtd.complete:
            yield DECLARATION_RULE.at(entity.span, f"The notation '{entity.notation}' is not declared")


def _attribute_fault(attribute: AttributeDeclaration, dtd: Dtd) -> str | None:
    default, choices = attribute.default, attribute.choices
    if len(set(choices)) < len(choices):
        return f"lists {quoted(next(each for each in choices if choices.count(each) > 1))} twice"
    if attribute.type == "NOTATION":
        element = dtd.elements.get(attribute.element)
        if element and element.model.is_empty:
            return "is a NOTATION, which an EMPTY element cannot have"
        if dtd.complete and (unknown := [each for each in choices if each not in dtd.notations]):
            return f"lists the notation '{unknown[0]}', which is not declared"
    if default is None:
        return None
    if attribute.type == "ID":
        return "is an ID, so it must be #REQUIRED or #IMPLIED"
    datatype = declared_type(attribute)
    # Whether the entity exists matters only where the default is used.
    fits = (
        all(map(is_name, default.split(" ")))
        if datatype.contextual
        else datatype.value(default, NO_CONTEXT) is not None
    )
    return None if fits else f"has the default {quoted(default)}; expected {datatype.description}"


def advice(dtd: Dtd, is_whole: bool) -> Iterator[Problem]:
    """Warnings for a DTD's author. Names are looked up only if it `is_whole`, not a module of another."""
    for element in dtd.elements.values():
        if not element.model.is_mixed and (clash := ambiguity(element.model)):
            message = f"The content of <{element.name}> is ambiguous: a <{clash[1].name}> fits in two places"
            yield codes.AMBIGUOUS_MODEL.at(clash[1].span, message, Note(clash[0].span, "The other place"))
    for name in _endless(dtd):
        yield codes.NO_INSTANCE.at(
            dtd.elements[name].span, f"No <{name}> can be finite: its required children never end"
        )
    if is_whole and dtd.complete:
        yield from _undeclared(dtd)


def _undeclared(dtd: Dtd) -> Iterator[Problem]:
    mentioned = ((item.name, item.span) for element in dtd.elements.values() for item in element.model.names())
    unknown = dict.fromkeys(pair for pair in mentioned if pair[0] not in dtd.elements)
    for name, span in unknown:
        problem = codes.UNDECLARED_ELEMENT.at(span, f"<{name}> is not declared")
        if span.buffer.slice(span.start, span.end) == name:
            for meant in likely_meant(name, dtd.elements)[:3]:
                problem = problem.suggest(f"Change '{name}' to '{meant}'", Edit(span.start, span.end, meant))
        yield problem
    for name, attributes in dtd.attributes.items():
        if attributes and name not in dtd.elements:
            span = next(iter(attributes.values())).span
            yield codes.UNDECLARED_ELEMENT.at(span, f"These attributes are for <{name}>, which is not declared")


def _endless(dtd: Dtd) -> list[str]:
    """An undeclared name counts as finite: it has its own warning, or is declared elsewhere."""

    def is_finite(model: Model) -> bool:
        if model.is_keyword or model.occurs in ("?", "*"):
            return True
        if not model.items:
            return model.name not in endless
        return (all if model.name == "," else any)(map(is_finite, model.items))

    endless = dict(dtd.elements)
    while finite := [name for name, element in endless.items() if is_finite(element.model)]:
        for name in finite:
            del endless[name]
    return list(endless)


def ambiguity(model: Model) -> tuple[Model, Model] | None:
    """Two occurrences of a name that compete: the Glushkov automaton is then not deterministic."""
    names = [item.name for item in model.names()]
    if len(set(names)) == len(names):
        return None
    pending: list[tuple[Model, list[Model]]] = [(model, [])]
    candidates = [_first([model])]
    while pending:
        part, following = pending.pop()
        if part.occurs in ("*", "+"):
            following = _first([part]) + following
        if not part.items:
            candidates.append(following)
        for index, item in enumerate(part.items):
            rest = part.items[index + 1 :] if part.name == "," else ()
            pending.append((item, _first(rest) + (following if all(map(_is_optional, rest)) else [])))
    for competing in candidates:
        seen: dict[str, Model] = {}
        for item in competing:
            if seen.setdefault(item.name, item) is not item:
                first, second = sorted((seen[item.name], item), key=lambda each: each.span.start)
                return first, second
    return None


def _first(parts: Iterable[Model]) -> list[Model]:
    """The names that a sequence of parts can start with."""
    found = []
    for part in parts:
        if not part.items:
            found.append(part)
        elif part.name == ",":
            found += _first(part.items)
        else:
            found += [name for item in part.items for name in _first([item])]
        if not _is_optional(part):
            break
    return found


def _is_optional(model: Model) -> bool:
    if model.occurs in ("?", "*"):
        return True
    return bool(model.items) and (all if model.name == "," else any)(map(_is_optional, model.items))
