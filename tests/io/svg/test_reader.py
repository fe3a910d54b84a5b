import math
import re
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import svgpathtools
from hypothesis import example, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.io.svg.reader import read_svg
from tests.io.cad import assert_one_fault, sample
from tests.io.drawings import SHARES, assert_survives, expected, floats, gap, mutants, read, samples, segments
from tests.support import shared_file

FILES = ["elliptical_arcs.svg", "groups.svg", "inkscape_shapes.svg", "transforms.svg"]
LINE = '<line x2="1" y2="2"/>'


def page(body, attributes=""):
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:x="http://www.w3.org/1999/xlink" {attributes}>\n{body}\n</svg>'
    )


def model(body, attributes="", approximate=False):
    return read_svg(page(body, attributes).encode(), eg.rational, approximate)


def only(body, attributes="", approximate=False):
    (shape,) = model(body, attributes, approximate).shapes.values()
    return shape


def nets(path):
    return [[tuple(point) for point in segment.points] for segment in segments(path)]


@pytest.mark.parametrize("name", FILES)
def test_real_files_have_the_counts_and_the_box_that_others_find(name):
    facts, shapes = expected(name), eg.read(shared_file(f"files/{name}"), approximate=True).shapes.values()
    kinds = {1: "Line", 2: "QuadraticBezier", 3: "CubicBezier"}
    counts = Counter("Arc" if s.weights else kinds[s.degree] for shape in shapes for s in segments(shape))
    theirs = Counter(facts["svgelements"]["segments"])
    assert len(shapes) == facts["paths"]
    assert all(counts[kind] == theirs[kind] for kind in ("QuadraticBezier", "CubicBezier"))
    # Readers cut ellipses differently and keep lines of no length, so compare lines that draw, and arcs by length.
    drawn = [s for path in svgpathtools.Document(str(shared_file(f"files/{name}"))).paths() for s in path]
    assert Counter(type(s).__name__ for s in drawn) == facts["segments"]
    assert counts["Line"] == sum(isinstance(s, svgpathtools.Line) and s.length() > 1e-9 for s in drawn)
    arcs = (eg.to_library(s, "svgpathtools") for shape in shapes for s in segments(shape) if s.weights)
    assert sum(s.length() for s in arcs) == pytest.approx(sum(s.length() for s in drawn if hasattr(s, "radius")))
    points = np.array([p for shape in shapes for p in samples(shape, [Fraction(k, 40) for k in range(41)])])
    assert [*points.min(0), *points.max(0)] == pytest.approx(facts["bbox_user_units"], abs=0.02)


@pytest.mark.parametrize("name", ["groups.svg", "inkscape_shapes.svg"])
def test_real_files_lie_where_svgpathtools_puts_them(name):
    path = shared_file(f"files/{name}")
    theirs = svgpathtools.Document(str(path)).paths()
    for shape in eg.read(path).shapes.values():
        points = samples(shape, [Fraction(1, 3)])[:4]
        partner = min(theirs, key=lambda each: gap(points[0], each))
        assert max(gap(point, partner) for point in points) < 1e-5


def test_the_sample_arcs_are_exact_and_a_quarter_turn_stays_rational():
    path = shared_file("files/elliptical_arcs.svg")
    exact, rough = eg.read(path), eg.read(path, approximate=True)
    assert exact.shapes["0"].segments[0].coordinates == ("125 + 30*sin(t)", "100 - 25/3*sqrt(11) + 50*cos(t)")
    assert (exact.rounded, [each.name for each in rough.rounded]) == ((), ["0", "1", "2", "3"])
    x, y = exact.shapes["4"]("1/3")
    assert ((x - Fraction("107.5")) / 35) ** 2 + ((y - 100) / 15) ** 2 == 1


