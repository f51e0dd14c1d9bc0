"""Integrity constraints: `.xrules` files, checking documents against them, and reasoning about them."""
