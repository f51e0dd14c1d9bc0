"""What the impact analysis can find wrong in a rules file or a query."""

from hedgerow.text.diagnostics import Code, Severity

CONFLICT = Code(
    "impact/conflict",
    Severity.ERROR,
    "An `assert` says that an update keeps a view or a rule, but there is a valid document on which it does not. "
    "'Check impact' in the editor shows that document, and so does `hedgerow impact --explain`.",
)
UNPROVED = Code(
    "impact/unproved",
    Severity.ERROR,
    "An `assert` says that an update keeps a view or a rule, and that could be neither proved nor refuted. "
    "Name a `schema`, make the paths more exact, or raise `impact_steps` under `[limits]` in hedgerow.toml.",
)
DEFINITION = Code(
    "impact/definition",
    Severity.ERROR,
    "A `view`, `update` or `assert` cannot be used: its file cannot be read or has errors, a view changes the "
    "document, or a name is not defined. The other statements are still analysed.",
)
NO_EFFECT = Code(
    "impact/no-effect",
    Severity.WARNING,
    "The update selects nothing in any valid document. That makes it independent of everything, "
    "but it is almost surely a typing slip.",
)
MAY_INVALIDATE = Code(
    "impact/may-invalidate",
    Severity.WARNING,
    "There is a valid document that this update makes invalid. `hedgerow update` would refuse that result. "
    "'Check impact' shows the document.",
)
DEAD_PATH = Code(
    "impact/dead-path",
    Severity.WARNING,
    "The schema allows nothing at this step, so the path selects nothing in any valid document.",
)
