"""What can be wrong with a document as a graph, and with the statements about it."""

from hedgerow.text.diagnostics import Code, Severity

OUTSIDE_PATH = Code(
    "rule/outside-path",
    Severity.ERROR,
    "A `path` rule says that whatever one path reaches, another reaches too, but this node is reached by only one.",
)
ONE_WAY = Code(
    "rule/one-way",
    Severity.ERROR,
    "A `path` rule with `back` says that there is a way back from wherever its first path leads. Here there is none.",
)
DANGLING_LINK = Code(
    "rule/dangling-link",
    Severity.ERROR,
    "A `link` statement says that this attribute names other elements, but no element has this name.",
)
GUESSED_LINK = Code(
    "rule/guessed-link",
    Severity.HINT,
    "Most values of this attribute are IDs in the document, so it looks like a reference, but this one is no ID. "
    "A `link` statement in a rules file makes that an error.",
)
ODD_ELEMENT = Code(
    "rule/odd-element",
    Severity.HINT,
    "The document has no schema, and this element lacks something that nearly all others at its path have.",
)
EMPTY_PATH = Code(
    "rule/empty-path",
    Severity.HINT,
    "From this step on, the path selects nothing in the documents at hand. It may be misspelt.",
)
IMPLIED_PATH = Code(
    "rule/implied-path",
    Severity.HINT,
    "Every document that satisfies the other `path` rules satisfies this one, so it can be removed.",
)
STEPS = Code(
    "limit/graph-steps",
    Severity.ERROR,
    "A `path` rule with `in` or `back` follows a path from each of many nodes, and here reaches so many from each "
    "that it was not fully checked. Raise `graph_steps` under `[limits]` in hedgerow.toml.",
)
NOT_EVALUATED = Code(
    "rule/not-evaluated",
    Severity.ERROR,
    "A statement could not be evaluated on this document: a predicate failed, or a colour's file cannot be used.",
)
