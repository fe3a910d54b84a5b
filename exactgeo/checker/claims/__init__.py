"""The check of each kind of certificate."""
