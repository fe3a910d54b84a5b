"""Convexity: domains of control points, Bézier nets, and proofs of inequalities."""
