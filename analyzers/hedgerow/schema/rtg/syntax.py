"""Read and write `.rtg` files."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hedgerow.schema.rtg.codes import RTG
from hedgerow.schema.rtg.expressions import EMPTY, NAME, Malformed, parse_expression
from hedgerow.schema.rtg.rules import ANY, Attribute, Rule, Rules
from hedgerow.syntax.names import is_name
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem, Span
from hedgerow.text.wording import quoted

ELEMENT = rf"(?:\{{[^{{}}\s]*\}})?{NAME}|\*"
_LINE = re.compile(r"\S[^\r\n]*")
_COMMENT = re.compile(r"(?<!\S)#(?!\S).*")
_RULE = re.compile(rf"({NAME}?)\s*->\s*({ELEMENT})\s*\[([^\[\]]*)\]((?:\s*@(?:{ELEMENT})\??)*)")
_ATTRIBUTE = re.compile(rf"@({ELEMENT})(\??)")


def read_rules(buffer: Buffer) -> tuple[Rules, list[Problem]]:
    rules, problems = Rules(), []
    uses: list[tuple[str, int]] = []

    def blame(start: int, length: int, message: str) -> None:
        problems.append(RTG.at(Span(buffer, start, start + length), message))

    bare = ((_COMMENT.sub("", match[0]).rstrip(), match.start()) for match in _LINE.finditer(buffer.text))
    lines = [line for line in bare if line[0]]
    found = [match for text, _ in lines if (match := _RULE.fullmatch(text))]
    written = [name for match in found for name in (match[2], *(a for a, _ in _ATTRIBUTE.findall(match[4])))]
    # As in a DTD, a prefix has no declaration here, so all names are then compared as written.
    rules.has_namespaces = not any(re.match(r"(?!xml:)[^{]*:|xmlns$", name) for name in written)
    for text, start in lines:
        if match := _RULE.fullmatch(text):
            try:
                content = parse_expression(match[3])
            except Malformed as error:
                blame(start + match.start(3) + error.offset, 1, str(error))
                content = EMPTY
            if match[1] in rules.rules:
                blame(start, len(match[1]), f"{quoted(match[1])} already has a rule")
            given = _ATTRIBUTE.findall(match[4])
            for name in (match[2], *(name for name, _ in given)):
                if name != ANY and not is_name(name.rpartition("}")[2]):
                    blame(start + text.rfind(name), len(name), f"{quoted(name)} is not a possible name")
            attributes = {rules.expand(name, ""): Attribute(not mark and name != ANY) for name, mark in given}
            span = Span(buffer, start, start + len(match[1]))
            rules.rules[match[1]] = Rule(rules.expand(match[2]), content, attributes, declaration=span)
            inside = re.finditer(NAME, match[3])
            uses += [(each[0], start + match.start(3) + each.start()) for each in inside if each[0] in content.labels]
        elif match := re.fullmatch(r'namespace\s+"([^"]*)"', text):
            rules.namespace = match[1]
        elif re.fullmatch(rf"start(?:\s+{NAME})+", text):
            named = [(each[0], start + each.start()) for each in re.finditer(NAME, text)][1:]
            rules.starts = tuple(dict.fromkeys([*rules.starts, *(name for name, _ in named)]))
            uses += named
        else:
            blame(start, len(text), "Expected a rule such as 'A -> a[B, C*]', 'start A' or 'namespace \"…\"'")
    for name, start in uses:
        if name not in rules.rules:
            blame(start, len(name), f"{quoted(name)} has no rule")
    if not (rules.rules or problems):
        blame(0, 0, "The grammar has no rules")
    rules.starts = rules.starts or tuple(rules.rules)[:1]
    return rules, problems


def rule_text(rules: Rules, name: str) -> str:
    rule = rules[name]
    given = rule.attributes.items()
    attributes = (f" @{rules.spell(key, '')}{'' if each.is_required or key == ANY else '?'}" for key, each in given)
    return f"{name} -> {rules.spell(rule.element)}[{rule.content}]{''.join(attributes)}"


def rules_text(rules: Rules) -> str:
    def lines() -> Iterator[str]:
        if rules.namespace:
            yield f'namespace "{rules.namespace}"'
        if rules.starts:
            yield f"start {' '.join(rules.starts)}"
        yield from (rule_text(rules, name) for name in rules.rules)

    return "".join(line + "\n" for line in lines())
