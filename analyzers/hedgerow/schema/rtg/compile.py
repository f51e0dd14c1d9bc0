"""Compile rules to the grammar."""

from __future__ import annotations

from functools import partial

from hedgerow.schema.grammar import AttributeType, ElementType, Grammar, Value
from hedgerow.schema.names import ANY_NAME, NameClass
from hedgerow.schema.patterns import Pattern, choice, interleave, optional, repeat
from hedgerow.schema.rtg.expressions import TEXT
from hedgerow.schema.rtg.rules import ANY, Rule, Rules
from hedgerow.syntax.names import expanded
from hedgerow.syntax.namespaces import XSI

LANGUAGE = "RTG"
_HINTS = frozenset(expanded(XSI, name) for name in ("schemaLocation", "noNamespaceSchemaLocation"))


def types_of(rules: Rules) -> dict[str, ElementType]:
    def content(rule: Rule) -> Pattern:
        parts = []
        for name, each in rule.attributes.items():
            names = ANY_NAME - NameClass.of(*rule.attributes) if name == ANY else NameClass.of(name)
            attribute = AttributeType(names, each.datatype, rule.declaration, each.default)
            parts.append(repeat(attribute) if name == ANY else attribute if each.is_required else optional(attribute))
        is_value = rule.value is not None and rule.content == TEXT
        return interleave(
            *parts, Value(rule.value) if rule.value and is_value else rule.content.pattern(types.__getitem__)
        )

    def names(rule: Rule) -> NameClass:
        return rule.wildcard or ANY_NAME if rule.element == ANY else NameClass.of(rule.element)

    types = {n: ElementType(names(rule), partial(content, rule), rule.declaration) for n, rule in rules.rules.items()}
    return types


def grammar_of(rules: Rules, any_root: bool = True) -> Grammar:
    """`any_root` is for a DTD, whose start symbols are only the likely roots."""
    types = types_of(rules)
    return Grammar(
        LANGUAGE,
        choice(*(types[name] for name in (types if rules.is_dtd and any_root else rules.starts))),
        declared=lambda: choice(*types.values()),
        has_namespaces=rules.has_namespaces,
        ignored=_HINTS if rules.has_namespaces else frozenset(),
    )
