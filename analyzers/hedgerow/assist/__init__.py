"""What an editor offers, as plain data over offsets. Knows nothing of LSP."""
