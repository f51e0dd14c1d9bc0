"""Check a document against a grammar, block by block, redoing only the blocks that an edit affects."""
