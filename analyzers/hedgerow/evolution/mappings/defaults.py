"""The content that a line supplies with `default`: text in quotes, or XML."""

from __future__ import annotations

from dataclasses import replace

from hedgerow.evolution.mappings.operations import Mistake, Operation
from hedgerow.evolution.mappings.script import Script
from hedgerow.evolution.values import accepts
from hedgerow.repair.spelling import attribute_text
from hedgerow.schema.rtg.compile import grammar_of
from hedgerow.schema.rtg.expressions import Expression
from hedgerow.schema.rtg.rules import ANY, Attribute, Rule, Rules
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import namespace_of
from hedgerow.text.wording import quoted
from hedgerow.validation.codes import DANGLING_REFERENCE
from hedgerow.validation.samples import Sample

HOLDER = "default"
_OF_ATTRIBUTES = ("ins_att", "del_att", "rel_use")


def filled_part(operation: Operation, before: Rules) -> Expression | None:
    """What the default of an operation, or of its inverse, must fit. None if it has no use for one."""
    verb = operation.verb
    if verb in ("ins_elm", "ins_tree", "del_elm", "del_tree"):
        return operation.tree
    if verb.endswith("_elm_treerule"):
        return Expression(operation.other)
    if verb == "rel_elm":
        return Expression(operation.new if operation.old == "()" else operation.old)
    part = before[operation.rule].content.at(operation.at) if verb.endswith("_opr") else None
    return part and (part if verb == "ins_opr" else part.items[0])


def as_xml(default: str, part: Expression, rules: Rules, parent: str) -> str:
    """The default inside a holder. Text is put into the one element that the part has."""
    namespace = namespace_of(rules[parent].element)
    if not default.startswith("<"):
        default = escaped(default[1:-1])
        if len(part.names) == 1 and (element := rules[part.names[0]].element) != ANY:
            name, uri = element.rpartition("}")[2], namespace_of(element)
            default = f"<{name}{attribute_text('xmlns', uri) * (uri != namespace)}>{default}</{name}>"
    return f"<{HOLDER}{attribute_text('xmlns', namespace) * bool(namespace)}>{default}</{HOLDER}>"


def check_default(operations: list[Operation], rules: Rules) -> None:
    """Raises Mistake."""
    script = Script(rules)
    for operation in operations:
        before = script.rules.copy()
        script.run(operation)
        if operation.default:
            _check(operation, operation.default, before, replace(script.rules, rules=before.rules | script.rules.rules))


def typed(operation: Operation, rules: Rules, models: dict[str, Rule]) -> Operation:
    """`models` has the target's rule for each. Raises Mistake if the target rejects the default."""
    model, datatype, default = models.get(operation.rule), None, operation.default
    if model and operation.verb in ("ins_att", "rel_use"):
        attribute = model.attributes.get(rules.expand(operation.other or operation.old, ""))
        datatype = attribute and attribute.datatype
        operation = replace(operation, payload=operation.payload or attribute)
    elif model and operation.verb == "ins_treerule" and isinstance(operation.payload, Rule):
        operation = replace(operation, payload=replace(operation.payload, value=model.value))
    elif operation.verb == "ins_tree" and len(names := operation.tree.names) == 1 and names[0] in models:
        datatype = models[names[0]].value
    if default and datatype and default[0] != "<" and not (datatype.contextual or accepts(datatype, default[1:-1])):
        raise Mistake(f"The target wants {datatype.description} here", default)
    return operation


def _check(operation: Operation, default: str, before: Rules, both: Rules) -> None:
    if operation.verb in _OF_ATTRIBUTES:
        name = both.expand(operation.other or operation.old, "")
        datatype = before[operation.rule].attributes.get(name, Attribute(False)).datatype
        if default.startswith("<") or not (datatype.contextual or accepts(datatype, default[1:-1])):
            raise Mistake(f"The default must be {datatype.description}, in quotes", default)
        return
    part = filled_part(operation, before)
    if part is None:
        raise Mistake(f"{operation.verb} has no use for a default", default)
    holder = Rule(both.expand(HOLDER, namespace_of(both[operation.rule].element)), part)
    trial = replace(both, rules={**both.rules, "#holder": holder}, starts=("#holder",), is_dtd=False)
    for error in Sample(as_xml(default, part, both, operation.rule)).errors(grammar_of(trial)):
        if error.code is not DANGLING_REFERENCE:
            raise Mistake(f"The default does not fit {quoted(str(part))}: {error.message}", default)
