"""Floating kernels on plain arrays. Each proves its answer or declines. Importing this loads no Numba."""
