"""Check that a restricted content model allows only what its base allows.

The two are run side by side, as XSD 1.1 defines it. That search has a budget, which large counts
and large `<all>` groups exceed; how often each name can occur is compared first, and exactly.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from math import inf

from hedgerow.schema.names import NameClass
from hedgerow.schema.patterns import NOTHING, Choice, Pattern, Repeat, Symbol, choice, derive, symbols
from hedgerow.schema.xsd.ambiguity import alternatives_of
from hedgerow.schema.xsd.components import Declaration
from hedgerow.schema.xsd.derivation import derives
from hedgerow.schema.xsd.models import STRENGTHS, Models, OpenContent, Particle, Wildcard, with_open_content
from hedgerow.schema.xsd.values import Values, preset_of
from hedgerow.syntax.names import expanded, local_of
from hedgerow.text.wording import counted

_MOST_WORK = 60_000
# Stands for every name or namespace that the two models do not mention.
_OTHER = "*"


class _Term(Symbol):
    def __init__(self, names: NameClass, priority: int, element: Declaration | None = None, process: str = "") -> None:
        super().__init__()
        self.names = names
        self.priority = priority
        self.element = element
        self.process = process


def _shown(name: str) -> str:
    return "an element that its wildcard matches" if name.endswith(_OTHER) else f"<{local_of(name)}>"


class Subsumption:
    def __init__(self, models: Models, values: Values) -> None:
        self.models = models
        self.values = values
        self._terms: dict[Declaration, _Term] = {}

    def pattern(self, particle: Particle, extra: OpenContent | None = None) -> Pattern:
        def wildcard_term(wildcard: Wildcard, priority: int) -> _Term:
            barred = NameClass.of(*self.models.siblings(particle) if wildcard.bars_siblings else ())
            return _Term(wildcard.names - barred, priority, process=wildcard.process)

        def leaf(part: Particle) -> Pattern:
            if part.wildcard:
                return wildcard_term(part.wildcard, -1)
            return choice(*map(self._term, self.models.members(part)))

        model = particle.pattern(leaf)
        return with_open_content(model, wildcard_term(extra.wildcard, -2), extra.interleaves) if extra else model

    def _term(self, element: Declaration) -> _Term:
        return self._terms.setdefault(element, _Term(NameClass.of(element.name), 0, element))

    def fault(self, derived: Pattern, base: Pattern) -> str | None:
        """What the first allows that the second does not; completes "it …"."""
        if derived is base or derived is NOTHING:
            return None
        letters = _letters(symbols(choice(derived, base), _Term))
        return _count_fault(derived, base, letters) or self._search(derived, base, letters)

    def _search(self, derived: Pattern, base: Pattern, letters: list[str]) -> str | None:
        reached = {(derived, base): ""}
        pending = deque(reached)
        work = 0
        while pending and work < _MOST_WORK:
            ours, theirs = pair = pending.popleft()
            after = f"after {reached[pair]}" if reached[pair] else "at the start"
            if ours.nullable and not theirs.nullable:
                return f"can end {after}" if reached[pair] else "can be empty"
            offered, accepted = _next_terms(ours, letters), _next_terms(theirs, letters)
            for name, terms in offered.items():
                if name not in accepted:
                    return f"allows {_shown(name)} {after}"
                faults = [self._term_fault(name, terms[0], other) for other in accepted[name]]
                if all(faults):
                    return faults[0]
                following = derive(ours, frozenset(terms)), derive(theirs, frozenset(accepted[name]))
                work += 20 + len(offered) + len(accepted)
                if following not in reached:
                    reached[following] = _shown(name)
                    pending.append(following)
        return None

    def _term_fault(self, name: str, term: _Term, base: _Term) -> str | None:
        if base.element is None:
            is_weaker = term.element is None and STRENGTHS.index(term.process) < STRENGTHS.index(base.process)
            return f"has a '{term.process}' wildcard for a '{base.process}' one" if is_weaker else None
        element = term.element
        if element is None and term.process != "skip":
            element = self.models.library.elements.get(name)
        if element is None:
            return f"lets a wildcard take {_shown(name)}"
        why = element is not base.element and self._element_fault(element, base.element)
        return f"gives {_shown(name)} {why}" if why else None

    def _element_fault(self, element: Declaration, base: Declaration) -> str | None:
        ours, theirs = element.node, base.node
        kind, base_kind = map(self.models.substitutions.type_of, (element, base))
        if not derives(kind, base_kind, ("extension",)):
            return "a type that is not a restriction of the one there"
        if ours.flag("nillable") and not theirs.flag("nillable"):
            return "the right to be nil"
        if (theirs.methods("block") - ours.methods("block")) & {"extension", "restriction", "substitution"}:
            return "a weaker 'block'"
        if alternatives_of(element) != alternatives_of(base):
            return "other type alternatives"
        if (fixed := preset_of(theirs)) and fixed[1]:
            datatype = self.values.of(base_kind) or self.values.text
            own = ours.values.get("fixed")
            if own is None or datatype.value(own, ours.context) != datatype.value(fixed[0], theirs.context):
                return "another value than the fixed one"
        return None


def _letters(terms: Iterable[_Term]) -> list[str]:
    """One name for each set of names that the terms treat alike."""
    names = {expanded(_OTHER, _OTHER): None}
    for term in terms:
        names |= dict.fromkeys(sorted(term.names.names))
        names |= dict.fromkeys(expanded(each, _OTHER) for each in sorted(term.names.namespaces))
    return list(names)


def _next_terms(pattern: Pattern, letters: list[str]) -> dict[str, list[_Term]]:
    found: dict[str, list[_Term]] = {}
    for term in sorted((each for each in pattern.first if isinstance(each, _Term)), key=lambda each: -each.priority):
        for name in term.names.names if term.element is not None else filter(term.names.__contains__, letters):
            if (terms := found.setdefault(name, [])) == [] or terms[0].priority == term.priority:
                terms.append(term)
    return found


def _count_fault(derived: Pattern, base: Pattern, letters: list[str]) -> str | None:
    ours, theirs = _counts(derived, letters), _counts(base, letters)
    for name in (*letters, ""):
        (least, most), (floor, ceiling) = ours.get(name, (0, 0)), theirs.get(name, (0, 0))
        what = _shown(name) if name else "a child"
        if most > ceiling:
            return f"allows {what}" + (f" more than {counted(int(ceiling), 'time')}" if ceiling else "")
        if least < floor:
            return f"allows {what} fewer than {counted(int(floor), 'time')}" if least else f"does not require {what}"
    return None


def _counts(pattern: Pattern, letters: list[str]) -> dict[str, tuple[float, float]]:
    """How often each name can occur, at least and at most; under '', all together."""
    if isinstance(pattern, _Term):
        if pattern.element is not None:
            return {pattern.element.name: (1, 1), "": (1, 1)}
        return {name: (0, 1) for name in letters if name in pattern.names} | {"": (1, 1)}
    parts = [_counts(item, letters) for item in pattern.items]
    if isinstance(pattern, Repeat):
        times = inf if pattern.most is None else pattern.most
        return {name: (low * pattern.least, high * times) for name, (low, high) in parts[0].items()}
    ranges: dict[str, list[tuple[float, float]]] = {}
    for part in parts:
        for name, bounds in part.items():
            ranges.setdefault(name, []).append(bounds)
    if isinstance(pattern, Choice):
        return {
            name: (min(low for low, _ in each) if len(each) == len(parts) else 0, max(high for _, high in each))
            for name, each in ranges.items()
        }
    return {name: (sum(low for low, _ in each), sum(high for _, high in each)) for name, each in ranges.items()}
