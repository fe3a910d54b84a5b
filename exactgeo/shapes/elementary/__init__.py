"""Planes, cylinders, cones, spheres and tori, and the surfaces that a curve sweeps."""
