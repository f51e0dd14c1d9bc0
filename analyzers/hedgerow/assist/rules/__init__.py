"""Editor features for rules: in the documents that they check, and in `.xrules` files."""

RULES = "source.rules.hedgerow"
"""The kind of the code actions that reason about a rules file."""
EXPLAIN = "hedgerow.explainRule"
CLOSURE = "hedgerow.showClosure"
COMPARE = "hedgerow.compareRules"
INTEGRATE = "hedgerow.integrateRules"
