"""Regular paths as expressions over letters: from the syntax tree, and back to text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import product, takewhile
from typing import NamedTuple, cast

from hedgerow.constraints import paths
from hedgerow.expressions import tree
from hedgerow.expressions.parser import Dialect, parse_path
from hedgerow.expressions.tree import Axis, Expr, NodeKind, NodeTest, Step
from hedgerow.graph.paths import is_structural
from hedgerow.text.buffer import Buffer

CHILD, ATTRIBUTE, REFERENCE = "", "@", "=>"


class Letter(NamedTuple):
    """In an expression, None stands for any name. In an alphabet, for every name that is not in it otherwise."""

    kind: str
    namespace: str | None
    local: str | None

    def accepts(self, letter: Letter) -> bool:
        return (
            self.kind == letter.kind
            and self.local in (None, letter.local)
            and self.namespace in (None, letter.namespace)
        )


class Choice(NamedTuple):
    options: tuple[Regular, ...]


class Loop(NamedTuple):
    body: Regular
    at_least_once: bool


Regular = tuple[Letter | Choice | Loop, ...]
"""A sequence."""
Word = tuple[Letter, ...]

_DOWN = Loop((Letter(CHILD, None, None),), False)
_KINDS = {Axis.CHILD: CHILD, Axis.ATTRIBUTE: ATTRIBUTE, Axis.REFERENCE: REFERENCE}


class _Irregular(Exception):
    pass


def regular_of(path: Expr) -> Regular | None:
    """For a path from the root. None if it has predicates, colours, or axes that go up or sideways."""
    try:
        return _converted(path, True) if is_structural(path) else None
    except _Irregular:
        return None


def parsed_regular(text: str, namespaces: Mapping[str, str]) -> Regular | None:
    parsed = parse_path(Buffer(text), 0, None, Dialect.of_rules(namespaces))
    return regular_of(parsed.tree) if parsed.tree is not None and parsed.end == len(text) else None


def _converted(path: Expr, is_first: bool) -> Regular:
    match path:
        case tree.Root() if is_first:
            return ()
        case tree.ContextItem():
            return ()
        case tree.Path(steps):
            return tuple(each for at, step in enumerate(steps) for each in _converted(step, is_first and not at))
        case tree.SetOperation("union", operands):
            return (Choice(tuple(_converted(each, is_first) for each in operands)),)
        case tree.Repeat(body, occurs):
            inner = _converted(body, False)
            return (Choice(((), inner)) if occurs == "?" else Loop(inner, occurs == "+"),)
        case Step(Axis.DESCENDANT_OR_SELF, NodeTest(None), ()):
            return (_DOWN,)
        case Step(axis, NodeTest(kind, namespace, local), ()):
            if kind is (NodeKind.ATTRIBUTE if axis is Axis.ATTRIBUTE else NodeKind.ELEMENT):
                if axis in _KINDS:
                    return (Letter(_KINDS[axis], namespace, local),)
                if axis is Axis.DESCENDANT:
                    return _DOWN, Letter(CHILD, namespace, local)
                if axis is Axis.IDREF:
                    return Letter(ATTRIBUTE, None, None), Letter(REFERENCE, namespace, local)
    raise _Irregular


def parts_of(regular: Regular) -> Iterator[Letter | Choice | Loop]:
    for part in regular:
        yield part
        for inner in part.options if isinstance(part, Choice) else [part.body] if isinstance(part, Loop) else ():
            yield from parts_of(inner)


def alphabet_of(regulars: Iterable[Regular]) -> Word:
    """One letter for each class of names that the expressions can tell apart."""
    tests = {part for each in regulars for part in parts_of(each) if isinstance(part, Letter)}
    letters = set()
    for kind in (CHILD, ATTRIBUTE, REFERENCE):
        own = [test for test in tests if test.kind == kind]
        classes: dict[frozenset[Letter], Letter] = {}
        spaces, names = ([None, *sorted({test[at] for test in own} - {None}, key=str)] for at in (1, 2))
        for namespace, local in product(spaces, names):
            letter = Letter(kind, namespace, local)
            classes.setdefault(frozenset(test for test in own if test.accepts(letter)), letter)
        letters |= {letter for passed, letter in classes.items() if passed}
    return tuple(sorted(letters, key=letter_order))


def letter_order(letter: Letter) -> tuple[bool, str, str, str]:
    return letter.local is None, letter.kind, letter.local or "", letter.namespace or ""


def word_order(word: Word) -> tuple[int, list[tuple[bool, str, str, str]]]:
    return len(word), [letter_order(each) for each in word]


def word_of(regular: Regular, alphabet: Word) -> Word | None:
    """The expression itself, if it stands for one word."""
    for part in regular:
        if not isinstance(part, Letter) or part.local is None:
            return None
        if sum(letter.local == part.local and part.accepts(letter) for letter in alphabet) != 1:
            return None
    return cast(Word, regular)


def union(options: Iterable[Regular]) -> Regular:
    """With what the options share at either end taken out. There must be at least one."""
    rest = list(dict.fromkeys(options))
    if len(rest) == 1:
        return rest[0]
    head = _shared(rest)
    while head and any(_follows_reference(each[head:]) for each in rest):
        head -= 1
    start, rest = rest[0][:head], [each[head:] for each in rest]
    tail = _shared([each[::-1] for each in rest])
    while tail and _follows_reference(rest[0][-tail:]):
        tail -= 1
    end, rest = rest[0][len(rest[0]) - tail :], sorted((each[: len(each) - tail] for each in rest), key=len)
    if len(rest) == 2 and not rest[0] and isinstance(loop := rest[1][-1], Loop):
        is_once_or_more = rest[1][:-1] == (() if loop.at_least_once else loop.body)
        if is_once_or_more:
            return (*start, Loop(loop.body, False), *end)
    return (*start, Choice(tuple(rest)), *end)


def _shared(sequences: list[Regular]) -> int:
    return sum(1 for _ in takewhile(lambda parts: len(set(parts)) == 1, zip(*sequences, strict=False)))


def _follows_reference(regular: Regular) -> bool:
    """`=>` cannot be written apart from its attribute."""
    return bool(regular) and isinstance(regular[0], Letter) and regular[0].kind == REFERENCE


def spell(regular: Regular, namespaces: Mapping[str, str], absolute: bool = True) -> str:
    text = ""
    for at, part in enumerate(regular):
        if part == _DOWN and regular[at + 1 :] and isinstance(regular[at + 1], Letter):
            text += "/" if text or absolute else "./"
            continue
        if isinstance(part, Letter):
            piece = spell_letter(part, namespaces)
        elif isinstance(part, Choice):
            piece = f"({'|'.join(spell(each, namespaces, False) for each in part.options)})"
        else:
            piece = f"({spell(part.body, namespaces, False)}){'+' if part.at_least_once else '*'}"
        text += piece if piece.startswith(REFERENCE) or not (text or absolute) else f"/{piece}"
    return text or ("/" if absolute else ".")


def spell_letter(letter: Letter, namespaces: Mapping[str, str]) -> str:
    kind, namespace, local = letter
    step = paths.Step("@" * (kind == ATTRIBUTE) + (local or "*"), namespace)
    return REFERENCE * (kind == REFERENCE) + paths.spell_step(step, namespaces)
