"""Reduce the elements of a Schematron schema to its plain form.

lxml could do these steps too, but it would read files behind the resolver's back, pass over what it does not
understand, and lose the place of each assertion.
"""

from __future__ import annotations

import re

from hedgerow.schema.schematron import codes
from hedgerow.schema.schematron.instructions import function_of, variable_of
from hedgerow.schema.schematron.model import Assertion, CannotRun, Expression, Key, Rule, Schema, Variable
from hedgerow.schema.schematron.sources import Includes, instruction_of, kind_of, required
from hedgerow.syntax.nodes import Element
from hedgerow.text.diagnostics import Severity
from hedgerow.text.wording import quoted

_PROSE = ("", "title", "p")
_VARIABLE = re.compile(r"\$([\w.-]+)")
_SEVERITIES = {
    **dict.fromkeys(("warning", "warn"), Severity.WARNING),
    **dict.fromkeys(("info", "information", "informational"), Severity.INFO),
    "hint": Severity.HINT,
}

# Replacements for `$name`: the parameters of an abstract pattern, and variables that had to be renamed.
_Substitutions = dict[str, str]


def plain_schema(top_level: list[Element], root: Element, includes: Includes) -> Schema:
    return _Reader(top_level, root, includes).schema


class _Reader:
    def __init__(self, top_level: list[Element], root: Element, includes: Includes) -> None:
        self.includes = includes
        self.schema = Schema()
        parts = self._parts(top_level, "ns", "let", "pattern", "phase", "diagnostics", "properties", "rules", "rule")
        self._patterns = {each: self._parts(each.elements, "let", "rule", "param") for each in _only(parts, "pattern")}
        self._diagnostics = _by_id(
            [one for each in _only(parts, "diagnostics") for one in self._parts(each.elements, "diagnostic")]
        )
        shared = [rule for each in _only(parts, "rules") for rule in self._parts(each.elements, "rule")]
        held = [rule for children in self._patterns.values() for rule in _only(children, "rule")]
        self._rules = _by_id(shared + held + _only(parts, "rule"))

        for element in _only(parts, "ns"):
            self._namespace(element)
        for element in parts:
            self._instruction(element)
        patterns, variables = self._phase(root, parts)
        self.schema.variables += [_variable(each, {}) for each in _only(parts, "let") + variables]
        for element in patterns:
            self._pattern(element)
        # A grammar may hold rules with no pattern around them.
        self.schema.patterns += [self._concrete([each], {}) for each in _only(parts, "rule")]

    def _parts(self, elements: list[Element], *kinds: str) -> list[Element]:
        parts = list(self.includes.expanded(elements))
        for element in parts:
            if kind_of(element) not in (*kinds, *_PROSE):
                raise CannotRun(element.name_span, f"<{element.name}> is not expected here")
        return parts

    def _namespace(self, element: Element) -> None:
        prefix, uri = required(element, "prefix"), required(element, "uri")
        if prefix != "xml" and self.schema.namespaces.setdefault(prefix, uri) != uri:
            raise CannotRun(element.value_span("prefix"), f"the prefix {quoted(prefix)} has two namespaces")

    def _instruction(self, element: Element) -> None:
        kind = instruction_of(element)
        if kind == "key":
            paths = (_expression(element, name, {}) for name in ("match", "use"))
            self.schema.keys.append(Key(required(element, "name"), *paths))
        elif kind == "function":
            self.schema.functions.append(function_of(element, self.schema.namespaces))
        elif kind in ("variable", "param"):
            self.schema.variables.append(variable_of(element))

    def _phase(self, schema: Element, parts: list[Element]) -> tuple[list[Element], list[Element]]:
        """The patterns to run, and the variables of their phase."""
        patterns = [each for each in self._patterns if not _is_abstract(each)]
        if schema.values.get("defaultPhase", "#ALL") == "#ALL":
            return patterns, []
        phase = _look_up(_by_id(_only(parts, "phase")), schema, "defaultPhase", "phase")
        children = self._parts(phase.elements, "let", "active")
        active = [_look_up(_by_id(patterns), each, "pattern", "pattern") for each in _only(children, "active")]
        return [each for each in patterns if each in active], _only(children, "let")

    def _pattern(self, element: Element) -> None:
        children = self._patterns[element]
        substitutions: _Substitutions = {}
        if "is-a" in element.values:
            substitutions = {required(each, "name"): required(each, "value") for each in _only(children, "param")}
            element = _look_up(_by_id(list(filter(_is_abstract, self._patterns))), element, "is-a", "abstract pattern")
            children = self._patterns[element]
        if "documents" in element.values:
            raise CannotRun(element.value_span("documents"), "patterns for other documents are not supported")
        variables = self.schema.variables
        for variable in (_variable(each, substitutions) for each in _only(children, "let")):
            if any(each.name == variable.name for each in variables):
                substitutions[variable.name] = f"${variable.name}.{len(variables)}"
                variable = variable._replace(name=substitutions[variable.name][1:])
            variables.append(variable)
        self.schema.patterns.append(self._concrete(_only(children, "rule"), substitutions))

    def _concrete(self, rules: list[Element], substitutions: _Substitutions) -> list[Rule]:
        found = []
        for element in rules:
            if not _is_abstract(element):
                found.append(Rule(_expression(element, "context", substitutions), []))
                self._rule_content(found[-1], [element], dict(substitutions))
        return found

    def _rule_content(self, rule: Rule, owners: list[Element], substitutions: _Substitutions) -> None:
        """`owners` are the rule being read, then those that extend it."""
        for element in self._parts(owners[0].elements, "let", "assert", "report", "extends", "key"):
            kind = kind_of(element)
            if kind == "let" or instruction_of(element) == "variable":
                rule.steps.append(_variable(element, substitutions) if kind else variable_of(element))
                substitutions.pop(required(element, "name"), None)
            elif kind == "extends":
                self.includes.count(element, len(owners))
                self._rule_content(rule, [_look_up(self._rules, element, "rule", "rule"), *owners], substitutions)
            elif kind == "key":
                # Schematron 1.5's form of a key.
                match = _expression(element, "match", substitutions) if "match" in element.values else rule.context
                use = _expression(element, "path", substitutions)
                self.schema.keys.append(Key(required(element, "name"), match, use))
            elif kind in ("assert", "report"):
                rule.steps.append(self._assertion(element, owners, substitutions))

    def _assertion(self, element: Element, owners: list[Element], substitutions: _Substitutions) -> Assertion:
        holders = [element, *owners]
        roles = [each.values[name] for each in holders for name in ("severity", "role") if name in each.values]
        roles += [each.values["flag"] for each in holders if "flag" in each.values]
        severity = _SEVERITIES.get(next(iter(roles), "").strip().lower(), Severity.ERROR)
        subjects = (_expression(each, "subject", substitutions) for each in holders if "subject" in each.values)
        message = _message(element, substitutions)
        for name in element.values.get("diagnostics", "").split():
            if name in self._diagnostics:
                message += [" ", *_message(self._diagnostics[name], substitutions)]
        code = codes.ASSERTION if kind_of(element) == "assert" else codes.REPORT
        test = _expression(element, "test", substitutions)
        return Assertion(code, severity, test, next(subjects, None), message, element.name_span)


