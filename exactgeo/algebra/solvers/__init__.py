"""The real zeros of polynomial systems in a box."""
