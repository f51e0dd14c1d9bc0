"""Hedgerow checks and mends XML."""
