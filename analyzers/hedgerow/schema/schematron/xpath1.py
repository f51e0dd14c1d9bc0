"""Run rules as XPath 1.0: as a stylesheet in libxslt, which has no access to anything but what `read` gives it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from lxml import etree

from hedgerow.schema.locations import locate
from hedgerow.schema.schematron.mirror import new_parser, standalone_text, url_of
from hedgerow.schema.schematron.model import CannotRun, Expression, Failure, Finding, Reader, Rule, Schema, Variable
from hedgerow.schema.schematron.sources import XSLT
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import quoted
from hedgerow.text.work import pulse

_HOOKS = "urn:x-hedgerow:schematron"
_EXSLT = "http://exslt.org/"
_LITERAL = re.compile(r"""'[^']*'|"[^"]*\"""")
_PREFIX = re.compile(r"(?<![\w.])([^\W\d][\w.-]*+):(?!:)")
_CALL = re.compile(r"(?<![\w.-])(?:([^\W\d][\w.-]*+):)?([^\W\d][\w.-]*+)\s*\(")
_BEFORE_PARENTHESIS = frozenset(
    "and or div mod node text comment processing-instruction last position count id local-name namespace-uri name "  # noqa: SIM905
    "string concat starts-with contains substring-before substring-after substring string-length normalize-space "
    "translate boolean not true false lang number sum floor ceiling round document key format-number current "
    "unparsed-entity-uri generate-id system-property element-available function-available".split()
)
# Reading is let through only to reach `_Documents`, which answers every request itself.
_ACCESS = etree.XSLTAccessControl(  # type: ignore[call-arg]
    read_file=True, write_file=False, create_dir=False, read_network=False, write_network=False
)


class BeyondXPath1(CannotRun):
    """The rules may be right in a later XPath."""

    def __init__(self, expression: Expression, why: str) -> None:
        super().__init__(expression.span, f'{why}; for a later XPath, give <schema> queryBinding="xslt2"')


class XPath1Rules:
    """Raises CannotRun if the rules do not compile."""

    def __init__(self, schema: Schema, span: Span) -> None:
        self.path = span.buffer.path
        self.assertions = schema.assertions
        for context in (rule.context for pattern in schema.patterns for rule in pattern):
            if "$" in _LITERAL.sub("", context.text):
                raise BeyondXPath1(context, "XSLT 1.0 allows no variable in the context of a rule")
        for expression in {each.text: each for each in replace(schema, functions=[]).expressions()}.values():
            _check(expression, schema.namespaces)
        try:
            self.stylesheet = etree.tostring(_stylesheet(schema))
            etree.XSLT(etree.fromstring(self.stylesheet, new_parser()), access_control=_ACCESS)
        except (etree.LxmlError, ValueError) as error:
            raise CannotRun(span, " ".join(str(error).split())) from None

    def run(self, root: etree._Element, read: Reader, report: Callable[[Finding | Failure], None]) -> None:
        """Raises lxml's errors: a fault at one node ends the whole run."""

        def found(_: object, number: float, places: list[etree._Element], attribute: str, *values: str) -> None:
            pulse()
            report(Finding(self.assertions[int(number)], (places or [root])[-1], str(attribute), [*map(str, values)]))

        # A transform of its own for each run, since documents are checked in several threads.
        parser = new_parser()
        parser.resolvers.add(_Documents(self.path, read))
        tree = etree.fromstring(self.stylesheet, parser, base_url=url_of(self.path))
        etree.XSLT(tree, extensions={(_HOOKS, "found"): found}, access_control=_ACCESS)(root.getroottree())


class _Documents(etree.Resolver):
    """Serves `document()`. It never returns None, which would hand the request to libxml2."""

    def __init__(self, base: str, read: Reader) -> None:
        super().__init__()
        self.base = base
        self.read = read

    def resolve(self, url: str, public_id: str | None, context: object) -> object:  # type: ignore[override]
        view = self.read(locate(url, self.base))
        return self.resolve_string(standalone_text(view), context, base_url=url_of(view.buffer.path))


def _check(expression: Expression, namespaces: dict[str, str]) -> None:
    """libxslt finds some faults only if they are reached, and does not say where they are."""
    try:
        etree.XPath(expression.text)
        # libxml2 overlooks a call that is not closed at the very end.
        etree.XPath(f"({expression.text})")
    except (etree.XPathError, ValueError):
        raise BeyondXPath1(expression, f"{expression.shown} is not an expression of XPath 1.0") from None
    code = _LITERAL.sub("''", expression.text)
    for prefix, name in _CALL.findall(code):
        if not (namespaces.get(prefix, "").startswith(_EXSLT) if prefix else name in _BEFORE_PARENTHESIS):
            raise BeyondXPath1(expression, f"XPath 1.0 has no function {quoted(f'{prefix}:{name}'.lstrip(':'))}")
    for prefix in _PREFIX.findall(code):
        if prefix != "xml" and prefix not in namespaces:
            raise CannotRun(expression.span, f"no <ns> declares the prefix '{prefix}'")


def _add(parent: etree._Element, kind: str, **attributes: str) -> etree._Element:
    return etree.SubElement(parent, f"{{{XSLT}}}{kind}", attributes)


def _stylesheet(schema: Schema) -> etree._Element:
    """It writes nothing. Each message is a call of the hook `found`, with its number among the assertions."""
    prefixes = schema.namespaces | {"hedgerow-xsl": XSLT, "hedgerow-hooks": _HOOKS}
    sheet = etree.Element(f"{{{XSLT}}}stylesheet", {"version": "1.0"}, prefixes)
    for key in schema.keys:
        _add(sheet, "key", name=key.name, match=key.match.text, use=key.use.text)
    for variable in schema.variables:
        _add(sheet, "variable", name=variable.name, select=variable.value.text)
    start = _add(sheet, "template", match="/")
    numbers = {id(assertion): number for number, assertion in enumerate(schema.assertions)}
    for index, rules in enumerate(schema.patterns):
        mode = f"pattern-{index}"
        _add(start, "apply-templates", select="/", mode=mode)
        contexts = " ".join(rule.context.text for rule in rules)
        visited = ("node()" if "(" in contexts else "*") + "|@*" * ("@" in contexts or "attribute" in contexts)
        # Of the rules that fit a node, only the first counts.
        for rank, rule in enumerate([*rules, None]):
            match = rule.context.text if rule else f"/|{visited}"
            template = _add(sheet, "template", match=match, mode=mode, priority=str(-rank))
            if rule:
                _add_steps(template, rule, numbers)
            _add(template, "apply-templates", select=visited, mode=mode)
    return sheet


def _add_steps(template: etree._Element, rule: Rule, numbers: dict[int, int]) -> None:
    for step in rule.steps:
        if isinstance(step, Variable):
            _add(template, "variable", name=step.name, select=step.value.text)
            continue
        node = f"({step.subject.text if step.subject else '.'})[1]"
        place = f"{node}/ancestor-or-self::*[1] | ancestor-or-self::*[1][not(current()[{node}])]"
        attribute = f"name({node}[count(. | ../@*) = count(../@*)])"
        arguments = [str(numbers[id(step)]), place, attribute, *(f"string({each.text})" for each in step.values)]
        speaks = _add(template, "if", test=step.test.text if step.speaks_if else f"not({step.test.text})")
        _add(speaks, "value-of", select=f"hedgerow-hooks:found({', '.join(arguments)})")
