"""Checks that need one token or one stretch of text, shared by documents, entities and DTDs."""

import re
from collections.abc import Iterator

from hedgerow.syntax import codes
from hedgerow.syntax.names import BLANKS, FORBIDDEN_CHARACTERS, SPACE, is_local_name
from hedgerow.syntax.tokens import Kind, Lexer, Token, attributes_in
from hedgerow.text import files
from hedgerow.text.diagnostics import Problem
from hedgerow.text.edits import Edit
from hedgerow.text.wording import quoted

_PLAIN_ASCII = b"\t\r\n" + bytes(range(32, 128))
_DECLARATION_VALUES = {
    "version": (re.compile(r"1\.[0-9]+"), "1.0"),
    "encoding": (re.compile(r"[A-Za-z][A-Za-z0-9._-]*"), "a name such as UTF-8"),
    "standalone": (re.compile("yes|no"), "yes or no"),
}
_DECLARATION_SHAPE = re.compile(rf"""<\?xml(?:{SPACE}+\w+{SPACE}*={SPACE}*(?:"[^"]*"|'[^']*'))*{SPACE}*""")


def character_problems(text: str) -> Iterator[Problem]:
    # Much quicker than the search, and nearly always enough.
    if text.isascii() and not text.encode().translate(None, _PLAIN_ASCII):
        return
    for match in FORBIDDEN_CHARACTERS.finditer(text):
        code = ord(match[0][0])
        if 0xDC80 <= code <= 0xDCFF:
            message = f"The byte {code - 0xDC00:02X} does not fit the encoding of this file"
            yield files.ENCODING.within(match.start(), match.end(), message)
        else:
            problem = codes.CHARACTER.within(*match.span(), f"The character U+{code:04X} is not allowed in XML")
            yield problem.suggest("Remove the character", Edit(*match.span()), removes_text=True)


def pseudo_attributes(instruction: Token) -> dict[str, str]:
    return {attribute.name: attribute.raw for attribute in attributes_in(instruction.text)}


def instruction_problem(token: Token, at_start: bool = False) -> Problem | None:
    """What is wrong with a processing instruction. Only `at_start` may it be the XML declaration."""
    name, end = token.name, 2 + len(token.name)
    if name == "xml" and at_start:
        return _declaration_problem(token, ["version"], ["version", "encoding", "standalone"])
    if name.lower() == "xml":
        if at_start:
            problem = codes.DECLARATION.within(2, end, "The XML declaration is written '<?xml', in lower case")
            return problem.suggest("Change to '<?xml'", Edit(2, end, "xml"))
        return codes.DECLARATION.within(0, end, "The XML declaration must be the very first thing in the file")
    if not is_local_name(name):
        return codes.INSTRUCTION.within(0, end, "'<?' must be followed at once by a name without a colon")
    if end != len(token.text) - 2 and token.text[end] not in BLANKS:
        problem = codes.INSTRUCTION.within(2, end + 1, f"A space is missing after '<?{name}'")
        return problem.suggest("Insert a space", Edit(end, end, " "))
    return None


def text_declaration(text: str) -> tuple[int, Problem | None]:
    """The length of the declaration that an external entity or DTD starts with, and its problem."""
    if not re.match(rf"<\?xml{SPACE}", text):
        return 0, None
    token = Lexer(text).token(0)
    if token.kind is not Kind.INSTRUCTION:
        return len(token.text), token.problems[0]
    problem = _declaration_problem(token, ["encoding"], ["version", "encoding"])
    if problem is None and pseudo_attributes(token).get("version") == "1.1":
        problem = codes.DECLARATION.within(0, 5, "An XML 1.1 entity cannot be part of an XML 1.0 document")
    return len(token.text), problem


def _declaration_problem(token: Token, required: list[str], allowed: list[str]) -> Problem | None:
    shape = _DECLARATION_SHAPE.match(token.text)
    if shape is not None and shape.end() != len(token.text) - 2:
        message = "Expected a space and name=\"value\", or '?>'"
        return codes.DECLARATION.within(shape.end(), shape.end() + 1, message)
    rest = allowed
    for attribute in attributes_in(token.text):
        if attribute.name not in rest:
            message = f"{quoted(attribute.name)} does not belong here; the order is {', '.join(allowed)}"
            return codes.DECLARATION.within(attribute.start, attribute.name_end, message)
        rest = rest[rest.index(attribute.name) + 1 :]
        pattern, expected = _DECLARATION_VALUES[attribute.name]
        if not pattern.fullmatch(attribute.raw):
            message = f"{quoted(attribute.raw)} is no value for '{attribute.name}'; expected {expected}"
            return codes.DECLARATION.within(attribute.value_start - 1, attribute.end, message)
    for name in required:
        if name not in pseudo_attributes(token):
            problem = codes.DECLARATION.within(0, 5, f"This declaration must give the {name}")
            return problem.suggest("Add the version", Edit(5, 5, ' version="1.0"')) if name == "version" else problem
    return None
