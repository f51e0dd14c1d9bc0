"""Reduce Schematron to its plain form, as an lxml tree: no includes, phases, abstractions or diagnostics.

lxml could do these steps too, but it would read files behind the resolver's back, pass over what it does not
understand, and lose the place of each assertion.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from lxml import etree

from hedgerow.schema.schematron import codes
from hedgerow.schema.schematron.sources import SCHEMATRON, XSLT, CannotRun, Includes, kind_of
from hedgerow.syntax.nodes import Element
from hedgerow.text.diagnostics import Code, Severity, Span
from hedgerow.text.wording import quoted

HOOKS = "urn:x-hedgerow:schematron"
_PREFIX = "hedgerow-hooks"
# The stylesheet binds `sch` and others for itself, and would silently win. So expressions get prefixes of their own.
_ALIAS = "hedgerow."
_PREFIXED = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])([^\W\d][\w.-]*+):(?!:)""")
_LITERAL = re.compile(r"""'[^']*'|"[^"]*\"""")
_PROSE = ("", "title", "p")
_VARIABLE = re.compile(r"\$([\w.-]+)")
_CALL = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.-])([^\W\d][\w.-]*+(?::[\w.-]++)?)\s*\(""")
_BEFORE_PARENTHESIS = frozenset(
    "and or div mod node text comment processing-instruction last position count id local-name namespace-uri name "  # noqa: SIM905
    "string concat starts-with contains substring-before substring-after substring string-length normalize-space "
    "translate boolean not true false lang number sum floor ceiling round document key format-number current "
    "unparsed-entity-uri generate-id system-property element-available function-available".split()
)
_SEVERITIES = {
    **dict.fromkeys(("warning", "warn"), Severity.WARNING),
    **dict.fromkeys(("info", "information", "informational"), Severity.INFO),
    "hint": Severity.HINT,
}

# Replacements for `$name`: the parameters of an abstract pattern, and variables that had to be renamed.
_Substitutions = dict[str, str]


class Assertion(NamedTuple):
    code: Code
    severity: Severity
    test: str
    span: Span


class PlainSchema:
    """Each message first calls the hook `found` with its number among `assertions` and its node."""

    def __init__(self, top_level: list[Element], schema: Element, includes: Includes) -> None:
        self.includes = includes
        self.assertions: list[Assertion] = []
        self.reads_documents = False
        self.other_functions: dict[str, Span] = {}
        """Those outside XPath and XSLT 1.0. They fail only if they are reached, and libxslt does not say which."""
        self.tree = etree.Element(f"{{{SCHEMATRON}}}schema")
        self._prefixes: dict[str, str] = {}
        self._variables: set[str] = set()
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
        _add(self.tree, "ns", prefix=_PREFIX, uri=HOOKS)
        for element in parts:
            if element.expanded_name == f"{{{XSLT}}}key":
                self._key(element)
        patterns, variables = self._phase(schema, parts)
        for element in _only(parts, "let") + variables:
            self._variables.add(self._let(self.tree, element, {}))
        for element in patterns:
            self._pattern(element)
        # A grammar may hold rules with no pattern around them.
        for element in _only(parts, "rule"):
            self._rule(_add(self.tree, "pattern"), element, {})

    def _parts(self, elements: list[Element], *kinds: str) -> list[Element]:
        parts = list(self.includes.expanded(elements))
        for element in parts:
            if kind_of(element) not in (*kinds, *_PROSE):
                raise CannotRun(element.name_span, f"<{element.name}> is not expected here")
        return parts

    def _namespace(self, element: Element) -> None:
        prefix, uri = _required(element, "prefix"), _required(element, "uri")
        if prefix not in self._prefixes and prefix != "xml":
            for each in (prefix, _ALIAS + prefix):
                _add(self.tree, "ns", prefix=each, uri=uri)
        if self._prefixes.setdefault(prefix, uri) != uri:
            raise CannotRun(element.value_span("prefix"), f"the prefix {quoted(prefix)} has two namespaces")

    def _key(self, element: Element) -> None:
        paths = {name: self._expression(element, name, {}) for name in ("match", "use")}
        etree.SubElement(self.tree, f"{{{XSLT}}}key", {"name": _required(element, "name"), **paths})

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
            substitutions = {_required(each, "name"): _required(each, "value") for each in _only(children, "param")}
            element = _look_up(_by_id(list(filter(_is_abstract, self._patterns))), element, "is-a", "abstract pattern")
            children = self._patterns[element]
        if "documents" in element.values:
            raise CannotRun(element.value_span("documents"), "patterns for other documents are not supported")
        pattern = _add(self.tree, "pattern")
        for variable in _only(children, "let"):
            # In the stylesheet, the variables of all patterns share one scope.
            if (name := _required(variable, "name")) in self._variables:
                renamed = f"{name}.{len(self._variables)}"
                _add(pattern, "let", name=renamed, value=self._expression(variable, "value", substitutions))
                substitutions[name] = f"${renamed}"
                self._variables.add(renamed)
            else:
                self._variables.add(self._let(pattern, variable, substitutions))
        for rule in _only(children, "rule"):
            self._rule(pattern, rule, substitutions)

    def _rule(self, pattern: etree._Element, element: Element, substitutions: _Substitutions) -> None:
        if not _is_abstract(element):
            rule = _add(pattern, "rule", context=self._expression(element, "context", substitutions))
            self._rule_content(rule, [element], dict(substitutions))

    def _rule_content(self, rule: etree._Element, owners: list[Element], substitutions: _Substitutions) -> None:
        """`owners` are the rule being read, then those that extend it."""
        for element in self._parts(owners[0].elements, "let", "assert", "report", "extends"):
            kind = kind_of(element)
            if kind == "let":
                substitutions.pop(self._let(rule, element, substitutions), None)
            elif kind == "extends":
                self.includes.count(element, len(owners))
                self._rule_content(rule, [_look_up(self._rules, element, "rule", "rule"), *owners], substitutions)
            elif kind in ("assert", "report"):
                self._assertion(rule, element, owners, substitutions)

    def _let(self, parent: etree._Element, element: Element, substitutions: _Substitutions) -> str:
        name = _required(element, "name")
        _add(parent, "let", name=name, value=self._expression(element, "value", substitutions))
        return name

    def _assertion(
        self, rule: etree._Element, element: Element, owners: list[Element], substitutions: _Substitutions
    ) -> None:
        kind, test = kind_of(element), self._expression(element, "test", substitutions)
        holders = [element, *owners]
        roles = (each.values[name] for each in holders for name in ("severity", "role") if name in each.values)
        severity = _SEVERITIES.get(next(roles, "").strip().lower(), Severity.ERROR)
        subjects = (self._expression(each, "subject", substitutions) for each in holders if "subject" in each.values)
        node = f"({next(subjects, '.')})[1]"
        attribute = f"name({node}[count(. | ../@*) = count(../@*)])"
        nearest = "ancestor-or-self::*[1]"
        hook = f"{_PREFIX}:found({len(self.assertions)}, {node}/{nearest}, {attribute}, {nearest})"
        code = codes.ASSERTION if kind == "assert" else codes.REPORT
        self.assertions.append(Assertion(code, severity, test, element.name_span))
        message = _add(rule, kind, test=test)
        _add(message, "value-of", select=hook)
        self._message(message, element, substitutions)
        for name in element.values.get("diagnostics", "").split():
            if name in self._diagnostics:
                _write(message, " ")
                self._message(message, self._diagnostics[name], substitutions)

    def _message(self, message: etree._Element, source: Element, substitutions: _Substitutions) -> None:
        for node in source.descendants():
            if not isinstance(node, Element):
                _write(message, node.value if node.is_text else "")
            elif kind_of(node) == "value-of":
                _add(message, "value-of", select=self._expression(node, "select", substitutions))
            elif kind_of(node) == "name":
                path = self._expression(node, "path", substitutions) if "path" in node.values else "."
                _add(message, "name", path=path)

    def _expression(self, element: Element, attribute: str, substitutions: _Substitutions) -> str:
        text = _VARIABLE.sub(lambda match: substitutions.get(match[1], match[0]), _required(element, attribute))
        try:
            etree.XPath(text)
            # libxml2 overlooks a call that is not closed at the very end.
            etree.XPath(f"({text})")
        except etree.XPathError:
            why = f"{quoted(' '.join(text.split()), 60)} is not an expression of XPath 1.0"
            raise CannotRun(element.value_span(attribute), why) from None
        self.reads_documents |= "document" in text
        for name in _CALL.findall(text):
            if name and name not in _BEFORE_PARENTHESIS:
                self.other_functions.setdefault(name, element.value_span(attribute))
        if attribute == "context" and "$" in _LITERAL.sub("", text):
            raise CannotRun(element.value_span(attribute), "XSLT 1.0 allows no variable in the context of a rule")

        def aliased(match: re.Match[str]) -> str:
            if match[1] in (None, "xml"):
                return match[0]
            if match[1] not in self._prefixes:
                raise CannotRun(element.value_span(attribute), f"no <ns> declares the prefix '{match[1]}'")
            return _ALIAS + match[0]

        return _PREFIXED.sub(aliased, text)


def _add(parent: etree._Element, kind: str, **attributes: str) -> etree._Element:
    return etree.SubElement(parent, f"{{{SCHEMATRON}}}{kind}", attributes)


def _write(message: etree._Element, text: str) -> None:
    if text.isspace():
        # A stylesheet drops text that is only white space.
        _add(message, "value-of", select="' '")
    else:
        message[-1].tail = (message[-1].tail or "") + text


def _only(elements: list[Element], kind: str) -> list[Element]:
    return [each for each in elements if kind_of(each) == kind]


def _by_id(elements: list[Element]) -> dict[str, Element]:
    return {each.values["id"]: each for each in elements if "id" in each.values}


def _is_abstract(element: Element) -> bool:
    return element.values.get("abstract") == "true"


def _required(element: Element, attribute: str) -> str:
    if attribute not in element.values:
        raise CannotRun(element.name_span, f"<{element.name}> needs the attribute '{attribute}'")
    return element.values[attribute]


def _look_up(known: dict[str, Element], element: Element, attribute: str, what: str) -> Element:
    name = _required(element, attribute)
    if name not in known:
        raise CannotRun(element.value_span(attribute), f"there is no {what} with the id {quoted(name)}")
    return known[name]
