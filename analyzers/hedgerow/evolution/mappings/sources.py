"""Any schema as rules that a mapping can edit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from hedgerow.evolution.comparing.shapes import NIL, Shape, Side, comparable_contents
from hedgerow.evolution.names import expanded_in_dtd, label
from hedgerow.schema import patterns
from hedgerow.schema.datatypes import ANY_TEXT
from hedgerow.schema.dtd.datatypes import datatype_of
from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.schema.reach import top_components
from hedgerow.schema.rtg.expressions import EMPTY, NOTHING, TEXT, Expression, from_pattern, joined
from hedgerow.schema.rtg.rules import ANY, Attribute, Rule, Rules
from hedgerow.syntax.dtd import Dtd, Model
from hedgerow.syntax.names import namespace_of
from hedgerow.syntax.namespaces import is_declaration


def rules_of_dtd(dtd: Dtd, root: str | None = None) -> Rules:
    """Groups stay nested as they are written. Without a root, the starts are what no other element holds."""

    def expression(model: Model) -> Expression:
        if model.is_keyword and model.name != TEXT.label:
            return EMPTY if model.is_empty else Expression("*", (joined("|", (TEXT, *map(Expression, dtd.elements))),))
        part = joined(model.name, map(expression, model.items)) if model.items else Expression(model.name)
        return Expression(model.occurs, (part,)) if model.occurs and part != TEXT else part

    rules = Rules(has_namespaces=False, is_dtd=True)
    for name, declaration in dtd.elements.items():
        attributes = {
            key: Attribute(each.presence == "#REQUIRED", datatype_of(each), each.default)
            for key, each in dtd.attributes.get(name, {}).items()
        }
        rules.rules[name] = Rule(name, expression(declaration.model), attributes, declaration=declaration.span)
    for rule in list(rules.rules.values()):
        rules.rules |= {name: Rule(name, NOTHING) for name in rule.content.names if name not in rules.rules}
    rules.starts = (root,) if root in rules.rules and root else _tops(rules)
    return rules


def _tops(rules: Rules) -> tuple[str, ...]:
    held = {name: rule.content.names for name, rule in rules.rules.items()}
    tops = {name for members in top_components(held) for name in members}
    return tuple(name for name in rules.rules if name in tops)


def rules_of_grammar(grammar: Grammar) -> Rules:
    """Declarations with one name and the very same content share a rule. Raises OutOfBudget."""
    side = Side(grammar)
    parents = {child: label(kind.names) for kind, held in reversed(side.held.items()) for child in held}
    first: dict[Hashable, ElementType] = {}
    same = {kind: first.setdefault((kind.names, each), kind) for kind, each in comparable_contents(side.held).items()}
    elements = {kind: [ANY] if kind.names.is_wildcard else kind.names.listed for kind in first.values()}
    uses = Counter(name.rpartition("}")[2] for names in elements.values() for name in names)
    rules = Rules()
    named: dict[ElementType, list[str]] = {}
    for kind, names in elements.items():
        for element in names:
            local, parent = element.rpartition("}")[2], parents.get(kind, "root").partition("|")[0]
            name = rules.fresh(local if uses[local] == 1 or ANY in (local, parent) else f"{local}~{parent}")
            rules.rules[name] = Rule(element, wildcard=kind.names if element == ANY else None)
            named.setdefault(kind, []).append(name)

    def leaf(symbol: patterns.Symbol) -> Expression:
        assert isinstance(symbol, ElementType)
        return joined("|", map(Expression, named[same[symbol]]))

    for kind, names in named.items():
        shapes = [each for each in side.shapes[kind] if NIL not in each.attributes]
        content = from_pattern(patterns.choice(*(patterns.TEXT if s.value else s.children for s in shapes)), leaf)
        values = {each.value for each in shapes}
        value = values.pop() if len(values) == 1 else None
        for name in names:
            rules.rules[name] = Rule(
                rules[name].element, content, _attributes(shapes), value, rules[name].wildcard, kind.declaration
            )
    rules.starts = tuple(dict.fromkeys(name for kind in side.starts for name in named[same[kind]]))
    rules.namespace = next((namespace_of(rules[name].element) for name in rules.starts), "")
    return rules


def _attributes(shapes: list[Shape]) -> dict[str, Attribute]:
    """Where attributes depend on each other, all that any shape allows."""
    found = {}
    for name in dict.fromkeys(name for shape in shapes for name in shape.attributes):
        slots = [shape.attributes[name] for shape in shapes if name in shape.attributes]
        datatypes = {slot.type.datatype for slot in slots}
        is_required = sum(slot.is_required for slot in slots) == len(shapes)
        found[name] = Attribute(
            is_required, datatypes.pop() if len(datatypes) == 1 else ANY_TEXT, slots[0].type.default
        )
    return found | ({ANY: Attribute(False)} if any(shape.wildcards for shape in shapes) else {})


def with_namespaces(rules: Rules) -> Rules:
    """For a DTD beside another language: names get the namespaces that the DTD's defaults declare."""
    if rules.has_namespaces:
        return rules
    everything = (pair for rule in reversed(rules.rules.values()) for pair in rule.attributes.items())
    prefixes = {key[6:]: each.default for key, each in everything if key.startswith("xmlns:") and each.default}

    def default_of(rule: Rule) -> str:
        return rule.attributes.get("xmlns", Attribute(False)).default or ""

    result = Rules({}, rules.starts, True, next(filter(None, (default_of(rules[each]) for each in rules.starts)), ""))
    result.is_dtd = rules.is_dtd
    for name, rule in rules.rules.items():
        given = (pair for pair in rule.attributes.items() if not is_declaration(pair[0]))
        attributes = {expanded_in_dtd(key, "", prefixes): each for key, each in given}
        element = expanded_in_dtd(rule.element, default_of(rule) or result.namespace, prefixes)
        result.rules[name] = replace(rule, element=element, attributes=attributes)
    return result
