"""Write a summary as RELAX NG, in either syntax."""

from __future__ import annotations

import re

from hedgerow.schema.infer.lines import document, tag
from hedgerow.schema.infer.models import Factor, chain
from hedgerow.schema.infer.summary import Summary, Usage, Values
from hedgerow.schema.relaxng.compact_tokens import KEYWORDS
from hedgerow.syntax.names import local_of, namespace_of
from hedgerow.syntax.namespaces import RELAX_NG, XML

_DATATYPES = "http://www.w3.org/2001/XMLSchema-datatypes"
_REPEATS = {"?": "optional", "*": "zeroOrMore", "+": "oneOrMore"}


def _factors(usage: Usage) -> list[Factor]:
    return [Factor(tuple(usage.children), True, True)] if usage.has_text else chain(usage.sequences)


def as_relaxng(summary: Summary) -> str:
    labels = summary.labels()
    default = namespace_of(next(iter(summary.roots)))

    def factor(each: Factor) -> list[str]:
        lines = [line for name in each.names for line in tag("ref", name=labels[name])]
        lines = tag("choice", lines) if len(lines) > 1 else lines
        return tag(_REPEATS[each.mark], lines) if each.mark else lines

    def value(values: Values) -> list[str]:
        return tag("data", type=values.datatype) if values.datatype else tag("text")

    lines = tag("start", factor(Factor(tuple(summary.roots), False, False)))
    for name, usage in summary.elements.items():
        content = []
        for attribute, values in usage.attributes.items():
            part = tag("attribute", value(values), name=local_of(attribute), ns=namespace_of(attribute) or None)
            content += part if values.count == usage.count else tag("optional", part)
        if usage.children:
            model = [line for each in _factors(usage) for line in factor(each)]
            content += tag("mixed", model) if usage.has_text else model
        elif usage.has_text or not content:
            content += value(usage.values) if usage.has_text else tag("empty")
        namespace = None if namespace_of(name) == default else namespace_of(name)
        lines += tag("define", tag("element", content, name=local_of(name), ns=namespace), name=labels[name])
    return document(tag("grammar", lines, xmlns=RELAX_NG, ns=default or None, datatypeLibrary=_DATATYPES))


def as_compact(summary: Summary) -> str:
    labels = {name: "\\" * (label in KEYWORDS) + label for name, label in summary.labels().items()}
    default = namespace_of(next(iter(summary.roots)))
    prefixes = {XML: "xml"}

    def spelt(name: str, plain: str) -> str:
        if (namespace := namespace_of(name)) == plain:
            return local_of(name)
        return f"{prefixes.setdefault(namespace, f'ns{len(prefixes)}')}:{local_of(name)}"

    def factor(each: Factor) -> str:
        text = " | ".join(labels[name] for name in each.names)
        return (f"({text})" if len(each.names) > 1 else text) + each.mark

    def value(values: Values) -> str:
        return f"xsd:{values.datatype}" if values.datatype else "text"

    lines = [f"start = {factor(Factor(tuple(summary.roots), False, False))}", ""]
    for name, usage in summary.elements.items():
        parts = [
            f"attribute {spelt(attribute, '')} {{ {value(values)} }}" + "?" * (values.count < usage.count)
            for attribute, values in usage.attributes.items()
        ]
        if usage.children:
            model = ", ".join(map(factor, _factors(usage)))
            parts.append(f"mixed {{ {model} }}" if usage.has_text else model)
        elif usage.has_text or not parts:
            parts.append(value(usage.values) if usage.has_text else "empty")
        content = f" {parts[0]} " if len(parts) == 1 else "\n  " + ",\n  ".join(parts) + "\n"
        lines.append(f"{labels[name]} = element {spelt(name, default)} {{{content}}}")
    header = [f"default namespace = {_literal(default)}"] * bool(default)
    header += [
        f"namespace {prefix} = {_literal(namespace)}" for namespace, prefix in prefixes.items() if prefix != "xml"
    ]
    return "\n".join([*header, *[""] * bool(header), *lines, ""])


def _literal(text: str) -> str:
    spelt_out = re.sub(r"[\\\r\n]", lambda match: f"\\x{{{ord(match[0]):x}}}", text)
    return '"' + spelt_out.replace('"', '" ~ \'"\' ~ "') + '"'
