"""Each module here has a `register(server, session)` that adds its requests."""
