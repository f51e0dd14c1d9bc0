"""What can be wrong with a RELAX NG schema."""

from hedgerow.text.diagnostics import Code, Severity

SYNTAX = Code(
    "schema/relaxng-syntax",
    Severity.ERROR,
    "This is not how a RELAX NG schema is written. In the compact syntax, the usual causes are a missing `,` or `}`, "
    "and `,`, `|` and `&` mixed without parentheses. In the XML syntax, annotations need a namespace of their own.",
)
UNDEFINED = Code(
    "schema/undefined-pattern",
    Severity.ERROR,
    "The grammar has no definition of this name. Check the spelling, or include the file that defines it. A nested "
    "grammar reaches the definitions around it only through `parentRef` (`parent` in the compact syntax).",
)
CONFLICT = Code(
    "schema/conflicting-definitions",
    Severity.ERROR,
    'Definitions of one name must say how they combine, and all in the same way: `combine="choice"` (`|=`) or '
    '`combine="interleave"` (`&=`). To replace a definition of an included file, put the new one inside the `include`.',
)
NO_START = Code(
    "schema/no-start",
    Severity.ERROR,
    "Without `start`, a grammar does not say what a document's root is. That is fine for a module that other schemas "
    "include: check those instead, or lower this code's severity in hedgerow.toml.",
)
LOOP = Code(
    "schema/reference-loop",
    Severity.ERROR,
    "A definition may refer to itself only from inside an element, and a file cannot include itself. To repeat "
    "something, use `oneOrMore` (`+`) or `zeroOrMore` (`*`).",
)
DATATYPE = Code(
    "schema/relaxng-datatype",
    Severity.ERROR,
    "The datatype, one of its parameters or the value is not known or not possible. RELAX NG itself has `string` and "
    "`token`; the XSD datatypes and those of RELAX NG DTD Compatibility can be used as well.",
)
RESTRICTION = Code(
    "schema/relaxng-restriction",
    Severity.ERROR,
    "RELAX NG forbids some combinations of patterns, such as an element inside an attribute, one attribute twice, "
    "a value beside child elements, or the same element on both sides of an interleave.",
)
IDS_UNCHECKED = Code(
    "schema/ids-unchecked",
    Severity.INFO,
    "IDs and references are checked only if the names of an element and an attribute alone tell whether the value is "
    "one. This schema does not allow that, so documents are validated without those checks.",
)
