import pickle
import random

import pytest

import exactgeo as eg

SURFACES = [
    eg.Plane((0, 1, 0), (1, 2, 3)),
    eg.Sphere((0, 0, "1/2"), "3/2"),
    eg.Sphere((1, 0, 0), 3, axis=(1, 1, 0), left_handed=True),
    eg.Cylinder((0, 0, 0), (0, 0, 1), 1),
    eg.Cylinder((0, "1/3", 0), (1, 2, 3), 2),
]


@pytest.mark.parametrize("surface", SURFACES, ids=repr)
def test_the_first_hit_is_the_first_of_all_hits(surface):
    """Small integers give many rays that are tangent, parallel, through a pole or a seam, or from the surface."""
    draw, count = random.Random(0), 0
    for _ in range(45):
        origin, direction = ([draw.randint(-size, size) for _ in range(3)] for size in (2, 1))
        if any(direction):
            first, every = eg.first_hit(surface, origin, direction), eg.hits(surface, origin, direction)
            assert first == (every[0] if every else None) == pickle.loads(pickle.dumps(first))
            count += first is not None
    assert count > 5


def test_only_a_whole_surface_has_its_equation_s_certificate():
    ray, ring = ((-5, 0, 0), (1, 0, 0)), eg.Torus((0, 0, 0), (0, 0, 1), 1, 2)
    assert "at the 4 listed" in eg.check(eg.hits(ring, *ray).certificate())
    for part in (ring.restrict(u=(0, 1)), eg.Torus((0, 0, 0), (0, 0, 1), 1, 2, sheet="inner")):
        with pytest.raises(eg.InputError, match="no certificate"):
            eg.hits(part, *ray).certificate()
