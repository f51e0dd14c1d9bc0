"""What can be wrong with a path or a query. Messages end with the W3C's code, where there is one."""

from hedgerow.text.diagnostics import Code, Severity

SYNTAX = Code(
    "query/syntax",
    Severity.ERROR,
    "The text is not a path or an XQuery expression. In `.xq` and `.xqu` files only the W3C's syntax is "
    "allowed: `@ref=>name` steps and `( )*` groups belong to `.xrules` files and `hedgerow query`.",
)
NOT_ANALYSED = Code(
    "query/not-analysed",
    Severity.INFO,
    "The query uses a part of XQuery 3.1 that Hedgerow does not implement, such as modules, maps or dates. "
    "It may well be correct, but Hedgerow cannot check it, run it, or say what it reads and writes.",
)
NAME = Code(
    "query/name",
    Severity.ERROR,
    "A prefix, variable, function or type is not declared, or is declared twice. Declare a prefix before "
    'the query, as in `declare namespace p = "uri";`, or write `*:name` to match any namespace.',
)
MISPLACED_UPDATE = Code(
    "query/misplaced-update",
    Severity.ERROR,
    "An update has no value, so it can stand only at the top, after `return`, in a branch of `if`, or "
    "between commas with other updates. A function that updates is declared with `declare updating function`.",
)
TYPE = Code(
    "query/type",
    Severity.ERROR,
    "An operator or a function got a kind of value, or a number of items, that it cannot work on. Often a "
    "path selects several nodes where one is needed: add a predicate such as `[1]`, or loop with `for`.",
)
VALUE = Code(
    "query/value",
    Severity.ERROR,
    "The query stopped on a value that it cannot use, such as text that is not a number, a division by "
    "zero, or a name that XML does not allow.",
)
RECURSION = Code(
    "query/recursion",
    Severity.ERROR,
    "A function of the query calls itself without end, or more deeply than Hedgerow can follow. "
    "Check the condition that should stop it, or use a `for` loop instead.",
)
