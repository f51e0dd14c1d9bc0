"""Read and write `.rtg` files."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.schema.rtg.codes import RTG
from hedgerow.schema.rtg.expressions import EMPTY, NAME, Malformed, parse_expression
from hedgerow.schema.rtg.rules import ANY, Attribute, Rule, Rules, is_rule_name
from hedgerow.syntax.names import FORBIDDEN_CHARACTERS
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.wording import quoted

ELEMENT = rf"(?:\{{[^{{}}\s]*\}})?{NAME}|\*"
QUOTED = r""""[^"]*"|'[^']*'"""
COMMENT_ADVICE = "A comment starts with '#' and a space"
_LINE = re.compile(r"\S[^\r\n]*")
_COMMENT = re.compile(r"(?<!\S)#(?!\S).*")
_RULE = re.compile(rf"({NAME}?)\s*->\s*({ELEMENT})\s*\[([^\[\]]*)\]((?:\s*@(?:{ELEMENT})\??)*)")
_ATTRIBUTE = re.compile(rf"@({ELEMENT})(\??)")
_PREFIXED = re.compile(r"(?!xml:)[^{]*:|xmlns$")
_EXPECTED = "Expected a rule such as 'A -> a[B, C*]', 'start A' or 'namespace \"…\"'"
_NO_MIXING = "A grammar with prefixed names or 'xmlns' compares names as they are written, and can have no namespaces"


def read_rules(buffer: Buffer) -> tuple[Rules, list[Problem]]:
    bare = ((_COMMENT.sub("", match[0]).rstrip(), match.start()) for match in _LINE.finditer(buffer.text))
    lines = [line for line in bare if line[0]]
    found = [match for text, _ in lines if (match := _RULE.fullmatch(text))]
    written = [name for match in found for name in (match[2], *(a for a, _ in _ATTRIBUTE.findall(match[4])))]
    # As in a DTD, a prefix has no declaration here, so all names are then compared as written.
    reader = _Reader(buffer, Rules(has_namespaces=not any(map(_PREFIXED.match, written))))
    for text, start in lines:
        reader.line(text, start)
    return reader.finish()


class _Reader:
    def __init__(self, buffer: Buffer, rules: Rules) -> None:
        self.buffer = buffer
        self.rules = rules
        self.problems: list[Problem] = []
        self.uses: list[tuple[str, int]] = []
        self.takes_namespace = True

    def blame(self, start: int, length: int, message: str) -> None:
        self.problems.append(RTG.at(Span(self.buffer, start, start + length), message))

    def line(self, text: str, start: int) -> None:
        if match := _RULE.fullmatch(text):
            self.rule(match, start)
            self.takes_namespace = False
        elif match := re.fullmatch(rf"namespace\s+({QUOTED})", text):
            if not self.takes_namespace:
                self.blame(start, len(text), "A grammar has one 'namespace' line, before its rules")
            elif not self.rules.has_namespaces:
                self.blame(start, len(text), _NO_MIXING)
            elif FORBIDDEN_CHARACTERS.search(text):
                self.blame(start, len(text), f"{quoted(match[1][1:-1], 80)} is not a possible namespace")
            self.rules.namespace, self.takes_namespace = match[1][1:-1], False
        elif re.fullmatch(rf"start(?:\s+{NAME})+", text):
            named = [(each[0], start + each.start()) for each in re.finditer(NAME, text)][1:]
            self.rules.starts = tuple(dict.fromkeys([*self.rules.starts, *(name for name, _ in named)]))
            self.uses += named
        else:
            self.blame(start, len(text), COMMENT_ADVICE if text.startswith("#") else _EXPECTED)

    def rule(self, match: re.Match[str], start: int) -> None:
        name = match[1]
        if not is_rule_name(name):
            self.blame(start, len(name), f"{quoted(name)} is not a possible name")
        elif name in self.rules.rules:
            self.blame(start, len(name), f"{quoted(name)} already has a rule")
        element = self.name(match[2], start + match.start(2))
        try:
            content = parse_expression(match[3])
        except Malformed as error:
            self.blame(start + match.start(3) + error.offset, 1, str(error))
            content = EMPTY
        inside = re.finditer(f"#?{NAME}", match[3])
        names = set(content.names)
        self.uses += [(each[0], start + match.start(3) + each.start()) for each in inside if each[0] in names]
        attributes: dict[str, Attribute] = {}
        for each in _ATTRIBUTE.finditer(match.string, match.start(4)):
            key = self.name(each[1], start + each.start(1), "")
            if key in attributes:
                self.blame(start + each.start(), len(each[0]), f"{quoted(name)} already has this attribute")
            elif each[0] == "@*?":
                self.blame(start + each.start(), len(each[0]), "'@*' is optional as it stands")
            attributes[key] = Attribute(not each[2] and key != ANY)
        span = Span(self.buffer, start, start + len(name))
        self.rules.rules[name] = Rule(element, content, attributes, declaration=span)

    def name(self, written: str, start: int, namespace: str | None = None) -> str:
        name = self.rules.expand(written, namespace)
        if written.startswith("{") and not self.rules.has_namespaces:
            self.blame(start, len(written), _NO_MIXING)
        elif not self.rules.is_possible(name):
            self.blame(start, len(written), f"{quoted(written)} is not a possible name")
        return name

    def finish(self) -> tuple[Rules, list[Problem]]:
        rules = self.rules
        for name, start in self.uses:
            if name not in rules.rules:
                self.blame(start, len(name), f"{quoted(name)} has no rule")
        if not (rules.rules or self.problems):
            self.blame(0, 0, "The grammar has no rules")
        rules.starts = rules.starts or tuple(rules.rules)[:1]
        return rules, self.problems


def in_quotes(text: str) -> str:
    return f"'{text}'" if '"' in text else f'"{text}"'


def rule_text(rules: Rules, name: str) -> str:
    rule = rules[name]
    given = rule.attributes.items()
    attributes = (f" @{rules.spell(key, '')}{'' if each.is_required or key == ANY else '?'}" for key, each in given)
    return f"{name} -> {rules.spell(rule.element)}[{rule.content}]{''.join(attributes)}"


def rules_text(rules: Rules) -> str:
    def lines() -> Iterator[str]:
        if rules.namespace:
            yield f"namespace {in_quotes(rules.namespace)}"
        if rules.starts:
            yield f"start {' '.join(rules.starts)}"
        yield from (rule_text(rules, name) for name in rules.rules)

    return "".join(line + "\n" for line in lines())
