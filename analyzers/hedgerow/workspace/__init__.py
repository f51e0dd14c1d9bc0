"""Documents and what they depend on: settings, the schemas bound to them, and their current problems."""