def test_every_command_in_both_cases():
    absolute = only('<path d="M1 1 2 1L3 2H4V3C5 3 5 4 4 4S3 5 2 5Q1 5 1 4T0 3Z L9 9M7 7T8 8S9 9 9 7"/>')
    relative = only('<path d="m1,1 1,0l1,1h1v1c1,0 1,1 0,1s-1,1-2,1q-1,0-1-1t-1-1zl8,8m-2-2t1,1s1,1 1-1"/>')
    assert absolute == relative
    assert absolute.starts == (0, 9, 10)
    assert nets(absolute) == [
        [(1, 1), (2, 1)], [(2, 1), (3, 2)], [(3, 2), (4, 2)], [(4, 2), (4, 3)], [(4, 3), (5, 3), (5, 4), (4, 4)],
        [(4, 4), (3, 4), (3, 5), (2, 5)], [(2, 5), (1, 5), (1, 4)], [(1, 4), (1, 3), (0, 3)], [(0, 3), (1, 1)],
        [(1, 1), (9, 9)], [(7, 7), (7, 7), (8, 8)], [(8, 8), (8, 8), (9, 9), (9, 7)],
    ]  # fmt: skip


def test_packed_numbers_and_flags():
    assert only('<path d="M.1.2-1e-1+2.E1a5 5 0 016 0"/>') == only('<path d="M 0.1 0.2 L -0.1 20 A 5 5 0 0 1 5.9 20"/>')


def test_decimals_stay_decimal_unless_doubles_are_asked_for(tmp_path):
    text = page('<line x2="0.1"/>')
    assert read(tmp_path, "a.SVG", text).shapes["0"] == eg.Bezier([(0, 0), ("1/10", 0)])
    assert read(tmp_path, "a.svg", text, numbers="double").shapes["0"] == eg.Bezier([(0, 0), (0.1, 0)])


@given(
    st.tuples(st.integers(-9, 9), st.integers(1, 9)),
    st.tuples(st.integers(1, 9), st.integers(1, 9)),
    st.sampled_from([0, 90, 45, 30, 20, -133.5]),
    st.tuples(st.integers(0, 1), st.integers(0, 1)),
)
@example((0, 6), (5, 5), 20, (1, 0))
@example((0, 4), (2, 2), 0, (1, 1))
def test_arcs_agree_with_svgpathtools_and_end_exactly(end, radii, tilt, flags):
    data = "M0 0A{} {} {} {} {} {} {}".format(*radii, tilt, *flags, *end)
    theirs = svgpathtools.parse_path(data)
    exact, rough = (only(f'<path d="{data}"/>', approximate=choice) for choice in (False, True))
    assert (rough(0), rough(len(rough.segments))) == ((0, 0), end)
    assert max(gap(point, theirs) for point in samples(rough, [Fraction(1, 3)])) < 1e-5
    if exact != rough:
        points = [complex(*point) for point in samples(exact)]
        assert points == pytest.approx([theirs[0].point(float(t)) for t in SHARES], abs=1e-5)


def test_arcs_that_the_specification_corrects():
    assert only('<path d="M0 0A0 5 0 0 0 1 1A5 5 0 0 0 1 1"/>') == only('<path d="M0 0L1 1"/>')
    assert only('<path d="M0 0A-1 1 33 0 1 10 0"/>')(1) == (5, -5)


@pytest.mark.parametrize("turn", ["", "rotate(20 1 2) skewX(10)"])
@pytest.mark.parametrize(
    "outline", ['path d="M0 0A7 9 25 1 0 3 1Z"', 'rect width="9" height="5" rx="1"', 'circle r="2"']
)
def test_irrational_outlines_are_known_to_close(outline, turn):
    assert all(only(f'<{outline} transform="{turn}"/>', approximate=choice).is_closed for choice in (True, False))


def test_basic_shapes():
    assert only('<rect x="1" y="2" width="3" height="4"/>') == only('<path d="M1 2h3v4h-3z"/>')
    assert only('<polygon points="0,0 1,0 1,1"/>') == only('<polyline points="0,0 1,0 1,1 0,0"/>')
    assert only('<ellipse ry="2"/>') == only('<circle r="2"/>') == only('<path d="M2 0A2 2 0 0 1-2 0 2 2 0 0 1 2 0"/>')
    assert only('<rect width="8" height="2" rx="3"/>') == only('<path d="M3 0h2a3 1 0 0 1 0 2h-2a3 1 0 0 1 0-2"/>')


