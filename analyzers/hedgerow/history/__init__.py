"""All versions of a document in one `.xhist` file. docs/history.md defines the format."""
