import sys
from concurrent.futures import ThreadPoolExecutor

from flint import ctx

from exactgeo.algebra.reals.precision import working


def test_threads_keep_their_own_precision_and_leave_none_behind():
    def seen(bits):
        with working(bits):
            return {ctx.prec for _ in range(2000)}

    before, interval = ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(seen, range(100, 300))) == [{bits} for bits in range(100, 300)]
    finally:
        sys.setswitchinterval(interval)
    assert ctx.prec == before
