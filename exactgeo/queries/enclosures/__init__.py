"""Polytopes that hold a shape: the MINVO basis, other bases, and SLEFEs."""