def _message(source: Element, substitutions: _Substitutions) -> list[str | Expression]:
    parts: list[str | Expression] = []
    for node in source.descendants():
        if not isinstance(node, Element):
            parts += [node.value] * node.is_text
        elif "value-of" in (kind_of(node), instruction_of(node)):
            parts.append(_expression(node, "select", substitutions))
        elif kind_of(node) == "name":
            path = _expression(node, "path", substitutions).text if "path" in node.values else "."
            parts.append(Expression(f"name({path})", node.value_span("path")))
    return parts


def _variable(element: Element, substitutions: _Substitutions) -> Variable:
    return Variable(required(element, "name"), _expression(element, "value", substitutions))


def _expression(element: Element, attribute: str, substitutions: _Substitutions) -> Expression:
    text = _VARIABLE.sub(lambda match: substitutions.get(match[1], match[0]), required(element, attribute))
    return Expression(text, element.value_span(attribute))


def _only(elements: list[Element], kind: str) -> list[Element]:
    return [each for each in elements if kind_of(each) == kind]


def _by_id(elements: list[Element]) -> dict[str, Element]:
    return {each.values["id"]: each for each in elements if "id" in each.values}


def _is_abstract(element: Element) -> bool:
    return element.values.get("abstract") == "true"


def _look_up(known: dict[str, Element], element: Element, attribute: str, what: str) -> Element:
    name = required(element, attribute)
    if name not in known:
        raise CannotRun(element.value_span(attribute), f"there is no {what} with the id {quoted(name)}")
    return known[name]
