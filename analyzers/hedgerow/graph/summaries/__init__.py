"""Summaries of graphs: the dataguide, the two indexes, and their pictures."""
