"""The ways in which XML or a DTD can fail to be well-formed."""

from hedgerow.text.diagnostics import Code, Severity


def _syntax(name: str, explanation: str) -> Code:
    return Code(f"syntax/{name}", Severity.ERROR, explanation)


STRAY_LESS_THAN = _syntax("stray-less-than", "`<` always starts a tag. For the character itself, write `&lt;`.")
STRAY_AMPERSAND = _syntax(
    "stray-ampersand",
    "`&` starts a reference such as `&amp;` or `&#233;`, which ends with `;`. For the character itself, "
    "write `&amp;`, also in web addresses.",
)
STRAY_CDATA_END = _syntax("stray-cdata-end", "`]]>` may only end a CDATA section. In text, write `]]&gt;`.")
UNFINISHED_TAG = _syntax("unfinished-tag", "A tag ends with `>`, or with `/>` if the element is empty.")
ATTRIBUTE = _syntax(
    "attribute",
    'An attribute is written `name="value"`: with a space before it, an equals sign, and the value in quotes.',
)
DUPLICATE_ATTRIBUTE = _syntax("duplicate-attribute", "An element can have each attribute only once.")
UNCLOSED_ELEMENT = _syntax(
    "unclosed-element",
    "Every start tag needs an end tag, as in `<p>…</p>`. An element with no content can be written `<p/>`.",
)
MISMATCHED_END_TAG = _syntax(
    "mismatched-end-tag",
    "An end tag repeats the name of the innermost open element exactly, with the same case. "
    "Elements cannot overlap: write `<b><i>…</i></b>`.",
)
STRAY_END_TAG = _syntax("stray-end-tag", "This end tag closes nothing: remove it, or add its start tag.")
UNCLOSED_SECTION = _syntax(
    "unclosed-section",
    "A comment ends with `-->`, a CDATA section with `]]>` and a processing instruction with `?>`. "
    "Comments cannot be nested.",
)
COMMENT = _syntax("comment", "A comment cannot hold `--`, and cannot end with `--->`.")
INSTRUCTION = _syntax(
    "processing-instruction",
    "A processing instruction is written `<?target data?>`. The target is a name without a colon, other than `xml`.",
)
DECLARATION = _syntax(
    "xml-declaration",
    'The XML declaration is written `<?xml version="1.0" encoding="UTF-8" standalone="no"?>`, in this order; only '
    "the version is required. Nothing may come before it, not even a blank line.",
)
NAME = _syntax(
    "name",
    "A name starts with a letter or `_`, and goes on with letters, digits, `-`, `_` and `.`. "
    "It may have one prefix, as in `xlink:href`.",
)
CHARACTER = _syntax(
    "character",
    "XML 1.0 allows no control characters but tab, line feed and carriage return, not even as references.",
)
ROOT = _syntax(
    "root",
    "A document has exactly one root element. Only comments, processing instructions and white space may "
    "stand outside it, and one DOCTYPE before it.",
)
NAMESPACE = _syntax(
    "namespace",
    "The prefixes `xml` and `xmlns` and their namespaces are reserved, and a prefix cannot be bound to "
    "an empty namespace.",
)
UNDECLARED_PREFIX = _syntax(
    "undeclared-prefix",
    'A prefix needs a declaration on its element or on one around it, such as `xmlns:xlink="…"`.',
)
UNDECLARED_ENTITY = _syntax(
    "undeclared-entity",
    "XML itself knows only `&lt;`, `&gt;`, `&amp;`, `&quot;` and `&apos;`. Write any other character as itself or "
    'by its number, such as `&#160;`, or declare it in the DOCTYPE: `<!ENTITY nbsp "&#160;">`.',
)
ENTITY = _syntax(
    "entity",
    "An entity cannot refer to itself, and must close each element that it opens. In an attribute value it can "
    "hold no `<` and cannot come from a file. An unparsed entity can only be named by an ENTITY attribute.",
)
DTD = _syntax(
    "dtd",
    "A DTD is a list of declarations: `<!ELEMENT name (content)>`, `<!ATTLIST element name TYPE default>`, "
    '`<!ENTITY name "text">` and `<!NOTATION name SYSTEM "id">`. Keywords are in capitals.',
)
DOCTYPE = _syntax(
    "doctype",
    'A DOCTYPE is written `<!DOCTYPE root SYSTEM "file.dtd">`, `<!DOCTYPE root PUBLIC "id" "file.dtd">` or '
    "`<!DOCTYPE root [ declarations ]>`.",
)

# These two are breaches of validity, but only the parser can see them.
ENTITY_NOT_IN_DTD = Code("valid/undeclared-entity", Severity.ERROR, UNDECLARED_ENTITY.explanation)
DECLARATION_RULE = Code(
    "schema/declaration",
    Severity.ERROR,
    "The declaration is well-formed but breaks a rule of DTDs. For example, an element is declared only once, has "
    "at most one ID attribute, and a default must fit its attribute's type.",
)
UNKNOWN_PARAMETER = Code(
    "schema/unknown-parameter-entity",
    Severity.ERROR,
    "A parameter entity is declared before it is used. A module often relies on the DTD that includes it for "
    "that, so in a module that is opened alone this is only a note.",
)
IGNORED_DECLARATION = Code(
    "schema/ignored-declaration",
    Severity.WARNING,
    "When an attribute or an entity is declared twice, the first declaration counts and the second has no effect.",
)
