"""Tables of points, and matrices as text."""
