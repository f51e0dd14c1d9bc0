"""The one grammar, its automata, the schema languages that compile to it, and how schema files are found."""
