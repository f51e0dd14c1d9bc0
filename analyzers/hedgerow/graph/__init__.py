"""A document as a graph: its references, path queries across them, summaries, and `path` rules."""
