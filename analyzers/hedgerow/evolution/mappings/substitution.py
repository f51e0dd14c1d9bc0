"""The script from a schema to its relaxed form. Its inverse puts the missing wrappers into documents."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from hedgerow.evolution.comparing.recursion import kind_of, neighbours
from hedgerow.evolution.mappings.editing import Editor
from hedgerow.evolution.mappings.merging import reduced
from hedgerow.evolution.mappings.operations import Operation
from hedgerow.evolution.words import Letter, Letters
from hedgerow.schema.reach import components
from hedgerow.schema.rtg.expressions import EMPTY, TEXT, Expression, Position, joined
from hedgerow.schema.rtg.rules import ANY, Rules
from hedgerow.text.work import Budget


def lifting_lines(old: Rules, new: Rules, budget: Budget) -> list[str]:
    """From a schema that is weakly included in another: widen it to the relaxed form, then undo the relaxing.

    Raises Mistake.
    """
    relaxing = relaxing_script(reduced(new))
    editor = Editor(old)
    names = editor.adopt(relaxing.rules, budget)
    lines = ["# Up to the relaxed schema. No document changes.", *(str(step.operation) for step in editor.steps)]
    lines.append("# From there to the new schema. These lines add what is missing.")
    for step in reversed(relaxing.steps):
        op = step.operation.inverse()
        renamed = replace(
            op, rule=names[op.rule], other=names.get(op.other, ""), tree=op.tree.renamed(names.__getitem__)
        )
        lines.append(str(renamed))
    return lines


def relaxing_script(rules: Rules) -> Editor:
    """`rules` must all have finite trees. Raises Mistake if a model grows too large."""
    editor, letters = Editor(rules), Letters()
    kinds: dict[str, int] = {}

    def any_of(names: Iterable[str]) -> list[Expression]:
        """Text counts like an element, so that unwrapping keeps it."""
        labels = list(names)
        below = list(rules.reached(each for each in labels if each in rules.rules))
        has_text = TEXT.label in labels or any(TEXT.label in rules[each].content.labels for each in below)
        options = [*[TEXT] * has_text, *map(Expression, below)]
        return [Expression("*", (joined("|", options),))] if options else []

    for members in components({name: rules[name].content.names for name in rules.reached()}):
        inside = {letters[name] for name in members}
        contents = [rules[name].content.pattern(letters.__getitem__) for name in members]
        kind = kind_of(contents, inside)
        kinds |= dict.fromkeys(members, kind)
        sides = neighbours(contents, inside) if kind == 1 else ([], [])
        for name in members:
            if kind == 2:
                editor.exchange(name, (0,), any_of([name])[0])
                continue
            editor.exchange(name, (0,), joined("|", (rules[each].content for each in members)))
            for at, label in list(editor.rules[name].content.leaves()):
                if label in members:
                    editor.exchange(name, at, Expression("|", (*map(Expression, members), EMPTY)))
                elif label in kinds:
                    _relax_leaf(editor, name, at, label, is_recursive=kinds[label] > 0)
            left, right = (any_of(s.name if isinstance(s, Letter) else TEXT.label for s in side) for side in sides)
            if left or right:
                editor.run(Operation("ins_opr", name, (0,), old=","))
            for index, parts in ((1, right), (0, left)):
                for part in parts:
                    # Through a choice, so that the inverse leaves these children to the corrector and drops none.
                    editor.run(Operation("ins_elm", name, (0, index)))
                    editor.exchange(name, (0, index), part)
    return editor


def _relax_leaf(editor: Editor, rule: str, at: Position, label: str, is_recursive: bool) -> None:
    if editor.rules[label].element == ANY:
        editor.run(Operation("ins_opr", rule, at, old="?"))
        return
    if not is_recursive:
        editor.run(Operation("ins_opr", rule, at, old="|"))
        at += (1,)
        editor.run(Operation("ins_elm", rule, at, Expression(label)))
    editor.run(Operation("ext_elm", rule, at, other=label))
