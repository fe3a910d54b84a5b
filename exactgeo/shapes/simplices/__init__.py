"""Barycentric coordinates and Bézier nets on simplices."""