@pytest.mark.parametrize(
    ("text", "image"),
    [
        ("matrix(1 2 3 4 5 6)", (12, 16)),
        ("translate(3) , scale(2,-1)", (5, -2)),
        ("rotate(90,1,1)", (0, 1)),
        ("rotate(-450)", (2, -1)),
        ("skewX(45)", (3, 2)),
        ("skewY (-45)", (1, 1)),
        ("rotate(20)rotate(70)", (-2, 1)),
        ("rotate(45) scale(2 1) rotate(-45)", ("5/2", "7/2")),
    ],
)
def test_rational_transforms(text, image):
    assert only(f'<g transform="{text}">{LINE}</g>')(1) == tuple(map(eg.rational, image))


def test_an_irrational_rotation_is_symbolic_or_listed():
    body = f'<g transform="scale(2)"><g transform="rotate(20)">{LINE}</g></g>'
    exact, rough, image = only(body), model(body, approximate=True), (2 + 4j) * np.exp(1j * math.pi / 9)
    assert isinstance(exact, eg.Parametric)
    assert complex(*floats(exact(1))) == pytest.approx(image, abs=1e-14)
    assert floats(rough.shapes["0"](1)) == floats(exact(1))
    assert [each[:2] for each in rough.rounded] == [("0", "line")]


def test_use_places_and_names_its_copies():
    found = model(
        '<defs><g id="g"><line id="l" x2="1"/></g><line id="spare" x2="1"/></defs>'
        '<use id="a" x:href="#l" x="1" transform="scale(2)"/><use id="b" href="#g" y="3"/><use href="#b"/>'
    )
    ends = {name: line(1) for name, line in found.shapes.items()}
    assert ends == {"a": (4, 0), "b/l": (1, 3), "2": (1, 3)}
    assert [(each.name, "<defs>" in each.reason) for each in found.skipped] == [("spare", True)]


@pytest.mark.parametrize(
    ("aspect", "image"),
    [("", (22, 22)), ("none", (14, 22)), ("xMaxYMin", (32, 22)), ("xMidYMax slice", (14, 6))],
)
def test_symbols_and_inner_pages_fit_their_view_boxes(aspect, image):
    box = f'viewBox="0 0 10 10" preserveAspectRatio="{aspect}"'
    size = 'x="10" y="18" width="40" height="20"'
    inner = only(f"<svg {size} {box}>{LINE}</svg>")
    assert inner == only(f'<symbol id="s" {box}>{LINE}</symbol><use href="#s" {size}/>')
    assert inner(1) == image


def test_lengths_and_units():
    assert only('<line x1="1in" y1="25.4mm" x2="50%" y2="25%"/>', 'viewBox="0 0 8 4"').points == ((96, 96), (4, 1))
    assert only('<circle r="10%"/>', 'width="10" height="70"')(0) == (5, 0)
    pages = ["", 'width="2cm" height="1cm" viewBox="0 0 20 10"', 'width="3" height="3" viewBox="0 0 2 2"']
    assert [model(LINE, each).units for each in pages] == ["pixel", "millimetre", None]


def test_names_never_collide():
    assert list(model(f'{LINE}<line id="0"/><line id="0"/>').shapes) == ["0_", "0", "2"]


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("<text>A</text>", "font"),
        ('<image href="a.png"/>', "fetched"),
        ('<use href="other.svg#a"/>', "fetched"),
        ('<rect width="0" height="1"/>', "empty"),
        ('<path d="M1 1"/>', "empty"),
        ('<circle r="1em"/>', "font"),
        ('<circle r="1%"/>', "viewport"),
        (f'<g style="transform: scale(2)">{LINE}</g>', "CSS"),
        ('<line transform="scale(2)" transform-origin="center"/>', "CSS"),
        (f"<clipPath><g>{LINE}</g></clipPath>", "<clipPath>"),
        ('<switch><line systemLanguage="fr"/></switch>', "<switch>"),
    ],
)
def test_what_is_not_read_is_listed(body, reason):
    found = model(f"<script>throw 1</script><title>t</title>{body}")
    assert not found.shapes
    assert [(each.name, reason in each.reason) for each in found.skipped] == [("line 2", True)]


