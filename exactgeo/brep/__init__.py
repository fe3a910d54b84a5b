"""Solids in boundary representation: their topology, their gaps, their trimmed faces, and the queries on them."""
