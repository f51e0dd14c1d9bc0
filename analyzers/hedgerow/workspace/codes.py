"""What can be wrong with a project's set-up."""

from hedgerow.text.diagnostics import Code, Severity

SETTINGS = Code(
    "schema/settings",
    Severity.ERROR,
    "hedgerow.toml cannot be read or has a setting that Hedgerow does not know, so none of it applies.",
)
