"""The regular expressions of the `pattern` facet.

They run on the grammar's own derivatives, with sets of characters for symbols. So a match takes one
look-up a character, and no expression can backtrack without end, as `([a-z]+ ?)*` does under `re`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from unicodedata import category

from hedgerow.schema.patterns import Choice, Pattern, Repeat, Symbol, choice, derive, repeat, sequence
from hedgerow.syntax.names import BLANKS, is_name, is_name_token
from hedgerow.text.wording import quoted

_Test = Callable[[str], bool]
_MOST_STEPS = 50_000
_DEEPEST = 60
_LONGEST_SAMPLE = 2_000
_COUNT = re.compile(r"\{([0-9]{1,100})(,([0-9]{0,100}))?\}")
_PROPERTY = re.compile(r"\{(?:(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)|Is([\w-]+))\}", re.A)
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t"} | {each: each for each in "\\|.?*+(){}-[]^"}
_CLASSES: dict[str, _Test] = {
    "s": BLANKS.__contains__,
    "i": is_name,
    "c": is_name_token,
    "d": str.isdecimal,
    "w": lambda character: category(character)[0] not in "PZC",
}


class _Characters(Symbol):
    def __init__(self, holds: _Test, written: str = "") -> None:
        super().__init__()
        self.holds = holds
        self.written = written


class _State(dict[str, "_State"]):
    __slots__ = ("pattern", "regex")

    def __init__(self, regex: Regex, pattern: Pattern) -> None:
        self.regex = regex
        self.pattern = pattern

    def __missing__(self, character: str) -> _State:
        fitting = (s for s in self.pattern.first if isinstance(s, _Characters) and s.holds(character))
        after = self[character] = self.regex.state(derive(self.pattern, frozenset(fitting)))
        return after


class Regex:
    """Matches what any of the sources matches. Raises ValueError, which says what is wrong."""

    def __init__(self, *sources: str, version: str = "1.0") -> None:
        self.sources = sources
        self._pattern = choice(*[_parsed(source, version) for source in sources])
        self._forget()

    def _forget(self) -> None:
        self._steps = 0
        self._start = _State(self, self._pattern)
        self._states = {self._pattern: self._start}

    def state(self, pattern: Pattern) -> _State:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            self._forget()
        return self._states.setdefault(pattern, _State(self, pattern))

    def matches(self, text: str) -> bool:
        state = self._start
        for character in text:
            state = state[character]
        return state.pattern.nullable

    def samples(self, length: int) -> list[str]:
        """Texts that probably match, with repeats stretched a little and up to `length`."""
        options = self._pattern.items[:8] if isinstance(self._pattern, Choice) else [self._pattern]
        return [_sample(each, times) for times in (0, 1, 2, length - 1, length) for each in options]


def _sample(pattern: Pattern, times: int) -> str:
    if isinstance(pattern, _Characters):
        return next(filter(pattern.holds, pattern.written + "a1A -_+$é٣"), "")
    if isinstance(pattern, Repeat):
        times = max(pattern.least, min(times, pattern.most or times))
        item = _sample(pattern.items[0], 1)
        return item * min(times, _LONGEST_SAMPLE // max(1, len(item)))
    items = pattern.items[:1] if isinstance(pattern, Choice) else pattern.items
    return "".join([_sample(item, times) for item in items])


@lru_cache(maxsize=1024)
def _parsed(source: str, version: str) -> Pattern:
    parser = _Parser(source, version)
    pattern = parser.branches(0)
    if parser.ahead():
        raise ValueError("a ')' has no '('")
    return pattern


class _Parser:
    def __init__(self, source: str, version: str) -> None:
        self.source = source
        self.version = version
        self.at = 0

    def ahead(self, count: int = 1) -> str:
        return self.source[self.at : self.at + count]

    def take(self, text: str) -> bool:
        found = self.source.startswith(text, self.at)
        self.at += len(text) * found
        return found

    def next(self) -> str:
        self.at += 1
        return self.source[self.at - 1 : self.at]

    def branches(self, depth: int) -> Pattern:
        branches: list[list[Pattern]] = [[]]
        while self.ahead() not in ("", ")"):
            if self.take("|"):
                branches.append([])
            else:
                branches[-1].append(self.counted(self.atom(depth)))
        return choice(*[sequence(*pieces) for pieces in branches])

    def counted(self, atom: Pattern) -> Pattern:
        for sign, least, most in (("?", 0, 1), ("*", 0, None), ("+", 1, None)):
            if self.take(sign):
                return repeat(atom, least, most)
        if self.ahead() != "{":
            return atom
        if not (count := _COUNT.match(self.source, self.at)):
            raise ValueError("a count is written {2}, {2,} or {2,5}")
        self.at = count.end()
        least = int(count[1])
        most = int(count[3]) if count[3] else None if count[2] else least
        if most is not None and most < least:
            raise ValueError(f"the count {count[0]} runs backwards")
        return repeat(atom, least, most)

    def atom(self, depth: int) -> Pattern:
        start = self.at
        character = self.next()
        if depth > _DEEPEST:
            raise ValueError("its groups are nested too deeply")
        if character == "(":
            inner = self.branches(depth + 1)
            if not self.take(")"):
                raise ValueError("a '(' is not closed")
            return inner
        if character == "[":
            return _Characters(self.group(depth), self.source[start + 1 : self.at].lstrip("^").split("\\")[0])
        if character == ".":
            return _Characters(lambda each: each not in "\r\n")
        if character in "?*+{":
            raise ValueError(f"'{character}' has nothing to repeat")
        if character in "]}":
            raise ValueError(f"'{character}' must be written \\{character}")
        found = self.escape() if character == "\\" else character
        return _Characters(found.__eq__, found) if isinstance(found, str) else _Characters(found)

    def escape(self) -> str | _Test:
        letter = self.next()
        if letter in _ESCAPED:
            return _ESCAPED[letter]
        test = self.property() if letter in ("p", "P") else _CLASSES.get(letter.lower())
        if test is None or not letter.isascii():
            raise ValueError(f"{quoted(chr(92) + letter)} has no meaning in XSD")
        return test if letter.islower() else lambda character: not test(character)

    def property(self) -> _Test:
        if not (found := _PROPERTY.match(self.source, self.at)):
            raise ValueError("\\p needs a category or block, as in \\p{Lu} or \\p{IsGreek}")
        self.at = found.end()
        if prefix := found[1]:
            return lambda character: category(character).startswith(prefix)
        from elementpath.regex import unicode_block

        try:
            block = unicode_block(found[2])
        except KeyError:
            if self.version == "1.0":
                raise ValueError(f"Unicode has no block {quoted(found[2])}") from None
            return lambda _: True
        return lambda character: ord(character) in block

    def group(self, depth: int) -> _Test:
        negated = self.take("^")
        ranges: list[tuple[str, str]] = []
        tests: list[_Test] = []
        without = None
        while not ((ranges or tests) and self.take("]")):
            if without is not None or depth > _DEEPEST:
                raise ValueError("a ']' is missing")
            if (ranges or tests) and self.take("-["):
                without = self.group(depth + 1)
            elif (ranges or tests) and self.version == "1.0" and re.match(r"-(?!]|-\[)", self.ahead(3)):
                raise ValueError("in XSD 1.0 a '-' in the middle of […] must be written \\-")
            elif isinstance(low := self.member(), str):
                ranges.append((low, self.range_end(low)))
            else:
                tests.append(low)

        def holds(character: str) -> bool:
            found = any(low <= character <= high for low, high in ranges) or any(t(character) for t in tests)
            return found != negated and not (without and without(character))

        return holds

    def member(self) -> str | _Test:
        character = self.next()
        if not character:
            raise ValueError("a '[' is not closed")
        if character in "[]":
            raise ValueError(f"'{character}' must be written \\{character} here")
        return self.escape() if character == "\\" else character

    def range_end(self, low: str) -> str:
        if self.ahead() != "-" or self.ahead(2) in ("-[", "-]") or self.ahead(3) == "--[":
            return low
        from_hyphen = low == "-" and self.source[self.at - 2] != "\\"
        self.at += 1
        if from_hyphen or self.ahead() == "-":
            raise ValueError("a '-' at the end of a range must be written \\-")
        high = self.member()
        if not isinstance(high, str):
            raise ValueError("a range must end in one character")
        if high < low:
            raise ValueError(f"the range {quoted(f'{low}-{high}')} runs backwards")
        return high
