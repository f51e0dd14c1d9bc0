"""What Schematron rules say about a document, and that they could not say anything."""

from hedgerow.text.diagnostics import Code, Severity

ASSERTION = Code(
    "rule/assertion",
    Severity.ERROR,
    "A Schematron `assert` does not hold here. The message and the severity (`role`) are those of the rule's author.",
)
REPORT = Code(
    "rule/report",
    Severity.ERROR,
    "A Schematron `report` applies here. The message and the severity (`role`) are those of the rule's author.",
)
NOT_RUN = Code(
    "rule/not-run",
    Severity.WARNING,
    "The Schematron rules were not checked, so the document may break them; its other schemas still apply. Rules run "
    "only in a trusted workspace, and must be ISO Schematron with XPath 1.0 expressions.",
)
