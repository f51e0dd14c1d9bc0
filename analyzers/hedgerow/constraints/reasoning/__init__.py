"""What follows from keys and dependencies. No document is read."""
