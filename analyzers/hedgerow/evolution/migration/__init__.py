"""Take a document, or a path, along the steps of a mapping.

`effects` turns the steps into a plan. `adaptation` runs it on the `pieces` of a document, where `runs` finds the
children that a step means and `reshaping` changes them. `rewriting` says the result as edits. `carrying` follows paths.
"""
