"""XQuery Update: from an expression to a pending update list, and from that to edits of the text."""
