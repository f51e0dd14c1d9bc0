"""What can be wrong with a schema, or with finding one."""

from hedgerow.text.diagnostics import Code, Severity

NOT_FOUND = Code(
    "schema/not-found",
    Severity.ERROR,
    "The schema, or a file that it includes, cannot be read, so the document was only checked for syntax. "
    "Correct the path, or map the identifier to a local file in an XML catalog.",
)
REMOTE = Code(
    "schema/remote",
    Severity.ERROR,
    "Hedgerow uses the network only when asked. Take the quick fix 'Download and cache', run "
    "`hedgerow check --download`, or map the address to a local file in an XML catalog.",
)
FORBIDDEN = Code(
    "schema/forbidden",
    Severity.ERROR,
    "Text for a document is read only from the workspace, the document's folder or through a catalog, and not at all "
    "in an untrusted workspace. A downloaded file cannot refer to a local one.",
)
FAULTY = Code(
    "schema/faulty",
    Severity.ERROR,
    "The schema has an error of its own, so the document was only checked for syntax. Open the schema to mend it.",
)
UNKNOWN_LANGUAGE = Code(
    "schema/unknown-language",
    Severity.ERROR,
    "A schema must be a DTD, an XSD, RELAX NG or Schematron. Its language is taken from the `xml-model` instruction, "
    "or else from the file's extension or root element.",
)
CATALOG = Code("schema/catalog", Severity.WARNING, "This XML catalog cannot be read. The other catalogs still apply.")
UNDECLARED_ELEMENT = Code(
    "schema/undeclared-element",
    Severity.WARNING,
    "The DTD mentions an element for which it has no `<!ELEMENT>` declaration, so no valid document can use it.",
)
AMBIGUOUS_MODEL = Code(
    "schema/ambiguous-model",
    Severity.WARNING,
    "A DTD must be able to place each child without looking ahead, and other XML tools refuse one that cannot. "
    "Take out what the alternatives share: `((a, b) | (a, c))` becomes `(a, (b | c))`.",
)
NO_INSTANCE = Code(
    "schema/no-finite-instance",
    Severity.WARNING,
    "The element needs children that in turn need it, without end, so no document can hold it. "
    "Make one of them optional.",
)
UNUSED_HINT = Code(
    "schema/unused-hint",
    Severity.WARNING,
    "Only the `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation` of the root are followed, so the schema that "
    "this one names is not loaded. Move the hint to the root, or bind that schema with `--schema`.",
)
