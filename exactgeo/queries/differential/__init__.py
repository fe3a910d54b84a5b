"""Curvature and torsion: where they vanish, and whether they keep a sign."""
