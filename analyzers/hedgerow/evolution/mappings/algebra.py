"""New mappings from old ones: the inverse, the positional form, and what a chain needs."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.evolution.mappings.editing import Editor
from hedgerow.evolution.mappings.mapping import Done, Mapping, path_text
from hedgerow.evolution.mappings.named import run_line
from hedgerow.evolution.mappings.operations import Mistake, Operation
from hedgerow.evolution.names import short
from hedgerow.schema.rtg.expressions import TEXT, Position
from hedgerow.schema.rtg.rules import Rules
from hedgerow.schema.rtg.syntax import in_quotes

_OPPOSITES = {"optional": "required", "required": "optional", "repeated": "single", "single": "repeated"}


def mapping_text(
    source: str, target: str | None, lines: list[str], root: str | None = None, target_root: str | None = None
) -> str:
    header = ["xmap 1", f"from {path_text(source)}" + (f" root {root}" if root else "")]
    header += [f"to   {path_text(target)}" + (f" root {target_root}" if target_root else "")] if target else []
    return "\n".join([*header, *[""] * bool(lines), *lines, ""])


def expanded_lines(mapping: Mapping) -> Iterator[str]:
    for done in mapping.done:
        if not done.is_positional:
            yield f"# {done.line.text}"
        yield from (str(step.operation) for step in done.steps)


def means_the_same(mapping: Mapping, written_for: Rules, skipped: int = 0) -> bool:
    """Whether a mapping applies, and its lines after some find the trees that they were written for."""
    if not mapping.is_sound:
        return False
    rules = mapping.after(skipped)

    def outline(within: Rules, name: str) -> object:
        return name in within.rules and within[name].content.renamed(lambda each: within[each].element)

    positional = (step.operation for done in mapping.done[skipped:] if done.is_positional for step in done.steps)
    touched = {name for op in positional if op.at for name in (op.rule, op.other) if name in rules.rules}
    twins = {rule.element: name for name, rule in written_for.rules.items()}
    return all(
        outline(rules, name) in (outline(written_for, name), outline(written_for, twins.get(rules[name].element, "")))
        for name in touched
    )


def inverse_lines(mapping: Mapping) -> Iterator[str]:
    """A named line keeps its form if a named line undoes it exactly."""
    for done in reversed(mapping.done):
        if named := next((each for each in _candidates(done) if _undoes(each, done)), None):
            yield named
            continue
        if not done.is_positional:
            yield f"# undoes: {done.line.text}"
        yield from (str(step.operation.inverse()) for step in reversed(done.steps))


def _undoes(text: str, done: Done) -> bool:
    editor = Editor(done.after)
    try:
        run_line(editor, text)
    except Mistake:
        return False
    return editor.rules.same_trees(done.before)


def _places(editor: Editor, rule: str, position: Position) -> Iterator[str]:
    """Ways to say where the part at a position is. Not all need be right."""
    yield from ("first", "last")
    leaves = [
        at for at, label in editor.rules[rule].content.leaves() if label != "()" and at[: len(position)] != position
    ]
    yield from (f"after {editor.occurrence(rule, at)}" for at in [each for each in leaves if each < position][-1:])
    yield from (f"before {editor.occurrence(rule, at)}" for at in [each for each in leaves if each > position][:1])


def _candidates(done: Done) -> Iterator[str]:
    parsed = done.parsed
    if parsed is None or isinstance(parsed, Operation):
        return
    given: dict[str, str] = {key: value for key, value in parsed[1].groupdict().items() if value is not None}
    verb, where = done.line.text.split()[0], given.get("rule", "")
    default = f" default {given['default']}" if "default" in given else ""
    editor = Editor(done.before)
    if "text" in given:
        old, new = in_quotes(given["old"][1:-1]), in_quotes(given["text"][1:-1])
        yield f"replace {new} with {old} in {where}/@{given['name']}" if where else f"namespace {new} to {old}"
    elif "name" in given and verb != "convert":
        name = given["name"]
        yield from {
            "add": [f"delete attribute {where}/@{name}{default}"],
            "delete": [f"add attribute {where}/@{name} {how}{default}" for how in ("required", "optional")],
            "rename": [f"rename attribute {where}/@{given.get('new')} to {name}"],
            "make": [f"make attribute {where}/@{name} {_OPPOSITES.get(given.get('how', ''))}{default}"],
        }[verb]
    elif where != "*":
        rule = editor.rule_named(where, prefer_element=True)
        yield from _for_rule(verb, given, default, editor, Editor(done.after), rule)


def _for_rule(verb: str, given: dict[str, str], default: str, old: Editor, new: Editor, rule: str) -> Iterator[str]:
    where, child = new.reference(rule), given.get("child", "")
    added = [given.get("new", "")] + [f"{given.get('new')}[{n}]" for n in range(1, 4)]
    if verb == "rename":
        yield f"rename {where} to {short(old.rules[rule].element)}"
    elif verb == "allow":
        yield from (f"disallow {each} in {where}" for each in added)
    elif verb == "insert":
        yield from (f"delete {each} from {where}{default}" for each in added)
    elif verb == "wrap":
        yield from (f"unwrap {each} in {where}" for each in added)
    elif verb == "make":
        yield f"make {child} in {where} {_OPPOSITES[given['how']]}{default}"
    elif verb == "change":
        yield f"change {where} to {old.rules[rule].content.renamed(old.reference)}"
    elif not child:
        yield from (f"convert {each} in {where} to attribute {given['name']}" for each in added)
    else:
        yield from _for_child(verb, given, default, old, rule, where)


def _for_child(verb: str, given: dict[str, str], default: str, old: Editor, rule: str, where: str) -> Iterator[str]:
    leaf = old.find(rule, given["child"])
    unit, label = old.unit(rule, leaf), old.part(rule, leaf).label
    name = given["child"].partition("[")[0]
    content = old.rules[label].content if label in old.rules.rules else TEXT
    models = ["", f" as {content.renamed(old.reference)}"]
    occurs = old.part(rule, unit).label if unit != leaf else ""
    inner = [old.occurrence(label, at) for at, _ in content.leaves()] if verb == "unwrap" else []
    if inner:
        yield f"wrap {'..'.join(dict.fromkeys((inner[0], inner[-1])))} in {where} as {name}"
    for place in () if inner else _places(old, rule, unit):
        if verb == "convert":
            yield f"convert {where}/@{given['name']} to element {name} {place}"
        elif verb == "move":
            way = f"from {given['other']} to" if "other" in given else "in"
            yield f"move {name} {way} {where} {place}"
        else:
            yield from (f"insert {name}{occurs} in {where} {place}{model}{default}" for model in models)
            yield from (f"allow {name}{occurs} in {where} or {place.split()[-1]}{model}" for model in models)