@pytest.mark.parametrize(
    ("body", "word"),
    [
        (f'<g style="display:none">{LINE}</g>', "hides"),
        ('<line clip-path="url(#c)"/>', "clips"),
        ("<line><animate/></line>", "animated"),
        (f"<style>line {{ transform: scale(2) }}</style>{LINE}", "style sheet"),
    ],
)
def test_what_changes_the_picture_is_noted(body, word):
    assert word in model(body).notes["0"][0]


def test_harmless_styles_are_not_noted():
    found = model('<style>.x:hover{text-transform:none}</style><rect width="1" height="1" style="stroke-width:2"/>')
    assert (len(found.shapes), found.notes) == (1, {})


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
DOUBLING = "".join(f'<g id="g{i + 1}"><use href="#g{i}"/><use href="#g{i}"/></g>' for i in range(40))
CHAIN = [f'<use id="u{i + 1}" href="#u{i}"/>' for i in range(2000)]
BAD = {
    "line 2: the file ends too soon": page(LINE)[:-12],
    "line 3: not XML: mismatched tag": page("<g>"),
    "line 2: the text is truncated": b"<svg>\n<title>\xc3",
    "line 1: not SVG": "<html/>",
    "line 2: <use>: no element has the id 'a'": page('<use href="#a"/>'),
    "line 2: <use>: the reference is circular": page('<use id="a" href="#a"/>'),
    "line 3: <g>: the reference is circular": page('\n<g id="a"><use href="#a"/></g>'),
    "line 2: <use>: the number of bytes": page(f'<line id="g0"/>{DOUBLING}'),
    "line 2: <use>: the depth": page(f'<line id="u0"/>{"".join(CHAIN)}'),
    "line 3: <use>: the depth": page(f'<line id="u0"/>\n{"".join(reversed(CHAIN))}'),
    "line 2: the depth of the XML": page("<g>" * 5000),
    "line 1: the entity 'e1'": f'<!DOCTYPE svg [<!ENTITY e0 "ha">{LAUGHS}]>{page("&e12;")}',
    "line 1: the entity 'wide'": f'<!DOCTYPE svg [<!ENTITY wide "{"a" * 10**4}">]>{page("&wide;" * 10**4)}',
    "line 1: the entity 'out': it is in another file": f'<!DOCTYPE svg [<!ENTITY out SYSTEM "a.txt">]>{page("&out;")}',
    "line 2: the entity 'lost' is not declared": '<!DOCTYPE svg SYSTEM "a.dtd">' + page('<line x2="1&lost;"/>'),
    "line 2: the number of bytes": f'<!DOCTYPE svg [<!ATTLIST g a CDATA "{"a" * 10**5}">]>' + page("<g/>" * 999),
}  # fmt: skip


