"""Exact convex polytopes, linear programs, lattice points and Minkowski summands."""
