from hedgerow.text.diagnostics import Code, Severity

RTG = Code(
    "schema/rtg",
    Severity.ERROR,
    "A tree grammar has one rule on each line, such as `Book -> book[Title, Part*] @id @lang?`, and perhaps "
    "`start` and `namespace` lines. Each rule is defined once, and every rule that is used is defined.",
)
