"""Rhino's 3dm."""
