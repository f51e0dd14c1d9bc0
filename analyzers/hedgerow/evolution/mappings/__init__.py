"""The `.xmap` language: it edits a schema's rules, and knows nothing of documents.

`mapping` reads a file. Its lines are `named` operations, which compile through `editing` to primitive `operations`,
which `script` applies. `inferring`, `algebra`, `merging` and `substitution` write new mappings.

Rules are not the grammar's patterns: patterns are simplified as they are built, and a mapping's positions count in
models as they are written. `sources` and `schema/rtg/compile.py` convert between the two.
"""
