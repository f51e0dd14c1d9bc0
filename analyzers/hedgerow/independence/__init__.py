"""Can this update change this view, or break this rule? Only definitions and the schema are read, never a document.

`tracing`, `writes` and `rule_reads` say what is read and written, as `routes`. `overlap` is the cheap test on those.
`change` turns a read and the writes into one formula about the document before the update, `search` decides
whether a valid document satisfies it, and `witnesses/` runs what was found. `analysis` puts these together.
"""
