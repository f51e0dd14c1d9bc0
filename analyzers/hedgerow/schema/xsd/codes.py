"""What can be wrong in an XSD."""

from hedgerow.text.diagnostics import Code, Severity


def _xsd(name: str, explanation: str) -> Code:
    return Code(f"schema/xsd-{name}", Severity.ERROR, explanation)


STRUCTURE = _xsd(
    "structure",
    "XSD does not allow this element, attribute or value at this place. Order matters: in a complex type, the "
    "annotation comes first, then the children, then the attributes, then the assertions.",
)
MODULE = _xsd(
    "module",
    "An included, redefined or overridden file must have the same target namespace or none. An imported file "
    "must have the namespace that the import names, and that must be another one.",
)
UNDECLARED = _xsd(
    "undeclared",
    "The schema refers to something that it does not declare. A name without a prefix is in the default "
    "namespace, which need not be the target namespace. Another namespace must be imported in each file that "
    "uses it. If this file is a module of a larger schema, include the modules that it builds on.",
)
DUPLICATE = _xsd(
    "duplicate", "A name is declared only once for each kind of thing, counting all included and imported files."
)
CIRCULAR = _xsd(
    "circular",
    "A type cannot be derived from itself, nor can a group hold itself. To nest, declare an element of that type "
    "or with that group inside.",
)
FACET = _xsd(
    "facet",
    "The limits of a simple type must suit its base type, agree with each other, and only narrow what the base "
    "type allows.",
)
VALUE = _xsd("value", "A default or fixed value must itself be valid for the element or attribute.")
DERIVATION = _xsd(
    "derivation",
    "A restriction may allow only what its base type allows, and an extension may only add at the end. A member "
    "of a substitution group needs a type derived from that of the head. `final` forbids derivations.",
)
AMBIGUOUS = _xsd(
    "ambiguous",
    "XSD must be able to match each child to one declaration without looking ahead, and children of one name "
    "must have one type. Take out what alternatives share: (a, b) or (a, c) becomes a, then b or c.",
)
EXPRESSION = _xsd(
    "expression",
    "A `test` is an XPath 2.0 expression. The selector and fields of a key are simple downward paths, such as "
    "`.//item` and `@id`.",
)
