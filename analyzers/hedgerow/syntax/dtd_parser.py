"""Read a DOCTYPE or a DTD file into declarations. A fault costs one declaration, and reading goes on."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress

from hedgerow.syntax import codes
from hedgerow.syntax.dtd import (
    Address,
    AttributeDeclaration,
    Dtd,
    ElementDeclaration,
    Entity,
    Loader,
    Model,
    Unavailable,
    collapsed,
)
from hedgerow.syntax.dtd_input import Abandon, DtdInput, Fault, Source
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.markup import instruction_problem
from hedgerow.syntax.names import is_local_name, is_name_token, is_qualified_name, words
from hedgerow.syntax.tokens import Kind, Lexer
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem, Span
from hedgerow.text.edits import Edit
from hedgerow.text.limits import Limits
from hedgerow.text.wording import listing, quoted

_TYPES = ("CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION")
_NOT_IN_PUBLIC_ID = re.compile(r"[^ \r\na-zA-Z0-9'()+,./:=?;!*#@$_%-]")
_RESUME = re.compile(r"(?=<[!?])|>(?=\s*[%\]])|(?=\]\s*>\Z)")
_SECTION_EDGE = re.compile(r"<!\[|\]\]>")


def parse_doctype(
    prolog: Buffer,
    start: int,
    loader: Loader,
    bounds: Limits,
    *,
    standalone: bool = False,
    follow: bool = True,
) -> Dtd:
    """Read the DOCTYPE with which `prolog` ends. Its external subset is read only if `follow` is set."""
    parser = _Parser(loader, bounds, standalone)
    with suppress(Abandon):
        parser.doctype(Source(prolog.text, start, prolog, external=False), follow)
    return parser.dtd


def parse_dtd(buffer: Buffer, loader: Loader, bounds: Limits) -> Dtd:
    parser = _Parser(loader, bounds, standalone=False)
    with suppress(Abandon):
        parser.external_subset(buffer)
    return parser.dtd


class _Parser(DtdInput):
    def __init__(self, loader: Loader, bounds: Limits, standalone: bool) -> None:
        super().__init__(Dtd(), loader, bounds)
        self.standalone = standalone
        self.sections: list[tuple[Source, Span]] = []

    def doctype(self, source: Source, follow: bool) -> None:
        self.source = source
        try:
            self._doctype()
        except Fault as fault:
            self.lose(fault.problem and codes.DOCTYPE.at(fault.problem.span, fault.problem.message))
            return
        if follow and self.dtd.address is not None and self.dtd.span is not None:
            try:
                self.external_subset(self.loader.load(self.dtd.address))
            except Unavailable as error:
                self.lose(error.at(self.dtd.span))

    def _doctype(self) -> None:
        if not self.eat("<!DOCTYPE"):
            raise self.expected("'<!DOCTYPE' in capitals")
        self.need_space()
        self.dtd.root, self.dtd.span = self._name("the name of the root element")
        if self.space() and self.peek() not in ("[", ">", ""):
            self.dtd.address, self.dtd.span = self._external_id("SYSTEM, PUBLIC, '[' or '>'")
            self.dtd.self_contained = False
            self.space()
        if self.eat("["):
            self._declarations()
            if not self.eat("]"):
                raise self.expected("']>'") if self.dtd.complete else Fault()
            self.space()
        if not self.eat(">"):
            raise self.expected("'>'")

    def external_subset(self, buffer: Buffer) -> None:
        self.dtd.file = buffer
        self.dtd.self_contained = False
        self.source = self.file_source(buffer)
        self._declarations()

    def _declarations(self) -> None:
        while True:
            self.space(between_declarations=True)
            source, start = self.source, self.source.at
            if not self.peek() or (self.peek() == "]" and not self.outer and not source.external):
                break
            try:
                self._declaration()
            except Fault as fault:
                self.lose(fault.problem)
                while source in self.outer:
                    self.source = self.outer.pop()
                resume = _RESUME.search(
                    self.source.text, max(self.source.at, start + 1 if self.source is source else 0)
                )
                self.source.at = resume.end() if resume else len(self.source.text)
        for _, span in self.sections:
            self.lose(codes.DTD.at(span, "This conditional section is never closed with ']]>'"))
        self.sections.clear()

    def _declaration(self) -> None:
        source, start = self.source, self.source.at
        if source.text.startswith(("<!--", "<?"), start):
            self._comment_or_instruction()
        elif self.eat("<!["):
            self._section(source, source.span(start, source.at))
        elif self.sections and self.eat("]]>"):
            opened, span = self.sections.pop()
            if opened is not source and (opened.whole and source.whole):
                raise Fault(codes.DTD.at(span, "This conditional section ends in another entity"))
            self._same_entity(opened, "conditional section")
        elif self.eat("<!"):
            readers = {
                "ELEMENT": self._element,
                "ATTLIST": self._attribute_list,
                "ENTITY": self._entity,
                "NOTATION": self._notation,
            }
            keyword = self._keyword(*readers)
            self.need_space()
            readers[keyword]()
            self._same_entity(source, "declaration")
        else:
            raise self.expected("a declaration such as <!ELEMENT …>")

    def _close(self) -> Span:
        self.space()
        if not self.eat(">"):
            fault = self.expected("'>'")
            if fault.problem and self.peek() in ("<", "") and not self.source.pin:
                end = fault.problem.span.end
                fault.problem = fault.problem.suggest("Insert '>'", Edit(end, end, ">"))
            raise fault
        return self.source.span(self.source.at - 1, self.source.at)

    def _same_entity(self, opened: Source, what: str) -> None:
        if opened is not self.source:
            span = self.source.span(self.source.at - 1, self.source.at)
            self.report(codes.DECLARATION_RULE.at(span, f"This {what} starts and ends in different entities"))

    def _comment_or_instruction(self) -> None:
        source = self.source
        token = Lexer(source.text).token(source.at)
        source.at = token.end
        problem = instruction_problem(token) if token.kind is Kind.INSTRUCTION else next(iter(token.problems), None)
        if problem is not None:
            self.report(self._placed(problem, token.start))

    def _placed(self, problem: Problem, shift: int) -> Problem:
        pin = self.source.pin
        return (
            problem.pinned(pin.start, pin.end).placed(pin.buffer, 0)
            if pin
            else problem.placed(self.source.buffer, shift)
        )

    def _section(self, opened: Source, span: Span) -> None:
        if not opened.external:
            raise Fault(codes.DTD.at(span, "A conditional section can only stand in an external DTD file"))
        try:
            self.space()
            keyword = self._keyword("INCLUDE", "IGNORE")
            self.space()
            if not self.eat("["):
                raise self.expected("'['")
            self._same_entity(opened, "conditional section")
        except Fault as fault:
            self.lose(fault.problem)
            keyword = "IGNORE"
        if keyword == "INCLUDE":
            self.sections.append((opened, span))
            return
        if opened is not self.source:
            self.space()
        depth = 1
        for edge in _SECTION_EDGE.finditer(self.source.text, self.source.at):
            depth += 1 if edge[0] == "<![" else -1
            if not depth:
                self.source.at = edge.end()
                return
        self.source.at = len(self.source.text)
        raise Fault(codes.DTD.at(span, "This conditional section is never closed with ']]>'"))

    def _name(self, what: str, is_allowed: Callable[[str], bool] = is_qualified_name) -> tuple[str, Span]:
        word, span = self.word()
        if not is_allowed(word):
            raise self.expected(what)
        self.source.at += len(word)
        return word, span

    def _keyword(self, *keywords: str, expected: str = "") -> str:
        return self._name(expected or listing(keywords), keywords.__contains__)[0]

    def _since(self, start: Span) -> Span:
        """From `start` to here, or just `start` if the text between is not plainly in one file."""
        end = self.here()
        return (
            Span(start.buffer, start.start, end.end) if end.buffer is start.buffer and end.end >= start.start else start
        )

    @property
    def _outside_document(self) -> bool:
        return self.source.external or bool(self.outer)

    def _element(self) -> None:
        name, span = self._name("an element name")
        self.need_space()
        if self.peek() == "(":
            model = self._group(0)
        else:
            where = self.word()[1]
            model = Model(self._keyword("EMPTY", "ANY", expected="'(', EMPTY or ANY"), where, is_keyword=True)
        declaration = ElementDeclaration(name, span, model, self._outside_document, self._close())
        first = self.dtd.elements.setdefault(name, declaration)
        if first is not declaration:
            note = Note(first.span, "The first declaration")
            self.report(codes.DECLARATION_RULE.at(span, f"<{name}> is declared twice", note))

    def _group(self, depth: int) -> Model:
        opened, start = self.source, self.word()[1]
        if depth >= self.bounds.model_depth:
            raise Fault(limits.MODEL_DEPTH.at(start, f"More than {self.bounds.model_depth} groups are nested here"))
        self.eat("(")
        self.space()
        word, where = self.word()
        mixed = depth == 0 and word == "#PCDATA" and self.eat(word)
        items = [Model(word, where, is_keyword=True) if mixed else self._item(depth, mixed)]
        separators = ["|"] if mixed else [",", "|"]
        while True:
            self.space()
            if self.eat(")"):
                break
            separators = [self._keyword(*separators, expected=listing(f"'{each}'" for each in [*separators, ")"]))]
            self.space()
            items.append(self._item(depth, mixed))
        self._same_entity(opened, "group")
        if mixed and len(items) > 1 and self.peek() != "*":
            raise self.expected("'*', as after every group that mixes #PCDATA with elements")
        occurs = self._occurs("*" if mixed else "?*+")
        return Model(separators[0], self._since(start), tuple(items), occurs)

    def _item(self, depth: int, mixed: bool) -> Model:
        if self.peek() == "(" and not mixed:
            return self._group(depth + 1)
        name, span = self._name("an element name" if mixed else "an element name or '('")
        return Model(name, span, occurs="" if mixed else self._occurs("?*+"))

    def _occurs(self, marks: str) -> str:
        return next((mark for mark in marks if self.eat(mark)), "")

    def _attribute_list(self) -> None:
        element, _ = self._name("an element name")
        declared = self.dtd.attributes.setdefault(element, {})
        while self.space() and self.peek() not in (">", "<", ""):
            attribute = self._attribute(element)
            first = declared.setdefault(attribute.name, attribute)
            if first is not attribute:
                self._ignored(attribute.span, first.span, f"The attribute '{attribute.name}' of <{element}>")
        self._close()

    def _ignored(self, span: Span, first: Span, what: str) -> None:
        # Overriding a module's declaration from another file is how DTDs are customised.
        if span.buffer is first.buffer and span != first and not self.sections:
            note = Note(first, "The first declaration")
            self.report(
                codes.IGNORED_DECLARATION.at(span, f"{what} is already declared; this has no effect", note, faded=True)
            )

    def _attribute(self, element: str) -> AttributeDeclaration:
        name, span = self._name("an attribute name or '>'")
        self.need_space()
        type_span = self.word()[1]
        kind = "" if self.peek() == "(" else self._keyword(*_TYPES, expected="a type such as CDATA, ID or (a|b)")
        if kind == "NOTATION":
            self.need_space()
        choices = self._choices(is_local_name if kind else is_name_token) if kind in ("", "NOTATION") else ()
        type_span = self._since(type_span)
        self.need_space()
        presence, default, presence_span = "", None, self.word()[1]
        if self.peek() not in ("'", '"'):
            presence = self._keyword(
                "#REQUIRED",
                "#IMPLIED",
                "#FIXED",
                expected="#REQUIRED, #IMPLIED, #FIXED or a default in quotes",
            )
        if presence == "#FIXED":
            self.need_space()
        if presence in ("", "#FIXED"):
            default = self._default() if kind == "CDATA" else collapsed(self._default())
        presence_span = self._since(presence_span)
        return AttributeDeclaration(
            element,
            name,
            span,
            kind,
            choices,
            type_span,
            presence,
            presence_span,
            default,
            self._outside_document,
        )

    def _choices(self, is_allowed: Callable[[str], bool]) -> tuple[str, ...]:
        self._keyword("(", expected="'('")
        choices = []
        while True:
            self.space()
            choices.append(self._name("a value without spaces or quotes", is_allowed)[0])
            self.space()
            if self._keyword("|", ")", expected="'|' or ')'") == ")":
                return tuple(choices)

    def _default(self) -> str:
        raw, span = self.literal("a default value")
        if "<" in raw:
            raise Fault(codes.DTD.at(span, "A default value cannot hold '<'; write &lt;"))
        entities = Entities(self.dtd, self.loader, self.bounds, self.standalone and not self._outside_document)
        self.spend(entities.added_by(raw), span)
        return entities.value(raw, lambda problem: self.report(self._placed(problem, span.start + 1)), nested=True)

    def _entity(self) -> None:
        is_parameter = self.eat("%")
        if is_parameter:
            self.need_space()
        name, span = self._name("an entity name without a colon", is_local_name)
        self.need_space()
        value = address = notation = None
        derived = False
        if self.peek() in ("'", '"'):
            value, derived = self.entity_value(*self.literal("a value"))
        else:
            address, _ = self._external_id("a value in quotes, SYSTEM or PUBLIC")
            if self.space() and not is_parameter and self.eat("NDATA"):
                self.need_space()
                notation = self._name("a notation name", is_local_name)[0]
        entity = Entity(name, span, value, address, notation, self._outside_document, derived)
        self._close()
        first = (self.dtd.parameters if is_parameter else self.dtd.entities).setdefault(name, entity)
        if first is not entity and not is_parameter:
            self._ignored(span, first.span, f"&{name};")

    def _notation(self) -> None:
        name, span = self._name("a notation name without a colon", is_local_name)
        self.need_space()
        self._external_id("SYSTEM or PUBLIC", public_is_enough=True)
        self._close()
        first = self.dtd.notations.setdefault(name, span)
        if first is not span:
            note = Note(first, "The first declaration")
            self.report(codes.DECLARATION_RULE.at(span, f"The notation '{name}' is declared twice", note))

    def _external_id(self, expected: str, public_is_enough: bool = False) -> tuple[Address, Span]:
        keyword = self._keyword("SYSTEM", "PUBLIC", expected=expected)
        self.need_space()
        public_id = None
        if keyword == "PUBLIC":
            public_id, span = self.literal("a public identifier")
            if odd := _NOT_IN_PUBLIC_ID.search(public_id):
                raise Fault(codes.DTD.at(span, f"A public identifier cannot hold {quoted(odd[0])}"))
            public_id = " ".join(words(public_id))
            spaced = self.space()
            if public_is_enough and self.peek() not in ("'", '"'):
                return self.address("", public_id), span
            if not spaced:
                raise self.expected("a space and a file name or address in quotes")
        system_id, span = self.literal("a file name or address")
        return self.address(system_id, public_id), span
