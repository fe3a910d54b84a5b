"""The manual covers the product, and its links lead somewhere."""

import re
import runpy
import sys

import pytest

import exactgeo as eg
from exactgeo.checker import KINDS
from exactgeo.cli import COMMANDS
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        (
            "api",
            [
                *(name for name in eg.__all__ if name not in ("batch", "theorems")),
                *(f"batch.{name}" for name in eg.batch.__all__),
            ],
        ),
        ("commands", COMMANDS),
        ("certificates", KINDS),
    ],
)
def test_everything_is_listed(page, names):
    text = (ROOT / "docs" / f"{page}.md").read_text()
    assert [name for name in names if not re.search(f"`{name}[` ]", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose):
        target = page.parent / name if name else page
        headings = re.findall(r"^#+ (.*)", target.read_text(errors="ignore"), re.MULTILINE)  # It may be a picture.
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


# For each package or module that raises `UndecidedError`, words of its row in the table.
UNDECIDED = {
    "algebra/reals/": "`Real`",
    "batch/distance.py": "`batch.distances`",
    "batch/solid_distances.py": "A point's distance from a solid",
    "batch/solids.py": "`classify` on a solid",
    "brep/": "`classify` on a solid",
    "batch/signed.py": "`signed_distance`",
    "batch/framed.py": "elementary or a swept surface",
    "queries/framed/": "elementary or a swept surface",
    "cli/prove.py": "inequalities",
    "queries/convex_domains/": "`convex_domain`",
    "queries/differential/regularity.py": "`is_regular`",
    "queries/distance/": "`separated`",
    "queries/distance/hausdorff.py": "`hausdorff`",
    "queries/inequalities/": "inequalities",
    "queries/intersection/": "`intersect`",
    "reference/": "Test vectors",
    "reference/judgement.py": "`judge_intersection`",
    "shapes/parametric.py": "irrational end of a domain",
    "shapes/path.py": "`starts`",
    "algebra/reals/integrals.py": "comparing a length or an area",
    "queries/measures/": "`length`",
    "queries/regions/": "`area`",
    "shapes/joining.py": "`join`",
    "shapes/elementary/swept.py": "stalls to the fifth order",
    "shapes/piecewise/bounds.py": "`bounding_box`",
    "shapes/piecewise/": "arcs and formulas",
    "algebra/solvers/analytic.py": "arcs and formulas",
    "shapes/simplices/": "`convex_order`",
    "theorems/": "Theorems",
}


def test_all_that_may_be_undecided_is_listed():
    table = (ROOT / "docs" / "guarantees.md").read_text().partition("## What may be undecided")[2].partition("\n## ")[0]
    sources = {path.relative_to(ROOT / "exactgeo").as_posix(): path for path in (ROOT / "exactgeo").rglob("*.py")}
    raising = [name for name, path in sources.items() if re.search(r"(raise|return) UndecidedError", path.read_text())]
    assert [name for name in raising if not name.startswith(tuple(UNDECIDED))] == []
    assert [words for words in UNDECIDED.values() if words not in table] == []


def test_the_picture_of_crossings_shows_every_kind(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "a.svg")])
    runpy.run_path(str(ROOT / "examples" / "crossings_picture.py"))
    assert all(kind in (tmp_path / "a.svg").read_text() for kind in ("overlap", "transversal", "tangent", "corner"))


def test_the_source_names_only_pages_that_exist():
    sources = [path for folder in ("exactgeo", "examples") for path in (ROOT / folder).rglob("*.py")]
    named = {name for path in sources for name in re.findall(r"docs/[\w-]+\.md", path.read_text())}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
