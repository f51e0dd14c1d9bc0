from hedgerow.text.diagnostics import Code, Severity

BREAKING = Code(
    "schema/breaking-change",
    Severity.WARNING,
    "The saved version of this schema accepts documents that the edited one rejects. The message shows one. "
    "If the change is meant, `hedgerow mapping infer` drafts a mapping that brings old documents over.",
)
NO_DRAFT = Code(
    "valid/cannot-complete",
    Severity.ERROR,
    "With `--draft`, a document may lack elements and attributes. This one cannot become valid by adding alone: "
    "something in it must be removed, renamed or moved.",
)
SYNTAX = Code(
    "mapping/syntax",
    Severity.ERROR,
    "A mapping has `xmap 1`, a `from` line, perhaps a `to` line, and then one operation on each line.",
)
SCHEMA = Code("mapping/schema", Severity.ERROR, "A schema that the mapping names is missing or faulty.")
DOES_NOT_APPLY = Code(
    "mapping/does-not-apply",
    Severity.ERROR,
    "Each line works on the schema as the lines before it leave it. What this line names is not there, "
    "or not in that form. The lines after it are not checked.",
)
MISSES_TARGET = Code(
    "mapping/misses-target",
    Severity.ERROR,
    "After the last line, each element must have the same attributes and accept the same children as in the "
    "schema after `to`. The quick fix appends lines for what is missing.",
)
USELESS_RULE = Code(
    "mapping/useless-rule",
    Severity.WARNING,
    "The mapping leaves a rule that no document can use: nothing refers to it, or it can never be completed.",
)
RULE_LEFT_BEHIND = Code(
    "mapping/rule-left-behind",
    Severity.ERROR,
    "`migrate` could not rewrite this statement for the new schema, because what it selects is deleted or no longer "
    "has one path. It is kept as a comment: rewrite it or remove it.",
)
