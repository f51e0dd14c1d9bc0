"""Change the children of one element. Each function takes one pass over them, however many there are."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass

from hedgerow.evolution.migration.adaptation import Adaptation, Event
from hedgerow.evolution.migration.pieces import Piece, Reader, Setting, Trivia
from hedgerow.evolution.migration.runs import Locator
from hedgerow.evolution.names import short
from hedgerow.schema.rtg.rules import ANY
from hedgerow.syntax.names import BLANKS
from hedgerow.syntax.namespaces import is_declaration

Gaps = Callable[[tuple[str, ...]], list[int]]
Maker = Callable[[Adaptation, Piece], list[Piece]]
_Items = list[Piece | Trivia]


@dataclass(slots=True)
class _Splice:
    start: int
    end: int
    items: Iterable[Piece | Trivia]


def _splice(adaptation: Adaptation, parent: Piece, splices: list[_Splice]) -> None:
    children = adaptation.reader.children(parent)
    items: _Items = []
    at = 0
    for each in splices:
        items += children[at : each.start]
        items += each.items
        at = max(at, each.end)
    if splices:
        adaptation.rebuild(parent, items + list(children[at:]))


def _placed(adaptation: Adaptation, parent: Piece, index: int, pieces: list[Piece]) -> _Splice:
    """An insertion, on lines of its own if its neighbours have theirs."""
    children = adaptation.reader.children(parent)
    near = children[min(index, len(children) - 1)] if children else None
    gap = adaptation.gap(near) if near else ""
    for piece in pieces:
        if piece.is_new or not adaptation.text_of(piece.lead).strip(BLANKS):
            piece.lead = (gap,) if gap else ()
        if piece.is_new:
            piece.levels = near.levels if near else 0
    return _Splice(index, index, pieces)


def insert(gaps: Gaps, make: Maker, adaptation: Adaptation, parent: Piece) -> None:
    places = gaps(adaptation.word(parent))
    _splice(adaptation, parent, [_placed(adaptation, parent, each, make(adaptation, parent)) for each in places])


def _dropped(adaptation: Adaptation, parent: Piece, start: int, end: int, kinds: Container[str] | None) -> _Splice:
    """A child of another kind is a stray from an earlier step, which nobody asked to drop."""
    pieces = adaptation.reader.children(parent)[start:end]
    kept = [adaptation.drop(each, parent) if kinds is None or each.kind in kinds else each for each in pieces]
    return _Splice(start, end, kept)


def delete(locator: Locator, kinds: Container[str], adaptation: Adaptation, parent: Piece) -> None:
    runs = [run for run in locator.runs(adaptation.word(parent)) if run.end > run.start]
    _splice(adaptation, parent, [_dropped(adaptation, parent, run.start, run.end, kinds) for run in runs])


def recount(
    locator: Locator, limits: tuple[int, int | None], make: Maker, adaptation: Adaptation, parent: Piece
) -> None:
    """The first wanted part is a repeat, and the second what it repeats."""
    least, most = limits
    runs = locator.runs(adaptation.word(parent))
    rounds = [run for run in reversed(runs) if run.part and run.end > run.start]
    splices = []
    for whole in (run for run in runs if not run.part):
        inside = []
        while rounds and rounds[-1].end <= whole.end:
            inside.append(rounds.pop())
        made = [piece for _ in range(least - len(inside)) for piece in make(adaptation, parent)]
        splices += [_placed(adaptation, parent, whole.end, made)] if made else []
        splices += (_dropped(adaptation, parent, run.start, run.end, None) for run in (inside[most:] if most else ()))
    _splice(adaptation, parent, splices)


def retype(locator: Locator, kind: str, reader: Reader, adaptation: Adaptation, parent: Piece) -> None:
    children, element = adaptation.reader.children(parent), reader.rules[kind].element
    pending = [(children[run.start], kind) for run in locator.runs(adaptation.word(parent)) if run.end > run.start]
    for child, _ in pending:
        adaptation.opened(child, parent)
        if element not in (child.name, ANY):
            adaptation.touch(child)
            message = f"<{short(child.name)}> becomes <{short(element)}> and keeps its content"
            adaptation.events.append(Event("chosen", child.start, message))
            child.name = element
    for child, new in pending:
        for inner in adaptation.opened(child, parent):
            adaptation.advance(inner, parent.step)
            options = reader.options(new, inner.name) if inner.name else []
            pending += [(inner, options[0])] if options and inner.kind not in options else []
        child.kind = new


def swap(locator: Locator, adaptation: Adaptation, parent: Piece) -> None:
    children, runs = adaptation.reader.children(parent), locator.runs(adaptation.word(parent))
    splices = []
    for first, second in zip((r for r in runs if not r.part), (r for r in runs if r.part), strict=True):
        pair = children[first.start : first.end], children[second.start : second.end]
        if all(pair):
            # The shorter one moves, unless one has moved already.
            mover = min(pair, key=lambda run: (not run[0].is_moved, run[-1].end - run[0].start))
            _lift(adaptation, mover, 0)
            splices.append(_Splice(first.start, second.end, pair[1] + children[first.end : second.start] + pair[0]))
    _splice(adaptation, parent, splices)


def _lift(adaptation: Adaptation, pieces: list[Piece], levels: int) -> None:
    adaptation.touch(*pieces)
    for piece in pieces:
        piece.is_moved = True
        piece.levels += levels


def wrap(locator: Locator, kind: str, name: str, spares_one: bool, adaptation: Adaptation, parent: Piece) -> None:
    children, splices = adaptation.reader.children(parent), []
    for run in locator.runs(adaptation.word(parent)):
        inside = children[run.start : run.end]
        if spares_one and [each.kind for each in inside] == [kind]:
            continue
        wrapper = adaptation.new(kind, name, parent, inside[0] if inside else None)
        if not inside:
            adaptation.events.append(Event("invented", parent.start, f"<{short(name)}> in <{short(parent.name)}>"))
            splices.append(_placed(adaptation, parent, run.start, [wrapper]))
            continue
        gap = adaptation.gap(inside[0])
        wrapper.children, wrapper.lead, wrapper.levels = inside, inside[0].lead, inside[0].levels
        inside[0].lead = wrapper.tail = (gap,) if gap else ()
        for piece in inside:
            piece.levels += bool(gap) - wrapper.levels
        splices.append(_Splice(run.start, run.end, [wrapper]))
    _splice(adaptation, parent, splices)


def unwrap(locator: Locator, adaptation: Adaptation, parent: Piece) -> None:
    children, splices = adaptation.reader.children(parent), []
    for run in locator.runs(adaptation.word(parent)):
        for wrapper in children[run.start : run.end][:1]:
            inside = adaptation.opened(wrapper, parent)
            adaptation.touch(wrapper)
            adaptation.drop_attributes(
                wrapper, [n for n in adaptation.reader.attributes(wrapper) if not is_declaration(n)]
            )
            has_lines = not inside or bool(adaptation.gap(inside[0]))
            lead, tail = adaptation.text_of(wrapper.lead), adaptation.text_of(wrapper.tail).rstrip(BLANKS)
            for piece in inside:
                piece.levels += wrapper.levels - has_lines
            # Comments before the wrapper join the first child, which is about to lose a level.
            before: Trivia = (adaptation.shifted(lead.rstrip(BLANKS), bool(inside)),) if has_lines else wrapper.lead
            splices.append(
                _Splice(run.start, run.start + 1, [before, *inside, (adaptation.shifted(tail, -has_lines),)])
            )
    _splice(adaptation, parent, splices)


def _taken(locator: Locator, adaptation: Adaptation, parent: Piece, levels: int) -> list[Piece]:
    children = adaptation.reader.children(parent)
    runs = [run for run in locator.runs(adaptation.word(parent)) if run.end > run.start]
    pieces = [piece for run in runs for piece in children[run.start : run.end]]
    _lift(adaptation, pieces, levels)
    _splice(adaptation, parent, [_Splice(run.start, run.end, ()) for run in runs])
    return pieces


def _put(gaps: Gaps, pieces: list[Piece], adaptation: Adaptation, parent: Piece) -> None:
    """Where the sequence has no instance, they go last, and the corrector has the last word."""
    word = adaptation.word(parent)
    index = next(iter(gaps(word)), len(word))
    leads = [piece.lead for piece in pieces]
    splice = _placed(adaptation, parent, index, pieces)
    for piece, lead in zip(pieces, leads, strict=True):
        # A piece that moves keeps its line, and is indented anew with all inside it.
        piece.lead = lead if piece.lead and lead and not piece.is_new else piece.lead
    _splice(adaptation, parent, [splice] * bool(pieces))


def move_down(
    taken: Locator, gaps: Gaps, room: Locator, kind: str, name: str, adaptation: Adaptation, parent: Piece
) -> None:
    if not (pieces := _taken(taken, adaptation, parent, 1)):
        return
    inner = next((each for each in adaptation.reader.children(parent) if each.kind == kind), None)
    if inner is None:
        inner = adaptation.new(kind, name, parent)
        _put(lambda word: [run.start for run in room.runs(word)], [inner], adaptation, parent)
    adaptation.opened(inner, parent)
    for piece in pieces:
        piece.levels -= inner.levels
    _put(gaps, pieces, adaptation, inner)


def move_up(taken: Locator, gaps: Gaps, kind: str, adaptation: Adaptation, parent: Piece) -> None:
    for inner in [each for each in adaptation.reader.children(parent) if each.kind == kind]:
        adaptation.opened(inner, parent)
        _put(gaps, _taken(taken, adaptation, inner, inner.levels - 1), adaptation, parent)


def to_attribute(locator: Locator, name: str, adaptation: Adaptation, parent: Piece) -> None:
    children, splices = adaptation.reader.children(parent), []
    for run in locator.runs(adaptation.word(parent)):
        for child in children[run.start : run.end][:1]:
            texts = adaptation.opened(child, parent)
            if any(each.name for each in texts) or name in adaptation.reader.attributes(parent):
                continue
            adaptation.touch(child)
            adaptation.drop_attributes(child, list(adaptation.reader.attributes(child)))
            adaptation.reader.attributes(parent)[name] = Setting("".join(each.text for each in texts))
            comments = adaptation.text_of(child.lead + sum((each.lead for each in texts), ()) + child.tail)
            splices.append(_Splice(run.start, run.start + 1, [(comments.rstrip(BLANKS),)]))
    _splice(adaptation, parent, splices)


def to_element(
    gaps: Gaps, attribute: str, default: str | None, kind: str, name: str, adaptation: Adaptation, parent: Piece
) -> None:
    """A default that the schema gave is written out, since no default can stand for a child."""
    setting = adaptation.reader.attributes(parent).pop(attribute, None)
    if (value := setting.value if setting else default) is not None:
        child = adaptation.new(kind, name, parent)
        child.children = [adaptation.new_text(value, parent)] if value else []
        _put(gaps, [child], adaptation, parent)
