"""Propose rules that hold, or nearly hold, in given documents. `proposals.py` is the way in."""
