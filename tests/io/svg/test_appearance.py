import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.io.cad import sample
from tests.io.svg.test_reader import model, only
from tests.support import ROOT

BOX = '<rect id="r" width="4" height="4" {}/>'
PLAIN = BOX.format("")


@pytest.mark.parametrize(
    ("name", "word"), [("inner_svg_clips", "clip"), ("xml_stylesheet", "style sheet"), ("visible_child", None)]
)
def test_samples(name, word):
    assert [word in note for note in sample(f"{name}.svg").notes.get("l", ())] == [True] * bool(word)


@pytest.mark.parametrize(
    ("body", "word"),
    [
        (f'<g visibility="hidden"><g visibility="inherit">{PLAIN}</g></g>', "hides"),
        (f'<g display="none">{BOX}</g>'.format('display="inline" visibility="visible"'), "hides"),
        (BOX.format('style="display:inline; DISPLAY: None"'), "hides"),
        (BOX.format('style="display:none !important; display:inline"'), "hides"),
        (f'<g opacity="0.0">{PLAIN}</g>', "hides"),
        (BOX.format('fill="none"'), "neither fill nor stroke"),
        (BOX.format('fill-opacity="0" stroke="red" stroke-opacity="0%"'), "neither fill nor stroke"),
        (BOX.format('systemLanguage="fr"'), "some readers"),
        (BOX.format('filter="url(#f)"'), "filter"),
        (PLAIN + '<set href="#r" attributeName="x" to="3"/>', "animated"),
        (PLAIN + "<script/>", "script"),
        (PLAIN + '<link xmlns="http://www.w3.org/1999/xhtml" rel="stylesheet" href="a.css"/>', "style sheet"),
        (PLAIN + "<style>rect { opacity: 0 }</style>", "style sheet"),
        (f'<svg width="4" height="4"><g transform="translate(-0.1)">{PLAIN}</g></svg>', "clip"),
        (f'<svg width="3" height="9"><svg width="9" height="9">{PLAIN}</svg></svg>', "clip"),
        (f'<svg width="8" height="4" viewBox="0 0 4 4" preserveAspectRatio="xMidYMid slice">{PLAIN}</svg>', "clip"),
        ('<symbol id="s"><circle cx="2" cy="2" r="2"/></symbol><use href="#s" width="4" height="3.9"/>', "clip"),
    ],
)
def test_what_hides_or_clips_is_noted(body, word):
    ((note,),) = model(body).notes.values()
    assert word in note


@pytest.mark.parametrize(
    "body",
    [
        BOX.format('style="display:none; display:inline; /* opacity:0; */" opacity="0.5"'),
        f'<g stroke="red">{BOX}</g>'.format('fill="none"'),
        "<style>.a { stroke: red; opacity: 0.5 } /* display: none */</style>" + BOX.format('class="a" fill="none"'),
        f'<svg width="3" height="3" overflow="visible">{PLAIN}</svg>',
        f'<svg x="50" width="1" height="1" viewBox="0 0 4 4" transform="rotate(20)">{PLAIN}</svg>',
        '<symbol id="s" display="none"><circle cx="2" cy="2" r="2"/></symbol><use href="#s" width="4" height="4"/>',
    ],
)
def test_what_is_seen_whole_has_no_note(body):
    found = model(body)
    assert (len(found.shapes), found.notes) == (1, {})


@pytest.mark.parametrize("suffix", [".svg", ".json"])
def test_the_hole_of_an_even_odd_ring_is_outside_and_stays_so_when_written(tmp_path, suffix):
    ring = sample("evenodd_ring.svg").shapes["ring"]
    eg.write(tmp_path / f"a{suffix}", {"ring": ring})
    assert eg.read(tmp_path / f"a{suffix}").shapes == {"ring": ring}
    assert [eg.classify(ring, point).location for point in ((100, 100), (30, 30))] == ["outside", "inside"]
    assert eg.batch.classify(ring, [(100.0, 100.0), (30.0, 30.0)])[0].tolist() == [-1, 1]
    assert eg.area(ring) == 160**2 - 80**2


def test_the_command_follows_the_file_s_rule(capsys):
    main(["classify", str(ROOT / "tests" / "data" / "files" / "evenodd_ring.svg"), "100,100"])
    assert "outside" in capsys.readouterr().out


def styled(sheet, attributes=""):
    return f'<style>{sheet}</style><g class="outer">' + BOX.format(f'class="a b" {attributes}') + "</g>"


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        (PLAIN, "nonzero"),
        (f'<g fill-rule="evenodd"><g fill-rule="inherit">{PLAIN}</g></g>', "evenodd"),
        (f'<g fill-rule="evenodd">{BOX}</g>'.format('fill-rule="nonzero"'), "nonzero"),
        (f'<g fill-rule="evenodd">{BOX}</g>'.format('fill-rule="nonsense"'), "evenodd"),
        (f'<defs fill-rule="nonzero">{PLAIN}</defs><use href="#r" fill-rule="evenodd"/>', "evenodd"),
        (BOX.format('fill-rule="nonzero" style="fill: red; Fill-Rule : EvenOdd"'), "evenodd"),
        (BOX.format('style="clip-rule:evenodd"'), "nonzero"),
        ('<path fill-rule="evenodd" d="M0 0 a3 2 20 0 1 1 1 z"/>', "evenodd"),
        (styled(".c, .a { fill-rule: evenodd }", 'fill-rule="nonzero"'), "evenodd"),
        (styled(".outer { fill-rule: evenodd }"), "evenodd"),
        (styled("path, .a.c { fill-rule: evenodd }"), "nonzero"),
        (styled("#r { fill-rule: evenodd } rect.a.b { fill-rule: nonzero }"), "evenodd"),
        (styled(".b { fill-rule: evenodd } .a { fill-rule: nonzero }"), "nonzero"),
        (styled("#r { fill-rule: evenodd }", 'style="fill-rule: nonzero"'), "nonzero"),
        (styled("* { fill-rule: evenodd !important }", 'style="fill-rule: nonzero"'), "evenodd"),
    ],
)
def test_the_fill_rule_follows_the_cascade(body, rule):
    assert (only(body).rule, only(body, approximate=True).rule, model(body).notes) == (rule, rule, {})


@pytest.mark.parametrize("sheet", ["g > .a { fill-rule: evenodd }", "@media print { .a { fill-rule: evenodd } }"])
def test_a_fill_rule_that_is_not_applied_is_noted(sheet):
    assert ["fill rule" in note for note in model(styled(sheet)).notes["r"]] == [True]
