"""Why an update cannot be applied. In each case nothing at all is changed."""

from hedgerow.text.diagnostics import Code, Severity

TARGET = Code(
    "query/update-target",
    Severity.ERROR,
    "Every update but `delete` needs exactly one target, of a kind that suits it. To change many nodes, "
    "or none, loop over them: `for $x in //a return rename node $x as 'b'`.",
)
CONFLICT = Code(
    "query/update-conflict",
    Severity.ERROR,
    "All parts of an update are applied together, and these cannot be: a node would be renamed, replaced or "
    "given a value twice, an element would have an attribute twice, or a prefix would have two namespaces.",
)
NOT_EDITABLE = Code(
    "query/not-editable",
    Severity.ERROR,
    "The target is not written in the file that is being updated: it comes from an entity or from another "
    "file. Change the entity's text, or replace the reference by that text first.",
)
RESULT = Code(
    "query/update-result",
    Severity.ERROR,
    "The result would not be an XML document, which has exactly one root element, after any DOCTYPE, "
    "and no text outside it.",
)
