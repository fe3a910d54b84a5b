from flint import arb

from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.solvers import narrowed


def test_an_exact_coordinate_does_not_stop_the_other():
    def jet(box):
        x, y = box
        return [x.mid() - 0.5, y.mid() ** 2 - 2], [[arb(1), arb(0)], [arb(0), 2 * y]]

    with working(600):
        x, y = narrowed(jet, [arb(0.5, 2**-20), arb(2**0.5, 2**-20)], 16)
        assert x == 0.5 and y.overlaps(arb(2).sqrt()) and y.rad() < 2**-500
