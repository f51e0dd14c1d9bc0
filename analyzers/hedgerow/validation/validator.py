"""Check one block, given the stack that the block before it left.

One pass finds both what is not well-formed in its context (references, prefixes, the top level) and
what the grammar rejects. `_skim` takes the common, faultless tags through remembered moves; all
else goes token by token through `_token`, which is the definition of what `_skim` must do.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

from hedgerow.schema.automaton import State, either, state_of
from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import NO_GRAMMAR, Grammar
from hedgerow.syntax import codes as syntax
from hedgerow.syntax.blocks import Block, Mend
from hedgerow.syntax.entities import UNKNOWN, Entities, Markup
from hedgerow.syntax.markup import character_problems, instruction_problem
from hedgerow.syntax.names import BLANKS, unix_lines
from hedgerow.syntax.tokens import Kind, Lexer, Token
from hedgerow.syntax.top_level import Seen, misplaced_doctype, outside_root
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Note, Problem
from hedgerow.text.edits import Edit
from hedgerow.text.limits import Limits
from hedgerow.text.work import pulse
from hedgerow.validation import codes, messages
from hedgerow.validation.frames import Finding, Frame, Outcome
from hedgerow.validation.identity import NIL, KeyScope, field_problem
from hedgerow.validation.includes import Includes
from hedgerow.validation.index import Place
from hedgerow.validation.moves import Move, Planner
from hedgerow.validation.standalone import layout_problems
from hedgerow.validation.steps import STEP, long_step

_ORDER_CODES = (codes.MISSING_CHILD, codes.MISPLACED_ELEMENT, codes.UNKNOWN_ELEMENT)


class _TooDeep(Exception):
    pass


@dataclass(slots=True)
class _Expansion:
    """An entity that is being read. All that is found in it is shown at the reference in the block."""

    markup: Markup
    start: int
    end: int
    first_element: int
    file: Buffer | None = None


class Validator:
    def __init__(
        self,
        grammar: Grammar,
        entities: Entities,
        bounds: Limits,
        standalone: bool = False,
        includes: Includes | None = None,
    ) -> None:
        self.grammar = grammar
        self.entities = entities
        self.bounds = bounds
        self.includes = includes
        self._is_free = grammar is NO_GRAMMAR and not (includes or entities.dtd.attributes)
        self.planner = Planner(grammar, entities, standalone)
        start = state_of(grammar.start)
        self.start = Frame(None, 0, 0, "", None, start, self.planner.outermost, (), True, ())
        self.frame = self.start
        self._outcome = Outcome(None)
        self._block = Block()
        self._floor = 0
        self._file_start = -1
        self._slip_end = -1
        self._expansion: _Expansion | None = None
        self._opened = 0
        self._numbers: dict[Frame, int] = {}
        self._scopes_opened: Counter[int] = Counter()

    def check(
        self,
        block: Block,
        text: str,
        entry: Frame | None,
        is_first: bool,
        stop: int | None = None,
        closing: bool = True,
    ) -> Outcome:
        """Check a block's text, or its tokens before `stop`. Unless `closing`, no end tag is supplied at `stop`."""
        outcome = self._outcome = Outcome(entry)
        if entry is None:
            return outcome
        self.frame, self._floor = entry.resumed(), entry.depth
        self._block, self._slip_end, self._expansion = block, -1, None
        # Some editors leave the byte order mark in the text.
        at = int(is_first and text.startswith("\ufeff"))
        self._file_start = at if is_first else -1
        self._scopes_opened.clear()
        self._numbers.clear()
        lexer = Lexer(text)
        stop = len(text) if stop is None else stop
        try:
            for offset, mend in block.mends:
                if offset + (mend is Mend.SKIP or not closing) <= stop:
                    self._skim(lexer, at, offset)
                    at = self._mend(lexer, offset, mend)
            self._skim(lexer, at, stop)
            outcome.exit = self.frame
        except _TooDeep:
            stop = outcome.findings[-1].place
        if odd := [Finding(problem, 0) for problem in character_problems(text[:stop])]:
            outcome.findings += odd
        return outcome

    def _skim(self, lexer: Lexer, at: int, stop: int) -> None:
        text, facts, deepest = lexer.text, self._outcome.facts, self.bounds.depth
        plain = "&" not in text and "]]>" not in text
        while at < stop:
            frame = self.frame
            # A start tag takes three characters at least.
            is_free = self._is_free and 0 < frame.depth < deepest - (stop - at) // 3
            for match in (long_step() if is_free else STEP).finditer(text, at, stop):
                gap, name, attributes, content, slash, end_tag, _ = match.groups()
                if gap or frame.picky:
                    self._gap(text, match, match.start(1 if is_free else 0))
                    frame = self.frame
                    if frame.text is not None and name:
                        at = self._slowly(lexer, match.start(2) - 1)
                        break
                if end_tag:
                    self._close(match.start(6))
                    frame = self.frame
                    if frame.depth:
                        continue
                    at = match.end()
                    break
                if not name:
                    at = self._slowly(lexer, match.start(7)) if match.start(7) < stop else stop
                    break
                parts = None
                if not attributes:
                    move = frame.around.moves.get((frame.state, name))
                    if move is not None and move.checks:
                        parts = [""]
                else:
                    parts = attributes.split('"' if '"' in attributes else "'")
                    move = frame.around.moves.get((frame.state, name, *parts[::2]))
                    if move is not None and move.deciding:
                        move = move.variants.get(tuple([parts[index] for index in move.deciding]))
                    if not plain and "&" in attributes:
                        move = None
                if (
                    move is None
                    or not 0 < frame.depth < deepest
                    or (parts and move.checks and not move.take(parts, match.start(2) - 1, facts))
                ):
                    at = self._slowly(lexer, match.start(2) - 1)
                    break
                if content is None and not slash:
                    frame = self._open(move, name, match.start(2) - 1, match.end(), parts)
                    continue
                after = None
                if not content:
                    after = move.after_nothing
                elif plain or not ("&" in content or "]]>" in content):
                    after = move.after_text
                    if move.after_value and "\r" not in content:
                        datatype = move.datatype
                        if content in datatype.known or datatype.value(content, move.around.context) is not None:
                            after = move.after_value
                if after is not None:
                    frame.state = after
                    continue
                inside = match.end() if slash else match.start(4)
                self._open(move, name, match.start(2) - 1, inside, parts)
                if content:
                    self._text(content, inside)
                self._close(inside + len(content or ""))
                frame = self.frame

    def _gap(self, text: str, match: re.Match[str], start: int) -> None:
        end = match.start(2) - 1 if match[2] else max(match.start(6), match.start(7))
        if end > start:
            self._token(Token(Kind.TEXT, start, text[start:end]))

    def _slowly(self, lexer: Lexer, at: int) -> int:
        token = lexer.token(at)
        self._token(token)
        return token.end

    def _mend(self, lexer: Lexer, offset: int, mend: Mend) -> int:
        if mend is Mend.CLOSE:
            self._close(offset, supplied=True)
            return offset
        token = lexer.token(offset)
        for problem in token.problems:
            self._report(problem, offset)
        # Its start tag may be lost, so the element may count.
        state = self.frame.state
        name = self.frame.around.scope.expand(token.name) if self.grammar.has_namespaces else token.name
        self.frame.state = either(state, state.after(state.children_named(name or "")))
        return token.end

    def _report(self, problem: Problem, place: Place, end: int | None = None, parent: Place | None = None) -> None:
        if (expansion := self._expansion) is not None:
            markup = expansion.markup
            if markup.path is not None:
                file = expansion.file = expansion.file or Buffer(markup.text, markup.path)
                inside = problem.placed(file, max(0, place)).span
                problem = replace(problem, related=(Note(inside, problem.message), *problem.related))
            problem = problem.pinned(0, expansion.end - expansion.start, f" (in {markup.label})")
            place, end, parent = expansion.start, None, None
        self._outcome.findings.append(Finding(problem, place, parent, end))

    def _place(self, offset: Place) -> Place:
        return offset if self._expansion is None else self._expansion.start

    def _token(self, token: Token) -> None:
        frame, kind = self.frame, token.kind
        for problem in token.problems:
            self._report(problem, token.start)
        if frame.depth == 0:
            frame.seen, outside = outside_root(frame.seen, token)
            if outside is not None and not (kind is Kind.TEXT and token.start == self._slip_end):
                self._report(outside, token.start)
        if kind is Kind.START or kind is Kind.EMPTY:
            self._start_tag(token)
        elif kind is Kind.END:
            self._close(token.start)
        elif kind is Kind.INSTRUCTION:
            at_start = token.start == self._file_start and self._expansion is None
            if (faulty := instruction_problem(token, at_start)) is not None:
                self._report(faulty, token.start)
        if frame.depth:
            self._content(token)
        if token.problems:
            self._slip_end = token.end

    def _content(self, token: Token) -> None:
        frame, kind = self.frame, token.kind
        if kind is Kind.TEXT:
            self._text(token.text, token.start)
        elif kind is Kind.CDATA:
            body = token.body if self._expansion else unix_lines(token.body)
            self._characters(body, token.text, token.start, self.grammar.sees_markup)
        elif kind is Kind.DOCTYPE:
            self._report(misplaced_doctype(), token.start)
        elif kind is Kind.JUNK and frame.text is not None:
            frame.text += UNKNOWN
        elif kind in (Kind.COMMENT, Kind.INSTRUCTION) and self.grammar.sees_markup and frame.must_be_empty:
            self._report(messages.text_not_allowed(frame, token.text), token.start)

    def _text(self, raw: str, start: int) -> None:
        if (stray := raw.find("]]>")) >= 0:
            problem = syntax.STRAY_CDATA_END.within(stray, stray + 3, "']]>' cannot stand in text; write ]]&gt;")
            self._report(problem.suggest("Write '>' as &gt;", Edit(stray + 2, stray + 3, "&gt;")), start)
        nested = self._expansion is not None
        if "&" not in raw:
            self._characters(raw if nested else unix_lines(raw), raw, start, False)
            return
        at = 0
        pieces: list[str] = []
        for piece in self.entities.content(raw, lambda problem: self._report(problem, start), nested):
            if isinstance(piece, Markup):
                self._referred_text("".join(pieces), raw[at : piece.start], start + at)
                self._expand(piece, start)
                at, pieces = piece.end, []
            else:
                pieces.append(piece)
        self._referred_text("".join(pieces), raw[at:], start + at)

    def _referred_text(self, text: str, raw: str, start: int) -> None:
        if raw:
            self._characters(text, raw, start, self.grammar.sees_markup and "&#" in raw)

    def _characters(self, text: str, raw: str, start: int, is_text: bool) -> None:
        """Take text. `is_text` says that it counts even if it is blank."""
        frame = self.frame
        if frame.text is not None:
            frame.text += text
            return
        if is_text or text.strip(BLANKS) or (frame.must_be_empty and (text or self.grammar.sees_markup)):
            after = frame.state.after_text
            if not after.is_dead:
                frame.state = after
            elif UNKNOWN in text:
                # An entity that could not be read may have held the children that are due.
                way = frame.state.way_to(None)
                frame.state = either(frame.state, way[1]) if way else frame.state
            elif start != self._slip_end or raw.startswith("<") or self._expansion:
                self._report(messages.text_not_allowed(frame, raw), start)
        elif self.planner.standalone and frame.state.after_text.is_dead:
            for problem in layout_problems(frame.name, self.entities.dtd, len(raw)):
                self._report(problem, start)

    def _expand(self, markup: Markup, offset: int) -> None:
        pulse()
        outer = self._expansion
        if outer is None:
            self._expansion = _Expansion(markup, offset + markup.start, offset + markup.end, self._opened)
        else:
            self._expansion = _Expansion(markup, outer.start, outer.end, outer.first_element)
        depth, slip_end = self.frame.depth, self._slip_end
        for token in Lexer(markup.text).tokens():
            if token.kind is Kind.END and (self.frame.depth == depth or token.name != self.frame.name):
                message = f"</{token.name}> has no start tag in the same entity"
                self._report(syntax.ENTITY.within(0, len(token.text), message), token.start)
                break
            self._token(token)
        else:
            if self.frame.depth > depth:
                message = f"<{self.frame.name}> has no end tag in the same entity"
                self._report(syntax.ENTITY.within(1, 1 + len(self.frame.name), message), self.frame.place)
        while self.frame.depth > depth:
            self._close(0, supplied=True)
        self._expansion, self._slip_end = outer, slip_end

    def _start_tag(self, token: Token) -> None:
        parent = self.frame
        if parent.depth >= self.bounds.depth:
            message = f"Elements are nested more than {self.bounds.depth:,} deep, so the rest was not checked"
            self._report(limits.DEPTH.within(1, 1 + len(token.name), message), token.start)
            raise _TooDeep
        replaced = self._include(token, parent)
        if parent.text is not None and not replaced:
            self._stop_collecting(parent, token)
        excused = replaced or parent.seen is Seen.SECOND_ROOT
        move, parts, problems = self.planner.plan(token, parent, excused, counts=not replaced)
        for problem in problems:
            self._report(problem, token.start, parent=parent.place if problem.code in _ORDER_CODES else None)
        move.take(parts, self._place(token.start), self._outcome.facts, raw=False)
        frame = self._open(move, token.name, token.start, token.end, parts)
        if self._expansion is not None:
            self._numbers[frame] = self._opened - self._expansion.first_element
            self._opened += 1
        if token.kind is Kind.EMPTY:
            self._close(token.end, supplied=bool(token.problems))

    def _include(self, token: Token, parent: Frame) -> bool:
        """If the tag is an XInclude that is to be followed, read its target in its place."""
        found = self.includes.target(token, parent.around.scope) if self.includes else None
        if isinstance(found, Problem):
            self._report(found, token.start)
            self._characters(UNKNOWN, "", token.start, True)
        elif found:
            self._expand(found, token.start)
        return bool(found)

    def _stop_collecting(self, frame: Frame, child: Token) -> None:
        """A child has come, so the content is no value after all."""
        state, text = frame.state, frame.text or ""
        if not state.children or child.problems:
            # The child is the mistake, and will be blamed. The value around it is not judged.
            frame.text = text + UNKNOWN
            return
        frame.text, frame.tag_length = None, 0
        if text.strip(BLANKS):
            if state.after_text.is_dead:
                message = f"<{frame.name}> can hold a value or elements, but not both"
                self._report(codes.TEXT_NOT_ALLOWED.within(1, 1 + len(child.name), message), child.start)
            else:
                frame.state = state.after_text

    def _open(self, move: Move, name: str, start: int, end: int, parts: list[str] | None) -> Frame:
        parent = self.frame
        parent.state = move.parent_state
        around = move.around
        kind, depth = move.type, parent.depth + 1
        frame = Frame(
            parent, depth, start, name, kind, move.state, around, move.candidates, move.picky, parent.key_scopes
        )
        self.frame = frame
        if move.picky and move.state.values:
            frame.text, frame.tag_length = "", end - start
        if around.watch.is_busy:
            if around.watch.opens:
                # The same token as last time, so that an edit near the start of a large scope leaves its keys alone.
                self._scopes_opened[frame.depth] += 1
                token = (self._block, frame.depth, self._scopes_opened[frame.depth])
                frame.key_scopes += (KeyScope(token, around.watch.opens),)
            if parts and move.captures:
                context = around.context
                frame.hits = tuple([(f, kind.value(parts[i], context), parts[i]) for i, kind, f in move.captures])
        return frame

    def _close(self, at: int, supplied: bool = False) -> None:
        """End the current element. If the end tag was `supplied`, the content may be cut short, and is not judged."""
        frame = self.frame
        state, value = (frame.state, None) if frame.text is None else self._value(frame, at, supplied)
        if not state.complete and not supplied:
            self._report(messages.incomplete(frame, state), frame.place, parent=frame.place)
        parent = frame.parent
        assert parent is not None and frame.type is not None
        if frame.depth == self._floor:
            parent, self._floor = parent.resumed(), parent.depth
        if frame.candidates:
            parent.state = parent.state.after(state.complete.intersection(frame.candidates) or frame.candidates)
        if frame.hits or frame.around.watch.is_busy:
            self._pass_hits(frame, parent, NIL if frame.type.is_nil else value, supplied)
        if frame.type.assertions:
            self._outcome.assertions.append((self._place(frame.place), self._numbers.get(frame, -1), frame.type))
        self.frame = parent

    def _value(self, frame: Frame, end: int, supplied: bool) -> tuple[State, Hashable | None]:
        state, text, context = frame.state, frame.text or "", frame.around.context
        if UNKNOWN in text:
            return either(state, state.after(state.values)), text
        parsed = {each: value for each in state.values if (value := each.datatype.value(text, context)) is not None}
        is_blank = not text.strip(BLANKS)
        result = state.after(parsed)
        if len(state.pattern.first) > len(state.values):
            result = either(result, state if is_blank else state.after_text)
        for each, value in parsed.items():
            datatype = each.datatype
            if datatype.link is not None:
                links: Iterable[tuple[Link, Hashable]]
                links = [(datatype.link, value)] if datatype.is_single_link else datatype.links(text, context)
                if frame.depth == 1 and self.grammar.ids_name_parents:
                    links = [(link, key) for link, key in links if link is not Link.DEFINES]
                self._outcome.facts += [(link, key, self._place(frame.place), "") for link, key in links]
            return result, value
        if result.complete or (is_blank and state.children):
            return result, None
        if not supplied:
            message = messages.invalid_value(text, f"<{frame.name}>", [each.datatype for each in state.values], context)
            span = (1, 1 + len(frame.name)) if is_blank else (frame.tag_length, frame.tag_length)
            problem = codes.INVALID_VALUE.within(*span, message, messages.declared(frame.type, f"<{frame.name}>"))
            self._report(problem, frame.place, end=None if is_blank else end)
        return state.after(state.values), text

    def _pass_hits(self, frame: Frame, parent: Frame, value: Hashable | None, supplied: bool) -> None:
        watch, hits = frame.around.watch, frame.hits
        if watch.content_fields:
            hits += tuple([(each, value, frame.text or "") for each in watch.content_fields])
        if watch.selected:
            hits, faults = watch.settle(hits, frame.key_scopes, self._place(frame.place), self._outcome.facts)
            for identity, fault in () if supplied else faults:
                self._report(field_problem(frame.name, identity, fault), frame.place)
        if hits:
            parent.hits += hits
