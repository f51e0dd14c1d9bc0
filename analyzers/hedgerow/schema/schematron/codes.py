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
    "Schematron rules were not checked, so the document may break them; its other schemas still apply. The message "
    "gives the reason, such as an untrusted workspace, a fault in the rules, or a value that a rule cannot convert.",
)
