"""Editor features for rules: in the documents that they check, and in `.xrules` files."""

RULES = "source.rules.hedgerow"
"""The kind of the code actions that reason about a rules file."""
EXPLAIN = "hedgerow.rules.explain"
CLOSURE = "hedgerow.rules.closure"
COMPARE = "hedgerow.rules.compare"
INTEGRATE = "hedgerow.rules.integrate"
