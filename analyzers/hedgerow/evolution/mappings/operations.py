"""The primitive operations of a mapping: how each is written, and which one undoes it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache

from hedgerow.schema.rtg.expressions import EMPTY, NAME, UNARY, Expression, Malformed, Position, parse_expression
from hedgerow.schema.rtg.rules import Attribute, Rule
from hedgerow.schema.rtg.syntax import ELEMENT, QUOTED, in_quotes
from hedgerow.text.wording import likely_meant

# Each pair undoes the other. Where one verb stands alone, it undoes itself with its parts exchanged.
_FORMS = {
    ("set_startelm", "unset_startelm"): "{rule}",
    ("ins_elm", "del_elm"): "{rule} at {at}: {tree:leaf}",
    ("ins_tree", "del_tree"): "{rule} at {at}: {tree}",
    ("rel_root",): "{rule}: {old:element} to {new:element}",
    ("rel_elm",): "{rule} at {at}: {old:leaf} to {new:leaf}",
    ("ins_opr", "del_opr"): "{rule} at {at}: {old:operator} over {count}",
    ("rel_opr",): "{rule} at {at}: {old:operator} to {new:operator}",
    ("ins_rule", "del_rule"): "{rule} -> {old:element}",
    ("ins_treerule", "del_treerule"): "{rule} -> {old:element}[{tree}]",
    ("ins_elm_treerule", "del_elm_treerule"): "{rule} at {at}: {other} -> {old:element}[{tree}]",
    ("inv_tree",): "{rule} at {at}",
    ("agg_elm", "ext_elm"): "{rule} at {at}: {other}",
    ("mov_tree",): "{rule} at {at} to {other} at {other_at}",
    ("ins_att", "del_att"): "{rule}: @{old:element} {new:presence}",
    ("rel_att",): "{rule}: @{old:element} to @{new:element}",
    ("rel_use",): "{rule}: @{other:element} {old:presence} to {new:presence}",
    ("rel_value",): "{rule}: @{other:element} {old:quoted} to {new:quoted}",
    ("elm_to_att", "att_to_elm"): "{rule} at {at}: {other} as @{old:element} {new:presence}",
    ("rel_namespace",): "{old:quoted} to {new:quoted}",
}
FORMS = {verb: form for verbs, form in _FORMS.items() for verb in verbs}
_INVERSES = {verb: verbs[-1 - index] for verbs in _FORMS for index, verb in enumerate(verbs)}
# `always` means something to these, or to their inverses.
_MAY_INSIST = {"ins_elm", "ins_tree", "ins_elm_treerule", "ins_opr", "rel_opr", "agg_elm"}
_FIELD = re.compile(r"\{(\w+)(?::(\w+))?\}")
_POSITION = r"[0-9]{1,9}(?:\.[0-9]{1,9})*"
_PIECES = {
    "at": _POSITION,
    "other_at": _POSITION,
    "count": r"[0-9]{1,9}",
    "tree": r".*?",
    "leaf": rf"\(\)|#PCDATA|#NOTHING|{NAME}",
    "element": ELEMENT,
    "operator": rf"[,|&]|{UNARY}",
    "presence": "required|optional",
    "quoted": QUOTED,
}
DEFAULT = rf"(?:\s+default\s+(?P<default>{QUOTED}|<.*>))?"


class Mistake(Exception):
    """What is wrong with a line. `word` is the part to underline, or else `offset` says where it starts."""

    def __init__(self, message: str, word: str = "", *, offset: int | None = None, is_syntax: bool = False) -> None:
        super().__init__(message)
        self.word = word
        self.offset = offset
        self.is_syntax = is_syntax


@dataclass(frozen=True, slots=True)
class Operation:
    verb: str
    rule: str = ""
    at: Position = ()
    tree: Expression = EMPTY
    old: str = ""
    new: str = ""
    count: int = 1
    other: str = ""
    other_at: Position = ()
    default: str | None = None
    """As written: text in quotes, or XML."""
    always: bool = False
    """It acts on documents even where they could be left to the corrector, or left alone."""
    is_quiet: bool = field(default=False, compare=False)
    """It only keeps the rules in order, so it is no licence to drop anything."""
    payload: Rule | Attribute | None = field(default=None, compare=False)
    """What text does not say about a rule or an attribute, such as its datatype."""

    def inverse(self) -> Operation:
        if _INVERSES[self.verb] != self.verb:
            return replace(self, verb=_INVERSES[self.verb])
        if self.verb == "mov_tree":
            return replace(self, rule=self.other, at=self.other_at, other=self.rule, other_at=self.at)
        return replace(self, old=self.new, new=self.old)

    def __str__(self) -> str:
        def shown(match: re.Match[str]) -> str:
            value = getattr(self, match[1])
            if isinstance(value, tuple):
                return dotted(value)
            return in_quotes(value) if match[2] == "quoted" else str(value)

        default = f" default {self.default}" if self.default else ""
        return f"{self.verb} {_FIELD.sub(shown, FORMS[self.verb])}{' always' * self.always}{default}"


def advice(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    return "".join(f"; did you mean '{each}'?" for each in likely_meant(word, known)[:1])


def dotted(position: Position) -> str:
    return ".".join(map(str, position))


def usage(verb: str) -> str:
    words = {"rule": "RULE", "other": "RULE", "at": "POSITION", "other_at": "POSITION", "tree": "MODEL", "count": "N"}
    kinds = {"presence": "required|optional", "quoted": '"TEXT"', "element": "NAME"}
    return f"{verb} " + _FIELD.sub(lambda m: kinds.get(m[2], m[2].upper()) if m[2] else words[m[1]], FORMS[verb])


@cache
def _reader(verb: str) -> re.Pattern[str]:
    parts = _FIELD.split(FORMS[verb])
    pattern = rf"{verb}\s+"
    for literal, name, kind in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        pattern += re.escape(literal).replace(r"\ ", r"\s+")
        pattern += f"(?P<{name}>{_PIECES.get(kind or name, NAME)})"
    return re.compile(pattern + re.escape(parts[-1]) + rf"(?P<always>\s+always)?{DEFAULT}")


def parse_operation(text: str) -> Operation:
    """`text` starts with one of the verbs. Raises Mistake."""
    verb = text.split()[0]
    match = _reader(verb).fullmatch(text)
    if match is None:
        raise Mistake(f"Expected '{usage(verb)}'", is_syntax=True)
    given = match.groupdict()
    if given["always"] and _MAY_INSIST.isdisjoint((verb, _INVERSES[verb])):
        raise Mistake(f"{verb} has no use for 'always'", "always", is_syntax=True)
    cut = slice(1, -1) if ":quoted}" in FORMS[verb] else slice(None)
    at, other_at = (tuple(map(int, given[key].split("."))) if key in given else () for key in ("at", "other_at"))
    return Operation(
        verb,
        given.get("rule", ""),
        at,
        model_in(match, "tree") if "tree" in given else EMPTY,
        given.get("old", "")[cut],
        given.get("new", "")[cut],
        int(given.get("count", 1)),
        given.get("other", ""),
        other_at,
        given["default"],
        bool(given["always"]),
    )


def model_in(match: re.Match[str], group: str) -> Expression:
    try:
        return parse_expression(match[group])
    except Malformed as error:
        raise Mistake(str(error), offset=match.start(group) + error.offset, is_syntax=True) from None