FAULTY = {
    "line 2: <path>: d: expected a number at character 8": page('<path d="M0 0 L1"/>'),
    "line 2: <path>: d: path data must begin": page('<path d="L1 1"/>'),
    "line 2: <path>: d: expected a command at character 6, found 'X'": page('<path d="M0 0 X"/>'),
    "line 2: <polygon>: points: the last point": page('<polygon points="1 2 3"/>'),
    "line 2: <g>: transform: rotate takes 1 or 3": page('<g transform="rotate(1 2)"/>'),
    "line 2: <g>: transform: skewX by a right angle": page('<g transform="skewX(90)"/>'),
    "line 2: <circle>: r is negative": page('<circle r="-1"/>'),
    "line 1: <svg>: viewBox: expected x, y": page("", 'viewBox="0 0 1"'),
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_fault_costs_only_its_element(tmp_path, message):
    found = read(tmp_path, "a.svg", FAULTY[message].replace("</svg>", f"{LINE}</svg>"))
    assert list(found.shapes.values()) == [only(LINE)]
    assert_one_fault(found, re.escape(message))


@pytest.mark.parametrize("message", BAD)
def test_errors_name_the_file_and_the_line(tmp_path, message):
    with pytest.raises(eg.InputError, match=re.escape(f"bad.svg: {message}")):
        read(tmp_path, "bad.svg", BAD[message])


def test_endless_irrational_transforms_cost_their_element(monkeypatch):
    monkeypatch.setattr(eg.limits, "CONSTANT_TERMS", 100)
    found = model(LINE + '<g transform="{}"/>'.format(" ".join(f"rotate({1.001**k}) scale(2 1)" for k in range(60))))
    assert len(found.shapes) == 1 and found.skipped[0].is_fault and "CONSTANT_TERMS" in found.skipped[0].reason


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
def test_declared_encodings_and_plain_entities_are_read(tmp_path, encoding):
    text = f'\n<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE svg [<!ENTITY n "3">]>' + page(
        '<line id="é" x2="&n;"/>'
    )
    assert read(tmp_path, "a.svg", text.encode(encoding)).shapes == {"é": eg.Bezier([(0, 0), (3, 0)])}


def test_damaged_files_are_read_or_refused(tmp_path):
    body = (
        '<symbol id="s" viewBox="0 0 4 4"><rect width="3" height="50%" rx="1"/></symbol><use href="#s" width="2"/>'
        '<path transform="rotate(20 1 1) skewX(30)" d="M0 0c1 1 2 1 3 0s1 1 2 2q1 1 2 0t1 1a3 4 10 0 1 2 1h1v1z"/>'
    )
    data = page(body, 'viewBox="0 0 9 9"').encode()
    assert_survives(tmp_path, "a.svg", mutants(data, 300, [b"z", b"A", b"S", b" ", b"9", b"%", b"."]))


@pytest.mark.parametrize(
    "rule", [".a{display: none}", ".a{clip-path:url(#c)}", "rect{width:3px}", "@import url(a.css);"]
)
def test_a_style_sheet_that_hides_clips_or_resizes_is_noted(rule):
    (note,) = model(f'<style>{rule}</style><rect class="a" width="1" height="1"/>').notes["0"]
    assert "style sheet" in note


def test_the_page_s_own_transform_is_outside_its_user_units():
    drawing = model(LINE, 'viewBox="0 0 1 1" width="9" height="9" transform="translate(3)"')
    assert (drawing.shapes["0"], len(drawing.notes["0"])) == (only(LINE), 1)


@given(st.lists(st.tuples(st.sampled_from("lqatsz"), st.lists(st.integers(-3, 3), min_size=4, max_size=4)), max_size=4))
def test_the_segments_of_each_subpath_join(commands):
    forms = {"l": "{} {}", "q": "{} {} {} {}", "a": "{} {} 30 1 0 {} {}", "t": "{} {}", "s": "{} {} {} {}", "z": ""}
    data = "".join(letter + forms[letter].format(*values) for letter, values in commands)
    path = only(f'<path d="M0 0 h1 {data}" transform="scale(2 3)"/>')
    assert eg.Path(path.segments, path.starts) == path == eg.from_json(path.to_json())


def test_a_style_overrides_the_transform_in_any_case():
    assert only('<line x2="1" y2="2" transform="scale(2)" style="transform: none"/>') == only(LINE)
    assert model('<line x2="1" transform="scale(2)" style="TRANSFORM-ORIGIN: center"/>').skipped
    assert model(f'<symbol id="a" refX="5">{LINE}</symbol><use href="#a"/>').skipped


@pytest.mark.parametrize("radius", ["1E99999", "1E-99999", "1E30000"])
def test_an_arc_with_an_endless_radius_is_skipped_at_once(radius):
    found = model(f'<path d="M0 0 a{radius} 1 60 1 0 2 0"/>{LINE}')
    assert len(found.shapes) == 1 and re.match(r"line 2: <path>: .*number of bits", found.skipped[0].reason)


@pytest.mark.parametrize("name", ["dangling_use", "negative_rect", "one_bad_element"])
def test_the_good_line_outlives_a_bad_element(name):
    found = sample(f"{name}.svg")
    assert ([shape.degree for shape in found.shapes.values()], len(found.skipped)) == ([1], 1)
    assert_one_fault(found, r"line \d: <")


def test_a_circle_of_uses_that_is_never_drawn_is_harmless():
    assert only(f'<g id="g">{LINE}<defs><use id="a" href="#a"/></defs></g>') == only(LINE)
