"""DTDs as grammars, and what can be wrong with a well-formed one."""
