import pytest

from tests.io.cad import sample
from tests.io.svg.test_reader import model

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
