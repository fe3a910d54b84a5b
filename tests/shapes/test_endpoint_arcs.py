"""SVG's arcs and path data."""

from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.endpoint_arcs import EndpointArc

numbers = st.integers(-8, 8).map(lambda n: Fraction(n, 2))
points = st.tuples(numbers, numbers)
radii = st.sampled_from([(1, 1), (2, 2), (5, 5), ("2.5", "2.5"), (3, 2), (4, 8), ("3.125", "3.125"), ("7.31", "0.9")])


@given(points, points, radii, st.booleans(), st.booleans(), st.tuples(points, points), points)
def test_the_quick_route_writes_what_the_general_one_does(first, last, sizes, large, positive, rows, shift):
    assume(first != last)
    arc = EndpointArc(first, last, tuple(map(Fraction, sizes)), Fraction(0), large, positive)
    ellipse, angle = arc.on_angles()
    for place in (Affine.identity(2), Affine(rows, shift)):
        assert arc.placed(place) == place.of_ellipse(ellipse).arc(-angle, angle)


@pytest.mark.parametrize("approximate", [False, True])
def test_path_data_gives_what_a_file_does(tmp_path, approximate):
    data = "M1 0a3 2 20 0 0 3 2q1 1 2 0t1.5.5z m.1.2 a3 3 0 1 0 1.5 2 v4"
    (file := tmp_path / "a.svg").write_text(f'<svg><path fill-rule="evenodd" d="{data}"/></svg>')
    (expected,) = eg.read(file, approximate=approximate).shapes.values()
    assert eg.Path.from_svg(data, rule="evenodd", approximate=approximate) == expected


@pytest.mark.parametrize(
    ("data", "words"), [("", "draws nothing"), ("L 1 2", "begin with M"), ("M 0 0 L 1", "character 10"), (3, "text")]
)
def test_bad_path_data_is_refused(data, words):
    with pytest.raises(eg.InputError, match=words):
        eg.Path.from_svg(data)
