"""Every ceiling on size, depth, expansion and search. `[limits]` in hedgerow.toml sets them."""

from dataclasses import dataclass

from hedgerow.text.diagnostics import Code, Severity


@dataclass(frozen=True, slots=True)
class Limits:
    file_size: int = 500_000_000
    """Bytes in one file that is held in memory. Above 16 MB, `check`, `query`, `update` and `history` stream."""
    depth: int = 5_000
    """Elements nested in each other."""
    entity_expansion: int = 20_000_000
    """Characters that entities may add to one document, and again to one DTD."""
    entity_depth: int = 64
    """Entities that refer to each other in a chain."""
    model_depth: int = 100
    """Groups nested in one content model."""
    schema_modules: int = 2_000
    """Files that one schema includes, counting repeats."""
    expression_depth: int = 64
    """Expressions nested in one path, rule or query."""
    query_items: int = 20_000_000
    """Items in one sequence that a query makes."""
    rule_rows: int = 1_000_000
    """Combinations of values that one rule reads under one element."""
    rule_steps: int = 3_000_000
    """Steps spent on matching one rule in one document, besides one for each character of the document."""
    diagnostics: int = 5_000
    """Diagnostics listed for one file."""
    search_steps: int = 300_000
    """Steps of one search for corrections."""
    impact_steps: int = 400_000
    """Steps spent on one pair of an update and a view or rule."""
    graph_steps: int = 10_000_000
    """Steps of one query with variables (an editor takes a hundredth), or of one `path` rule, besides 20 a node."""
    summary_states: int = 20_000
    """Sets of nodes in one dataguide."""
    path_states: int = 500_000
    """States of one search in reasoning about `path` rules. An editor takes a hundredth."""
    download_size: int = 20_000_000
    """Bytes in one downloaded file."""
    download_seconds: int = 30
    """Time for one download."""
    download_redirects: int = 5
    """Redirects in one download."""


def _limit(name: str, setting: str, why: str) -> Code:
    return Code(f"limit/{name}", Severity.ERROR, f"{why} Raise `{setting}` under `[limits]` in hedgerow.toml.")


FILE_SIZE = _limit("file-size", "file_size", "The file is too large to hold in memory, so it was not checked.")
DEPTH = _limit("depth", "depth", "Elements are nested more deeply than real documents need, so checking stopped.")
ENTITY_EXPANSION = _limit(
    "entity-expansion",
    "entity_expansion",
    "Entities would add so much text that they were not expanded. This guards against entity bombs.",
)
ENTITY_DEPTH = _limit("entity-depth", "entity_depth", "Too many entities refer to each other in one chain.")
MODEL_DEPTH = _limit("model-depth", "model_depth", "A content model nests its groups too deeply to be compiled.")
SCHEMA_MODULES = _limit("schema-modules", "schema_modules", "A schema includes too many files to be compiled.")
EXPRESSION_DEPTH = _limit(
    "expression-depth", "expression_depth", "A path or query nests its expressions too deeply to be read."
)
QUERY_ITEMS = _limit("query-items", "query_items", "A query would make a sequence too long to hold in memory.")
DIAGNOSTICS = _limit("diagnostics", "diagnostics", "The file has more problems than are listed.")
