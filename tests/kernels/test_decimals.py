from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from exactgeo import InputError, rational
from exactgeo.io.tables.cells import DELIMITERS
from exactgeo.io.tables.layout import Layout
from exactgeo.io.tables.rows import RowReader
from exactgeo.kernels import decimals as kernel_module
from exactgeo.kernels.decimals import BLANK, DECLINED, READ, read_rows

decimals = st.from_regex(r"[+-]?[0-9]{1,25}(\.[0-9]{0,30})?([eE][+-]?1?[0-9]{1,2})?", fullmatch=True)


def read(texts, nearest=False):
    _, status, high, low = read_rows("".join(t + "\n" for t in texts).encode(), ",", ".", [0], nearest=nearest)
    return status.tolist(), high[:, 0].tolist(), low[:, 0].tolist()


@given(st.lists(decimals, min_size=1, max_size=30))
def test_a_decimal_is_within_its_bound(texts):
    for text, status, high, low in zip(texts, *read(texts), strict=True):
        assert status == READ
        assert abs(Fraction(text) - Fraction(high) - Fraction(low)) <= abs(Fraction(high)) * 49 / 2**106
        assert abs(low) <= abs(high) / 2**53


def test_the_nearest_double_is_right_or_declined_even_at_ties():
    doubles = np.random.default_rng(0).lognormal(0, 30, 300).tolist() + [2.0**k for k in range(-20, 70)]
    with localcontext(prec=500):
        ties = [(Decimal(x) + Decimal(np.nextafter(x, 0))) / 2 for x in doubles]
    texts = [*map(repr, doubles), *(f"{tie:.{digits}e}" for tie in ties for digits in (17, 25, 30, 33, 200))]
    status, high, low = read(texts, nearest=True)
    assert all(h == float(text) for text, s, h in zip(texts, status, high) if s == READ)
    assert not any(low)
    assert status[:300] == [READ] * 300
    assert DECLINED in status


def test_what_is_not_plain_is_declined():
    texts = ["1e", "e5", "-", ".", "1.2.3", "1e99999", "1e-300", "0x10", "1/3", "nan", "1 2", "1,2", '"1', "#1", "１"]
    assert read([*texts, " \t"])[0] == [DECLINED] * len(texts) + [BLANK]


pieces = st.sampled_from(
    ["1", "-2.5", "3,5", "4e2", "a", '"', '"6"', '"a,b"', "#", " ", "\t", ",", ";", "|", "\xa0", "\ufeff#"]
)


@given(st.sampled_from(DELIMITERS), st.sampled_from(".,"), st.permutations([0, 1, -1]), st.data())
def test_what_the_kernel_reads_the_exact_reader_reads_alike(delimiter, mark, axes, data):
    cell = st.one_of(st.just("7"), st.just("-8"), st.lists(pieces, max_size=3).map("".join))
    lines = data.draw(st.lists(st.lists(cell, min_size=2, max_size=4).map(delimiter.join), min_size=40, max_size=40))
    reader = RowReader(Layout(delimiter, 0, 3, (axes.index(0), axes.index(1)), (), False), rational, mark)
    _, status, high, _ = read_rows(
        "".join(line + "\n" for line in lines).encode(), delimiter, mark, axes, nearest=False
    )
    for line, each, row in zip(lines, status, high.tolist(), strict=True):
        if each != DECLINED:
            try:
                exact = reader.point(1, line)
            except InputError as error:
                raise AssertionError(line) from error
            assert (exact and list(map(float, exact))) == (row if each == READ else None)


def test_the_margin_at_a_tie_covers_the_error_of_a_decimal():
    """A decimal that is within the error of a tie is declined. This runs the plain Python function."""
    layout = ord(","), ord("."), [0], True, kernel_module._powers()
    for double in np.random.default_rng(0).lognormal(0, 30, 100).tolist():
        with localcontext(prec=500):
            tie = (Decimal(double) + Decimal(np.nextafter(double, 0))) / 2
            texts = [f"{tie * (1 + k * Decimal(2) ** -106):.60e}\n".encode() for k in (-49, -1, 1, 49)]
        for text in texts:
            assert kernel_module._read_line(text, 0, layout, *np.zeros((2, 1, 1)), 0) == DECLINED
