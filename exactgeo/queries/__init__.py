"""The questions that can be asked about shapes, one subpackage a subject."""
