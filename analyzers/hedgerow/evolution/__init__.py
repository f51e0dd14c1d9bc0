"""Schema evolution: compare versions, describe the change as a mapping, and adapt documents to it."""
