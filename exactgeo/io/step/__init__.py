"""STEP (ISO 10303)."""
