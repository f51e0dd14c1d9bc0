"""Write a relaxed grammar as RELAX NG, the one standard language that can express them all."""

from __future__ import annotations

from collections import Counter

from hedgerow.evolution.comparing.relaxing import Relaxed, Unordered
from hedgerow.evolution.names import label
from hedgerow.evolution.words import Steps
from hedgerow.repair.spelling import attribute_text
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import EMPTY, NOTHING, TEXT, Choice, Pattern, Repeat, choice, repeat, sequence, symbols
from hedgerow.schema.reach import reached
from hedgerow.syntax.names import is_local_name, local_of, namespace_of
from hedgerow.text.work import Budget

_MOST_UNORDERED = 6
_MOST_COUNTED = 100


class RelaxedText:
    def __init__(self, relaxed: Relaxed, budget: Budget) -> None:
        self.relaxed = relaxed
        self.is_exact = True
        """False if a large unordered group or count had to be written as any sequence of its members."""
        self._steps = Steps(budget, closed=True)
        self._names: dict[Pattern, str] = {}
        self._taken: Counter[str] = Counter(["attributes", "part"])
        self._pending: list[Pattern] = []

    def text(self) -> str:
        lines = [
            '<grammar xmlns="http://relaxng.org/ns/structure/1.0">',
            f"  <start>{self._inline(choice(*self.relaxed.side.starts))}</start>",
            '  <define name="attributes"><zeroOrMore><attribute><anyName/></attribute></zeroOrMore></define>',
        ]
        for part in self._pending:
            if isinstance(part, ElementType):
                name, content = _name_class(self.relaxed.side.names[part]), self._use(self.relaxed.models[part])
                body = f'<element>{name}<ref name="attributes"/>{content}</element>'
            else:
                body = self._inline(part)
            lines.append(f'  <define name="{self._names[part]}">{body}</define>')
        return "\n".join([*lines, "</grammar>", ""])

    def _use(self, part: Pattern) -> str:
        is_small = not isinstance(part, ElementType | Unordered) and all(not item.items for item in part.items)
        if is_small and len(part.items) < 4:
            return self._inline(part)
        if part not in self._names:
            name = local_of(label(self.relaxed.side.names[part])) if isinstance(part, ElementType) else "part"
            name = name.replace(".", "_") if is_local_name(name) else "any"
            self._taken[name] += 1
            self._names[part] = name if self._taken[name] == 1 else f"{name}.{self._taken[name]}"
            self._pending.append(part)
        return f'<ref name="{self._names[part]}"/>'

    def _inline(self, part: Pattern) -> str:
        if isinstance(part, ElementType):
            return self._use(part)
        if isinstance(part, Unordered):
            return self._inline(self._unfolded(part))
        if not part.items:
            return {EMPTY: "<empty/>", TEXT: "<text/>", NOTHING: "<notAllowed/>"}[part]
        inner = "".join(map(self._use, part.items))
        if not isinstance(part, Repeat):
            return f"<choice>{inner}</choice>" if isinstance(part, Choice) else f"<group>{inner}</group>"
        if part.most is None or part.most > _MOST_COUNTED:
            self.is_exact &= part.most is None
            return f"<zeroOrMore>{inner}</zeroOrMore>"
        return f"<optional>{inner}</optional>" if part.most == 1 else f"<group>{inner * part.most}</group>"

    def _unfolded(self, part: Unordered) -> Pattern:
        """RELAX NG's interleave allows no name twice, so the orders are spelt out."""
        moves = self._steps.of(part.group)
        loops = [member for member, rest in moves.items() if rest is part.group]
        exits = {member: rest for member, rest in moves.items() if rest is not part.group}
        inner = list(symbols(part.group, ElementType))
        if len(inner) > _MOST_UNORDERED or part.group in reached(exits.values(), lambda p: self._steps.of(p).values()):
            self.is_exact = False
            return repeat(choice(*map(part.stands_for, moves)))
        options = (sequence(part.stands_for(member), part.after(rest)) for member, rest in exits.items())
        return sequence(repeat(choice(*map(part.stands_for, loops))), choice(EMPTY, *options))


def _name_class(names: NameClass) -> str:
    def one(name: str) -> str:
        return f"<name{attribute_text('ns', namespace_of(name))}>{local_of(name)}</name>"

    def but(parts: list[str]) -> str:
        return f"<except>{''.join(parts)}</except>" if parts else ""

    def whole(uri: str) -> str:
        inside = [] if names.others else [one(name) for name in barred if namespace_of(name) == uri]
        return f"<nsName{attribute_text('ns', uri)}>{but(inside)}</nsName>"

    barred = sorted(name for name in names.names if name not in names)
    spaces = list(map(whole, sorted(names.namespaces)))
    wild = [f"<anyName>{but([*spaces, *map(one, barred)])}</anyName>"] if names.others else spaces
    options = [*map(one, names.listed), *wild]
    return options[0] if len(options) == 1 else f"<choice>{''.join(options)}</choice>"
