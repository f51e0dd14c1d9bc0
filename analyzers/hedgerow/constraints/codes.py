"""What can be wrong with a document under its rules, and with a rules file."""

from hedgerow.text.diagnostics import Code, Severity

CONFLICT = Code(
    "rule/conflict",
    Severity.ERROR,
    "An `fd` rule says that some values determine another, but this place disagrees with others that have the same "
    "determining values. The most frequent value is taken to be right; in a tie, the first one.",
)
DUPLICATE_KEY = Code(
    "rule/duplicate-key",
    Severity.ERROR,
    "A `key` rule tells elements apart by these values, but an earlier one has them.",
)
KEY_FIELD = Code(
    "rule/key-field",
    Severity.ERROR,
    "A `key` rule needs each of its fields exactly once in every element that it names.",
)
DANGLING = Code(
    "rule/dangling-reference",
    Severity.ERROR,
    "A `ref`, `include` or `inverse` rule says that these values also occur in another place, but they do not.",
)
MISSING_VALUE = Code(
    "rule/missing-value",
    Severity.ERROR,
    "Missing values are treated strongly (`--missing strong`): a rule must hold however the gaps are filled, "
    "and some way of filling this one would break it.",
)
ROWS = Code(
    "limit/rule-rows",
    Severity.ERROR,
    "A rule combines so many repeated values under one element that it was not fully checked. "
    "Raise `rule_rows` under `[limits]` in hedgerow.toml.",
)
STEPS = Code(
    "limit/rule-steps",
    Severity.ERROR,
    "A rule's paths fit this document in so many ways that it was not checked. Several `//` do that where elements "
    "nest in their own kind. Spell the paths out, or raise `rule_steps` under `[limits]` in hedgerow.toml.",
)
FAULTY_FILE = Code(
    "rule/faulty-file",
    Severity.ERROR,
    "A rules file of this document has a statement that cannot be used. Its other rules are still checked.",
)

SYNTAX = Code(
    "rule/syntax",
    Severity.ERROR,
    "This statement cannot be read, so it is left out. The others still apply. "
    "A statement looks like `key order-id: /shop/order by @id`, and an indented line continues it.",
)
NAME = Code(
    "rule/name", Severity.ERROR, "Each rule needs a name of its own, and a `ref` must name a `key` that fits it."
)
IMPOSSIBLE_PATH = Code(
    "rule/impossible-path",
    Severity.WARNING,
    "No document that is valid against the file's `schema` has anything at this path, so the rule reads nothing there.",
)
SUSPICIOUS = Code("rule/suspicious", Severity.WARNING, "The rule can be checked, but hardly says what was meant.")
TRIVIAL = Code("rule/trivial", Severity.HINT, "Every document satisfies this dependency, so it checks nothing.")
REDUNDANT = Code(
    "rule/redundant",
    Severity.HINT,
    "This follows from the other rules in documents where none of their paths is missing. "
    "Where one is missing, it may still find errors that they do not.",
)
