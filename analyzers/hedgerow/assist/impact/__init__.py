"""Editor features of the impact analysis: in `.xrules` and XQuery files, and in the documents that rules check."""

IMPACT = "source.impact.hedgerow"
"""The kind of the code action on an element of a document."""
CHECK = "hedgerow.checkImpact"
DEPENDENTS = "hedgerow.showDependents"
