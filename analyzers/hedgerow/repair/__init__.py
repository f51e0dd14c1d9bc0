"""Corrections: the search for the cheapest changes that make a document valid, and their text edits."""
