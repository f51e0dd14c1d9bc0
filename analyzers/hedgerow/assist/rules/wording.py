"""A rule in a plain sentence, as Markdown."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import PurePath

from hedgerow.assist.markdown import code, plain
from hedgerow.constraints.paths import Column, Path, common_prefix, element_part, is_simple, spell
from hedgerow.constraints.statements import Fd, Inclusion, Key, Ref, Rule
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import listing


def description(rule: Rule) -> str:
    """Its name, what it demands, and its author's comment."""
    comment = f"\n\n> {plain(rule.source.comment)}" if rule.source.comment else ""
    return f"**{link(rule.name, rule.source.name_span)}**: {sentence(rule)}{comment}"


def link(text: str, span: Span) -> str:
    path = PurePath(span.buffer.path)
    if not path.is_absolute():
        return plain(text)
    line, column = span.buffer.position(span.start)
    return f"[{plain(text)}]({path.as_uri()}#L{line + 1},{column + 1})"


def sentence(rule: Rule) -> str:
    def named(path: Path) -> str:
        return code(spell(path, rule.source.namespaces))

    def all_of(columns: Iterable[Column], skip: int = 0) -> str:
        return listing((named(each.path[skip:]) + " element" * each.by_node for each in columns), "and")

    def last(path: Path) -> str:
        return "element" if not path or path[-1].name == "*" else code(path[-1].name)

    if isinstance(rule, Key):
        fields = all_of(rule.fields)
        text = f"each {last(rule.target.path)} has exactly one {fields}, and no two have the same"
    elif isinstance(rule, Ref):
        key = f"the {all_of(rule.key.fields)} of some {last(rule.key.target.path)}"
        text = f"the {all_of(rule.fields)} of each {last(rule.target.path)} must be {key}"
    elif isinstance(rule, Inclusion):
        text = (
            f"every {all_of(rule.left)} also occurs as {all_of(rule.right)}"
            + ", and the other way round" * rule.both_ways
        )
    elif isinstance(rule, Fd) and not any(each.path for each in rule.left):
        text = f"{all_of(rule.right)} is the same throughout"
    elif isinstance(rule, Fd):
        shared = element_part(common_prefix(each.path[:-1] for each in (*rule.left, *rule.right)))
        subject = f"{last(shared)} entries" if shared else "entries"
        left, right = all_of(rule.left, len(shared)), all_of(rule.right, len(shared))
        text = f"any two {subject} with the same {left} have the same {right}"
    else:
        return code(str(rule))
    context = rule.context.path
    return f"within each {last(context)}, {text}." if len(context) > 1 or not is_simple(context) else f"{text}."
