"""Expressions as trees, and the parser that builds them."""
