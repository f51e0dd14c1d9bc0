"""Write rules as a DTD. Where a DTD cannot say the same, it accepts more."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from hedgerow.evolution.mappings.merging import simplified
from hedgerow.evolution.values import is_listed, word_kind
from hedgerow.schema.datatypes import Link
from hedgerow.schema.rtg.expressions import EMPTY, NOTHING, TEXT, Expression, bounds, joined
from hedgerow.schema.rtg.rules import ANY, Attribute, Rules
from hedgerow.schema.rtg.syntax import rules_text
from hedgerow.syntax.dtd import Dtd, Entity
from hedgerow.syntax.names import is_name_token, namespace_of
from hedgerow.syntax.namespaces import XML

_MOST_UNROLLED = 20


def fits_dtd(rules: Rules) -> bool:
    """Whether each name has one rule, and there are no namespaces and no wildcards."""
    elements = [rule.element for rule in rules.rules.values()]
    names = [*elements, *(name for rule in rules.rules.values() for name in rule.attributes)]
    return len(set(elements)) == len(elements) and all(n != ANY and namespace_of(n) in ("", XML) for n in names)


def schema_text(rules: Rules, dtd: Dtd | None) -> str:
    """In the language of the source, if that was a DTD and can still be one."""
    return dtd_text(rules, dtd.entities.values()) if dtd and rules.is_dtd and fits_dtd(rules) else rules_text(rules)


def dtd_text(rules: Rules, entities: Iterable[Entity] = (), keeps_links: bool = True) -> str:
    lines = [f'<!ENTITY {each.name} "{_literal(each.value)}">' for each in entities if each.value is not None]
    for name in rules.rules:
        lines += declarations(rules, name, keeps_links)
    return "".join(line + "\n" for line in lines)


def declarations(rules: Rules, name: str, keeps_links: bool = True) -> Iterator[str]:
    rule = rules[name]
    content = simplified(rule.content).renamed(lambda each: rules[each].element)
    if content == NOTHING:
        return
    if TEXT.label in content.labels:
        model = f"({' | '.join([TEXT.label, *content.names])}){'*' * bool(content.names)}"
    elif content == EMPTY:
        model = "EMPTY"
    else:
        model = _model(content)
        model = model if model.startswith("(") else f"({model})"
    yield f"<!ELEMENT {rule.element} {model}>"
    listed = [f"{rules.spell(key, '')} {_attribute(each, keeps_links)}" for key, each in rule.attributes.items()]
    if listed:
        gap = "\n  " if len(listed) > 1 else " "
        yield f"<!ATTLIST {rule.element}{gap}{gap.join(listed)}>"


def _model(part: Expression) -> str:
    if not part.items:
        return part.label
    if part.label == "&":
        return f"({' | '.join(part.names)})*"
    if part.is_list:
        items = [item for item in part.items if item != EMPTY]
        if part.label == "|" and EMPTY in part.items:
            return _model(Expression("?", (joined("|", items),)))
        return f"({(', ' if part.label == ',' else ' | ').join(map(_model, items))})"
    (least, most), inner = bounds(part.label), part.items[0]
    if part.label.startswith("{") and max(least, most or 0) <= _MOST_UNROLLED:
        # Nested, so that the model stays deterministic.
        rest = [Expression("*", (inner,))] if most is None else []
        for _ in range((most or least) - least):
            rest = [Expression("?", (joined(",", [inner, *rest]),))]
        return _model(joined(",", [inner] * least + rest))
    text = _model(inner)
    return (f"({text})" if text[-1] in "?*+" else text) + ("+" if least else "?" if most == 1 else "*")


def _attribute(attribute: Attribute, has_links: bool) -> str:
    is_required, datatype, default = attribute
    word = word_kind(datatype, exactly=False)
    if is_listed(datatype) and datatype.choices == (default,) and default is not None:
        return f'CDATA #FIXED "{_literal(default)}"'
    if is_listed(datatype) and all(map(is_name_token, datatype.choices)):
        kind = f"({' | '.join(datatype.choices)})"
    elif word and datatype.link and has_links:
        kind = "ID" if datatype.link is Link.DEFINES else "IDREF" + "S" * word[1]
    else:
        kind = "NMTOKEN" + "S" * word[1] if word else "CDATA"
    return f"{kind} " + ("#REQUIRED" if is_required else "#IMPLIED" if default is None else f'"{_literal(default)}"')


def _literal(text: str) -> str:
    return re.sub(r'[%&"<]|[^ -~]', lambda match: f"&#{ord(match[0])};", text)
