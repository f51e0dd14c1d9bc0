"""The ways in which a well-formed document can break its schema."""

from hedgerow.text.diagnostics import Code, Severity


def _valid(name: str, explanation: str) -> Code:
    return Code(f"valid/{name}", Severity.ERROR, explanation)


UNKNOWN_ELEMENT = _valid(
    "unknown-element",
    "The schema has no element of this name. Check the spelling and the case, or whether the document is bound to "
    "the right version of its schema.",
)
MISPLACED_ELEMENT = _valid(
    "misplaced-element",
    "The schema knows this element, but not at this place. It may be out of order, repeated too often, or belong "
    "inside or outside another element.",
)
MISSING_CHILD = _valid(
    "missing-child",
    "The schema requires another element here. Add it, or move it here if it stands elsewhere.",
)
WRONG_ROOT = _valid(
    "wrong-root",
    "The outermost element must be the one that the DOCTYPE names, or one that the schema allows as a root.",
)
WRONG_NAMESPACE = _valid(
    "wrong-namespace",
    'The name is right but its namespace is not. `xmlns="…"` applies to an element and all inside it; `xmlns=""` '
    "takes an element out again. An attribute is in a namespace only if it has a prefix.",
)
TEXT_NOT_ALLOWED = _valid(
    "text-not-allowed",
    "This element holds only other elements, or nothing at all. Put the text into a child that takes text. An "
    "element that must be empty cannot even hold white space.",
)
UNKNOWN_ATTRIBUTE = _valid(
    "unknown-attribute",
    "The schema does not allow this attribute on this element, or not together with the others that it has.",
)
MISSING_ATTRIBUTE = _valid(
    "missing-attribute",
    'The schema requires this attribute. Add it to the start tag: `<book/>` becomes `<book id="b1"/>`. Where only '
    "you can know the value, the quick fix leaves a placeholder and is never applied in bulk.",
)
INVALID_VALUE = _valid("invalid-value", "The value is not of the kind that the schema asks for. Case matters.")
WRONG_TYPE = _valid(
    "wrong-type",
    "`xsi:type` must name a type that is derived from the element's own, an abstract type needs one, and `xsi:nil` "
    "is only for elements that the schema marks as nillable.",
)
ASSERTION = _valid("assertion", "The schema states a condition for this element, and it does not hold.")
DUPLICATE_ID = _valid("duplicate-id", "An ID names one element in the whole document, so it can be used only once.")
DANGLING_REFERENCE = _valid(
    "dangling-reference",
    "No element has the ID or key that this refers to. If the file is one chapter of a larger work, switch the "
    "check off with `--no-id-check` or the `id_check` setting.",
)
DUPLICATE_KEY = _valid("duplicate-key", "The schema says that these values tell elements apart, so they cannot repeat.")
KEY_FIELD = _valid("key-field", "Each field of a key must be there exactly once, and must be a simple value.")
INCLUDE = _valid(
    "include",
    "With XInclude switched on, each `xi:include` is replaced by its target before the document is checked. The "
    "target must be a well-formed file in the workspace, and cannot include itself.",
)
STANDALONE = _valid(
    "standalone",
    '`standalone="yes"` promises that the document means the same without its external DTD: no defaults from it, no '
    "values that it would trim, and no white space that only it marks as layout. Remove the promise.",
)
FAULTY_DTD = _valid(
    "faulty-dtd",
    "A document is valid only if its DTD keeps the rules for declarations. For example, an element is declared only "
    "once, has at most one ID attribute, and a default must fit its attribute's type.",
)
NO_SCHEMA = Code(
    "valid/no-schema",
    Severity.HINT,
    "No schema is bound to this document, so only its syntax was checked. Bind one with a DOCTYPE, "
    '`<?xml-model href="…"?>`, `--schema` or hedgerow.toml. To silence this, set `"valid/no-schema" = "off"` under '
    "`[severities]`.",
)
