"""Turn what the search found into a document on which the update really does its harm.

A formula cannot speak of joins, positions or equal values, so the candidate becomes one of the `drafts`, goes through
seeded `variations`, gets `values`, and is shaped after a rule's `rows`. Only a run counts, and `trials` makes the runs.
"""
