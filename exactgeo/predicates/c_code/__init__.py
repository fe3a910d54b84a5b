"""The C of an exported header: the filter, and the exact stages behind it."""
