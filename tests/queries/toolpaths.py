"""Long slanting lines, nearly all of whose axis-aligned boxes meet."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from exactgeo import Bezier, Path


def polyline(*contours):
    return Path([Bezier(side) for points in contours for side in pairwise(points)])


def zigzag(lines, shift=0):
    """Return the corners of an infill of a triangle, along x + y = 2, 4, ..., from (2, 0)."""
    sides = ([(2 * k + shift, 0), (0, 2 * k + shift)][:: 1 if k % 2 else -1] for k in range(1, lines // 2 + 1))
    return [corner for side in sides for corner in side]


def hatching(lines, shift=0, slant=1):
    """Lines from (k + shift, 0), each as high as there are lines."""
    return polyline(*([(k + shift, 0), (k + shift + slant * lines, lines)] for k in range(lines)))


def strips(lines, slant=1):
    """Closed parallelograms, each of the area `lines` / 2."""
    half, top = Fraction(1, 2), slant * lines
    return polyline(
        *([(k, 0), (k + half, 0), (k + half + top, lines), (k + top, lines), (k, 0)] for k in range(lines // 4))
    )


def among_strips(lines, count):
    """Random points in the parallelogram that the diagonal `strips` span."""
    across, up = np.random.default_rng(0).random((2, count)) * lines
    return np.stack([across / 4 + up, up], axis=1)
