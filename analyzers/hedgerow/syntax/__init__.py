"""XML and DTD syntax: tokens, the incremental tree, entities and namespaces. Knows nothing of schemas or files."""
