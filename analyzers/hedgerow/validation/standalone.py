"""The promise of standalone="yes": the external DTD changes nothing that a program gets to see."""

from collections.abc import Iterator

from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.start_tags import StartTag
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.validation import codes

_BUT = 'but the document says standalone="yes"'


def has_external_declarations(dtd: Dtd) -> bool:
    attributes = (each for declared in dtd.attributes.values() for each in declared.values())
    return any(each.external for each in dtd.elements.values()) or any(each.external for each in attributes)


def standalone_problems(tag: StartTag, entities: Entities) -> Iterator[Problem]:
    declared = entities.dtd.attributes.get(tag.token.name, {})
    for given in tag.attributes:
        declaration = declared.get(given.name)
        if declaration is None or not declaration.external:
            continue
        note = Note(declaration.span, f"'{given.name}' is declared here")
        if given.written is None:
            message = f"'{given.name}' gets its value from the external DTD, {_BUT}"
            yield codes.STANDALONE.within(1, 1 + len(tag.token.name), message, note)
        elif entities.value(given.written.raw, lambda _: None) != given.value:
            message = f"The external DTD removes spaces from this value, {_BUT}"
            yield codes.STANDALONE.within(given.written.value_start, given.written.value_end, message, note)


def layout_problems(element: str, dtd: Dtd, length: int) -> Iterator[Problem]:
    """For white space between the children of an element."""
    declaration = dtd.elements.get(element)
    if declaration is not None and declaration.external:
        message = f"Only the external DTD says that white space in <{element}> is layout, {_BUT}"
        yield codes.STANDALONE.within(0, length, message, Note(declaration.span, f"<{element}> is declared here"))
