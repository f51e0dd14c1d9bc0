"""Schema evolution, in three parts. Each imports only from those before it.

`comparing/` sets two grammars side by side, `mappings/` says how one becomes the other, and `migration/` takes
documents and paths along a mapping. What they share lies here: content models as `words`, and datatypes' `values`.
"""
