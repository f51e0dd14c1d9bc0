"""Named operations. Each compiles, against the rules at its line, to primitive ones."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from hedgerow.evolution.mappings.editing import Editor
from hedgerow.evolution.mappings.operations import DEFAULT, FORMS, Mistake, Operation, advice, model_in, parse_operation
from hedgerow.evolution.mappings.script import presence
from hedgerow.evolution.names import short
from hedgerow.schema.rtg.expressions import EMPTY, NAME, TEXT, Expression, Position, bounds, repeated
from hedgerow.schema.rtg.rules import ANY, Rule
from hedgerow.schema.rtg.syntax import ELEMENT, QUOTED
from hedgerow.syntax.names import namespace_of
from hedgerow.text.wording import listing, quoted

_Match = re.Match[str]
_CHILD = rf"(?:#PCDATA|{NAME})(?:\[[0-9]{{1,9}}\])?"
_PIECES = {
    "RULE": rf"(?P<rule>{NAME})",
    "RULES": rf"(?P<rule>{NAME}|\*)",
    "OTHER": rf"(?P<other>{NAME})",
    "CHILD": rf"(?P<child>{_CHILD})",
    "LAST": rf"(?P<last>{_CHILD})",
    "NEW": rf"(?P<new>{ELEMENT})",
    "NEWS": rf"(?P<new>{ELEMENT})(?P<occurs>[?*+]?)",
    "NAME": rf"(?P<name>{ELEMENT})",
    "PLACE": rf"(?P<place>first|last|(?:before|after)\s+{_CHILD})",
    "MODEL": r"(?P<model>.+?)",
    "PRESENCE": "(?P<how>required|optional)",
    "HOW": "(?P<how>optional|required|repeated|single)",
    "OLD": rf"(?P<old>{QUOTED})",
    "TEXT": rf"(?P<text>{QUOTED})",
}
_SHOWN = {"RULES": "RULE", "OTHER": "RULE", "LAST": "CHILD", "NEW": "NAME", "NEWS": "NAME", "OLD": '"OLD"'}
_SHOWN |= {"TEXT": '"NEW"', "PRESENCE": "required|optional", "HOW": "optional|required|repeated|single"}


class Form(NamedTuple):
    usage: str
    pattern: re.Pattern[str]
    compile: Callable[[Editor, _Match], None]
    summary: str


NAMED: list[Form] = []
_Compile = Callable[[Editor, _Match], None]


def _form(template: str, summary: str) -> Callable[[_Compile], _Compile]:
    def register(function: _Compile) -> _Compile:
        pattern = template.replace(" [default VALUE]", "\0").replace("..", r"\.\.").replace(" ", r"\s+")
        pattern = pattern.replace(r"\s+[as\s+MODEL]", r"(?:\s+as\s+MODEL)?")
        pattern = re.sub("[A-Z]{3,}", lambda word: _PIECES[word[0]], pattern).replace("\0", DEFAULT)
        usage = re.sub("[A-Z]{3,}", lambda word: _SHOWN.get(word[0], word[0]), template)
        NAMED.append(Form(usage, re.compile(pattern), function, summary))
        return function

    return register


def read(text: str) -> tuple[Form, _Match] | Operation:
    """Raises Mistake."""
    verb = text.split()[0]
    if verb in FORMS:
        return parse_operation(text)
    for form in NAMED:
        if match := form.pattern.fullmatch(text):
            if match.groupdict().get("model"):
                model_in(match, "model")
            return form, match
    if usages := [f"'{form.usage}'" for form in NAMED if form.usage.split()[0] == verb]:
        places = "; a PLACE is first, last, before CHILD or after CHILD" * ("PLACE" in "".join(usages))
        raise Mistake(f"Expected {listing(usages)}{places}", is_syntax=True)
    verbs = [*(form.usage.split()[0] for form in NAMED), "widen", *FORMS]
    raise Mistake(f"There is no operation {quoted(verb)}{advice(verb, verbs)}", verb, is_syntax=True)


def run_line(editor: Editor, text: str) -> None:
    parsed = read(text)
    if isinstance(parsed, Operation):
        editor.run(parsed)
    else:
        parsed[0].compile(editor, parsed[1])


def _rule(editor: Editor, match: _Match, group: str = "rule") -> str:
    return editor.rule_named(match[group], prefer_element=True)


def _rules_with_attribute(editor: Editor, match: _Match) -> list[str]:
    if match["rule"] != ANY:
        return [_rule(editor, match)]
    found = [
        n for n, rule in editor.rules.rules.items() if match["name"] in (*rule.attributes, *map(short, rule.attributes))
    ]
    if not found:
        raise Mistake(f"No element has the attribute {quoted(match['name'])} at this point", match["name"])
    return found


def _child_rule(editor: Editor, parent: str, written: str, content: Expression | None) -> str:
    """The rule for a name: the one that there is, unless another content is asked for, or else a new one."""
    rules = editor.rules
    element = rules.expand(written, namespace_of(rules[parent].element))
    found = [name for name, rule in rules.rules.items() if rule.element == element]
    found = found or [written] * (written in rules.rules and "~" in written)
    if content is None and found:
        near = [name for name in found if name in rules[parent].content.labels]
        return (near or found)[0] if len(near or found) == 1 else editor.rule_named(written, prefer_element=True)
    name = rules.fresh(element)
    content = TEXT if content is None else _resolved(editor, parent, content, {written: name})
    # The parent's own content is about to change.
    same = (each for each in found if each != parent and rules[each].content == content)
    return next(same, None) or editor.create(Rule(element, content), name)


def _resolved(editor: Editor, parent: str, model: Expression, known: dict[str, str]) -> Expression:
    """A model over rules. A name that is new becomes an element with text."""
    for name in model.names:
        if name not in known:
            rules = editor.rules
            is_rule = name in rules.rules and not any(short(rule.element) == name for rule in rules.rules.values())
            known[name] = name if is_rule else _child_rule(editor, parent, name, None)
    return model.renamed(known.__getitem__)


def _new_child(editor: Editor, rule: str, match: _Match) -> Expression:
    leaf = Expression(_child_rule(editor, rule, match["new"], model_in(match, "model") if match["model"] else None))
    return Expression(match["occurs"], (leaf,)) if match["occurs"] else leaf


@_form("rename RULE to NEW", "Rename an element.")
def _rename(editor: Editor, match: _Match) -> None:
    rule = _rule(editor, match)
    editor.run(Operation("rel_root", rule, old=editor.rules[rule].element, new=match["new"]))


@_form("insert NEWS in RULE PLACE [as MODEL] [default VALUE]", "Add a child. A required one is added to documents.")
def _insert(editor: Editor, match: _Match) -> None:
    rule = _rule(editor, match)
    part, at = _new_child(editor, rule, match), editor.room(rule, match["place"])
    editor.run(Operation("ins_tree", rule, at, part, default=match["default"]))
    editor.tidy(rule, at[:-1])


@_form("allow NEWS in RULE or CHILD [as MODEL]", "Allow a child in place of another. Documents stay as they are.")
def _allow(editor: Editor, match: _Match) -> None:
    rule = _rule(editor, match)
    part = _new_child(editor, rule, match)
    *above, index = editor.in_list(rule, editor.find(rule, match["child"]), "|")
    editor.run(Operation("ins_tree" if part.items else "ins_elm", rule, (*above, index + 1), part))


@_form("delete CHILD from RULES [default VALUE]", "Remove a child and all that it holds; with *, from every element.")
@_form("disallow CHILD in RULES", "Stop allowing a child, but drop nothing: the corrector unwraps or renames it.")
def _delete(editor: Editor, match: _Match) -> None:
    before = editor.rules.copy()
    if match["rule"] == ANY:
        child = editor.rule_named(match["child"], prefer_element=True)
        for rule in editor.rules.users(child):
            while place := next((at for at, name in editor.rules[rule].content.leaves() if name == child), None):
                _take_out(editor, rule, place, match)
    else:
        rule = _rule(editor, match)
        _take_out(editor, rule, editor.find(rule, match["child"]), match)
    editor.drop_unused(before)


def _take_out(editor: Editor, rule: str, leaf: Position, match: _Match) -> None:
    at = editor.unit(rule, leaf)
    parent = editor.parent(rule, at)
    is_option = parent is not None and parent.label == "|" and len(parent.items) > 1
    drops, default = match[0].startswith("delete"), match.groupdict().get("default")
    if not (drops or is_option):
        editor.exchange(rule, at, EMPTY)
        editor.tidy(rule, at[:-1] or at)
        return
    at = at if is_option else editor.way_out(rule, at)
    editor.run(Operation("del_tree", rule, at, editor.part(rule, at), default=default, always=is_option and drops))
    editor.tidy(rule, at[:-1])


@_form("wrap CHILD in RULE as NEWS", "Put a child, or #PCDATA, into a new element.")
@_form(
    "wrap CHILD..LAST in RULE as NEWS", "Put a run of children into a new element; with NAME?, only if there are any."
)
def _wrap(editor: Editor, match: _Match) -> None:
    rule = _rule(editor, match)
    ends = [editor.find(rule, each) for each in (match["child"], match.groupdict().get("last") or match["child"])]
    at = editor.unit(rule, ends[0])
    if ends[0] != ends[1]:
        group = ends[0][: next(n for n, (a, b) in enumerate(zip(*ends, strict=False)) if a != b)]
        first, last = (end[len(group)] for end in ends)
        whole = editor.part(rule, group)
        if first > last:
            raise Mistake(f"'{match['last']}' comes before '{match['child']}'", match["last"])
        at = group if last - first + 1 == len(whole.items) else (*group, first)
        if at != group:
            editor.run(Operation("ins_opr", rule, at, old=whole.label, count=last - first + 1))
    if match["occurs"]:
        editor.run(Operation("ins_opr", rule, at, old=match["occurs"]))
        at += (0,)
    content, rules = editor.part(rule, at), editor.rules
    element = rules.expand(match["new"], namespace_of(rules[rule].element))
    same = [name for name, each in rules.rules.items() if (each.element, each.content) == (element, content)]
    name = next((each for each in same if each != rule), None) or editor.create(
        Rule(element, content, value=rules[rule].value)
    )
    editor.run(Operation("agg_elm", rule, at, other=name, always=name in content.labels or content.nullable))


@_form("unwrap CHILD in RULE", "Replace a child by what it holds. Its attributes are dropped.")
def _unwrap(editor: Editor, match: _Match) -> None:
    before, rule = editor.rules.copy(), _rule(editor, match)
    at = editor.find(rule, match["child"])
    editor.run(Operation("ext_elm", rule, at, other=editor.part(rule, at).label, always=True))
    editor.tidy(rule, at)
    editor.drop_unused(before)


@_form("move CHILD in RULE PLACE", "Give a child another place in its sequence.")
def _move(editor: Editor, match: _Match) -> None:
    rule = _rule(editor, match)
    word, *anchor = match["place"].split()
    # Sequences inside sequences mean nothing, and would stand in the way.
    while nested := next(
        (
            at[:n]
            for at in (editor.find(rule, each) for each in (match["child"], *anchor))
            for n in range(2, len(at))
            if editor.part(rule, at[:n]).label == editor.part(rule, at[: n - 1]).label == ","
        ),
        None,
    ):
        editor.tidy(rule, nested)
    at = editor.unit(rule, editor.find(rule, match["child"]))
    parent, group, index = editor.parent(rule, at), at[:-1], at[-1]
    if parent is None or parent.label != ",":
        raise Mistake(f"'{match['child']}' is not a member of a sequence", match["child"])
    goal = 0 if word == "first" else len(parent.items)
    if anchor:
        other = editor.find(rule, anchor[0])
        if other[: len(group)] != group:
            raise Mistake(f"'{anchor[0]}' is not in the same sequence as '{match['child']}'", anchor[0])
        goal = other[len(group)] + (word == "after")
    for step in range(index, goal - 1) if goal > index else reversed(range(goal, index)):
        editor.run(Operation("inv_tree", rule, (*group, step)))


@_form("move CHILD from RULE to OTHER PLACE", "Move a child one level up, or down into a sibling.")
def _move_across(editor: Editor, match: _Match) -> None:
    rule, other = _rule(editor, match), _rule(editor, match, "other")
    at = editor.way_out(rule, editor.unit(rule, editor.find(rule, match["child"])))
    if other == rule:
        raise Mistake(f"Within one element, write 'move {match['child']} in {match['rule']} …'", match["other"])
    other_at = editor.room(other, match["place"])
    editor.run(Operation("mov_tree", rule, at, other=other, other_at=other_at))
    editor.tidy(rule, at[:-1])
    editor.tidy(other, other_at[:-1])


@_form("make CHILD in RULE HOW [default VALUE]", "Change how often a child occurs. Gaps are filled, extras dropped.")
def _make(editor: Editor, match: _Match) -> None:
    rule, how = _rule(editor, match), match["how"]
    at = editor.find(rule, match["child"])
    parent = editor.parent(rule, at)
    old = parent.label if parent and parent.is_unary else ""
    least, most = bounds(old) if old else (1, 1)
    wanted = {"optional": (0, most), "required": (max(least, 1), most), "repeated": (least, None)}
    new_bounds = wanted.get(how, (min(least, 1), 1))
    if new_bounds == (least, most):
        raise Mistake(f"'{match['child']}' is {how} already", how)
    new = "" if new_bounds == (1, 1) else repeated(EMPTY, *new_bounds).label
    verb = "rel_opr" if old and new else "del_opr" if old else "ins_opr"
    operation = Operation(verb, rule, at[:-1] if old else at, old=old or new, default=match["default"], always=True)
    editor.run(replace(operation, new=new) if old and new else operation)


@_form("change RULE to MODEL", "Give an element another content model. What no longer fits is corrected.")
def _change(editor: Editor, match: _Match) -> None:
    before, rule = editor.rules.copy(), _rule(editor, match)
    editor.exchange(rule, (0,), _resolved(editor, rule, model_in(match, "model"), {}))
    editor.drop_unused(before)


@_form("add attribute RULE/@NAME PRESENCE [default VALUE]", "Add an attribute. A required one is set in documents.")
def _add_attribute(editor: Editor, match: _Match) -> None:
    editor.run(
        Operation("ins_att", _rule(editor, match), old=match["name"], new=match["how"], default=match["default"])
    )


@_form("delete attribute RULES/@NAME [default VALUE]", "Remove an attribute; with *, from every element.")
def _delete_attribute(editor: Editor, match: _Match) -> None:
    for rule in _rules_with_attribute(editor, match):
        editor.run(Operation("del_att", rule, old=match["name"], default=match["default"]))


@_form("rename attribute RULES/@NAME to NEW", "Rename an attribute; with *, on every element.")
def _rename_attribute(editor: Editor, match: _Match) -> None:
    for rule in _rules_with_attribute(editor, match):
        editor.run(Operation("rel_att", rule, old=match["name"], new=match["new"]))


@_form("make attribute RULE/@NAME PRESENCE [default VALUE]", "Change whether an attribute must be given.")
def _make_attribute(editor: Editor, match: _Match) -> None:
    old, new = "optional" if match["how"] == "required" else "required", match["how"]
    editor.run(
        Operation("rel_use", _rule(editor, match), old=old, new=new, other=match["name"], default=match["default"])
    )


@_form("replace OLD with TEXT in RULES/@NAME", "Replace one value of an attribute by another.")
def _replace_value(editor: Editor, match: _Match) -> None:
    for rule in _rules_with_attribute(editor, match):
        editor.run(Operation("rel_value", rule, old=match["old"][1:-1], new=match["text"][1:-1], other=match["name"]))


@_form("convert RULE/@NAME to element NEW PLACE", "Turn an attribute into a child with its value as text.")
def _to_element(editor: Editor, match: _Match) -> None:
    rule = _rule(editor, match)
    attribute = editor.rules[rule].attributes[editor.attribute_named(rule, match["name"])]
    child, at = _child_rule(editor, rule, match["new"], TEXT), editor.room(rule, match["place"])
    editor.run(Operation("att_to_elm", rule, at, old=match["name"], new=presence(attribute), other=child))
    editor.tidy(rule, at[:-1])


@_form("convert CHILD in RULE to attribute NAME", "Turn a child that holds only text into an attribute.")
def _to_attribute(editor: Editor, match: _Match) -> None:
    before, rule = editor.rules.copy(), _rule(editor, match)
    leaf = editor.find(rule, match["child"])
    child, at = editor.part(rule, leaf).label, editor.unit(rule, leaf)
    above = [editor.part(rule, leaf[:n]).label for n in range(1, len(leaf))]
    if not set(above) <= {",", "&", "?"} or "?" in above[:-1]:
        raise Mistake(f"'{match['child']}' must be a plain or optional member of the sequence", match["child"])
    at, how = editor.way_out(rule, at), "required" if at == leaf else "optional"
    editor.run(Operation("elm_to_att", rule, at, old=match["name"], new=how, other=child))
    editor.tidy(rule, at[:-1])
    editor.drop_unused(before)


@_form("namespace OLD to TEXT", 'Move all elements of one namespace to another; "" is none.')
def _namespace(editor: Editor, match: _Match) -> None:
    editor.run(Operation("rel_namespace", old=match["old"][1:-1], new=match["text"][1:-1]))
