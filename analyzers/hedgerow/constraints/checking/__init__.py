"""Keep the violations of rules up to date, edit by edit. `checker.py` is the way in."""
