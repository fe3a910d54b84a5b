"""Immutable curves and surfaces, exact operations on them, and their JSON."""
