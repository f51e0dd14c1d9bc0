"""Text and what is said about it: buffers, encodings, edits, diagnostics and limits."""
