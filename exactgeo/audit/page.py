"""Audits as one HTML page, which has no script and loads nothing."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from exactgeo._version import __version__
from exactgeo.audit import summary
from exactgeo.audit.continuity import label
from exactgeo.audit.findings import ALL_CLAIMS, NOT_CHECKED, PROVED, REFUTED, STATUSES, UNDECIDED, Audit, Finding
from exactgeo.audit.witnesses import brief
from exactgeo.results import Json

# A browser must be able to open the report on thousands of files.
MOST_SECTIONS = 200
MOST_ROWS = 200
MOST_KNOTS = 50

_MARGIN = 50
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<style>
:root { color-scheme: light dark; --ink: #1c2430; --faint: #5d6878; --rule: #d8dde4; --paper: #fff; --panel: #f5f7fa;
  --good: #14703c; --bad: #b92222; --open: #8a5a00; --blue: #1f5fc4; --orange: #d9730d }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --faint: #9aa5b4; --rule: #364050; --paper: #14181f;
  --panel: #1d232d; --good: #5fd08c; --bad: #ff8080; --open: #ecbd58; --blue: #79abff; --orange: #ffa94d } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 72rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
section { border-top: 2px solid var(--rule); margin-top: 2.5rem }
table { border-collapse: collapse; width: 100%; margin: .5rem 0 1rem }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem; border-bottom: 1px solid var(--rule) }
th { font-size: 13px } td:has(bdi) { width: 28% }
th, small, .zero, .not_checked, footer { color: var(--faint) } small { display: block }
bdi { overflow-wrap: anywhere } a { color: var(--blue) } summary { cursor: pointer; padding: .2rem 0 }
.number { text-align: right; font-variant-numeric: tabular-nums } b { white-space: nowrap }
.passed, .proved { color: var(--good) } .refuted, .unreadable, .fault { color: var(--bad) }
.undecided { color: var(--open) }
.beside { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr)); gap: 1.5rem }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(15rem, 1fr)); gap: 1rem; margin: 1rem 0 }
figure { margin: 0 } figcaption { font-size: 13px }
svg { width: 100%; height: 24rem; background: var(--panel); border-radius: 6px } .gallery svg { height: 12rem }
path { fill: none; stroke: var(--faint); vector-effect: non-scaling-stroke; stroke-linecap: round;
  stroke-linejoin: round }
path.first { stroke: var(--blue); stroke-width: 1.3 } path.second { stroke: var(--orange); stroke-width: 1.3 }
path.faces { opacity: .35; stroke-width: .6 } path.worst { stroke: var(--orange); stroke-width: 3.5 }
path.marks { stroke: var(--bad); stroke-width: 8 }
footer { margin: 3rem 0 }
</style>"""


def page(audits: Callable[[], Iterable[Audit]]) -> Iterator[str]:
    """Yield the page in parts. `audits` is called twice, so that only one audit need be in memory."""
    totals, index = summary.Totals(), []
    for number, audit in enumerate(audits()):
        totals.add(audit)
        rank = summary.FILE_STATUSES.index(audit.status)
        index.append((rank, number, audit.file or "model", audit.status, summary.headline(audit), audit.error))
    index.sort()
    detailed = set([number for _, number, *_, error in index if error is None][:MOST_SECTIONS])
    title = index[0][2] if len(index) == 1 else summary.counted(len(index), "file")
    yield f"{_HEAD}<title>Audit of {_escaped(title)}</title></head><body><h1>Audit of {_name(title)}</h1>"
    if len(index) != 1 or not detailed:
        yield f"<p>{_escaped(str(totals))}.</p>{_counts(totals.counts)}"
        if sum(error is None for *_, error in index) > len(detailed):
            yield f"<p>The first {len(detailed)} files have details below. JSON and CSV hold those of all.</p>"
        yield "<table><tr><th>File<th>Result<th>Findings"
        for _, number, file, status, words, _ in index:
            link = f'<a href="#file-{number}">{_name(file)}</a>' if number in detailed else _name(file)
            yield f"<tr><td>{link}<td>{_status(status)}<td>{_escaped(words)}\n"
        yield "</table>"
    for number, audit in enumerate(audits()):
        if number in detailed:
            heading = f"<h2>{_name(audit.file or 'model')}</h2>" * (len(index) > 1)
            yield f'<section id="file-{number}">{heading}{"".join(_section(audit))}</section>\n'
    yield (
        f"<footer>Made by exactgeo {__version__}. Every verdict is exact. The numbers and pictures on this page are"
        " rounded; the JSON holds the exact witnesses.</footer></body></html>\n"
    )


def _section(audit: Audit) -> Iterator[str]:
    pictures = audit._pictures or {}
    yield f"<p>{_status(audit.status)}: {_escaped(summary.headline(audit))}.</p>"
    yield "".join(f"<p>{_name(line)}</p>" for line in summary.verdicts(audit)) + '<div class="beside">'
    if overview := pictures.get("overview"):
        caption = "The model. " + "Shapes that fail are blue, and witnesses red. " * bool(overview["marks"])
        if "faces" in overview["layers"]:
            caption = "The solids, placed and trimmed. The worst edges are orange, with the places found in red. "
        yield _figure(overview, "The model", caption + "It is too large to draw whole." * pictures["is_partial"])
    remarks = "".join(f"<li>{_escaped(words)}" for words in summary.remarks(audit))
    yield f'<div>{_counts(audit.counts, audit.left_out)}<ul>{remarks}</ul></div></div><div class="gallery">'
    for place, picture in pictures.get("findings", {}).items():
        if picture:
            finding = audit.findings[int(place)]
            caption = f"{_status(finding.status)} {_name(summary.subject(finding))}: {_escaped(finding.message)}"
            yield _figure(picture, summary.subject(finding), caption)
    yield "</div>"
    for status in (REFUTED, UNDECIDED, NOT_CHECKED, PROVED):
        for check in audit.counts:
            if findings := [each for each in audit.findings if (each.status, each.check) == (status, check)]:
                yield _details(findings)


def _details(findings: Sequence[Finding]) -> str:
    status, claim = findings[0].status, ALL_CLAIMS.get(findings[0].check, "other geometry")
    rows = "".join(f"<tr><td>{_name(summary.subject(each))}<td>{_about(each)}\n" for each in findings[:MOST_ROWS])
    more = f"<p>JSON and CSV hold the other {len(findings) - MOST_ROWS:,}.</p>" * (len(findings) > MOST_ROWS)
    is_open = status in (REFUTED, UNDECIDED) and len(findings) <= 20
    title = f"{_status(status)} ({len(findings):,}): {_escaped(claim)}"
    return f"<details{' open' * is_open}><summary>{title}</summary><table>{rows}</table>{more}</details>"


def _about(finding: Finding) -> str:
    knots = [
        f"{knot.get('parameter', 't')} = {_short(knot['at'])}: {label(knot)}"
        + (f" (a corner of {brief(knot['degrees'], 3)}°)" if "degrees" in knot else "")
        for knot in finding.knots[:MOST_KNOTS]
    ]
    listed = ["; ".join(knots) + "; …" * (len(finding.knots) > MOST_KNOTS)] * bool(knots)
    return _escaped(finding.message) + "".join(f"<small>{_escaped(w)}</small>" for w in (*listed, *finding.notes))


def _short(number: str) -> str:
    top, _, bottom = number.partition("/")
    try:
        return number if len(number) < 8 else brief(int(top) / int(bottom or 1))
    except (ValueError, OverflowError):
        return number[:40]


def _counts(counts: Mapping[str, Mapping[str, int]], left_out: Sequence[str] = ()) -> str:
    head = "".join(f'<th class="number">{status.replace("_", " ").capitalize()}' for status in STATUSES)
    rows = (
        f"<tr><td>{_escaped(claim.capitalize())}"
        + "".join(f'<td class="number {status if n else "zero"}">{n:,}' for status, n in counts[check].items())
        for check, claim in summary.claims(counts, left_out).items()
    )
    return f"<table><tr><th>Claim{head}{''.join(rows)}</table>"


def _figure(picture: Json, title: str, caption: str) -> str:
    width, height = (int(side) + 2 * _MARGIN for side in picture["size"])
    layers = {name: "".join(f"M{_numbers(line)}" for line in lines) for name, lines in picture["layers"].items()}
    marks = picture["marks"]
    layers["marks"] = "".join(f"M{_numbers(marks[i : i + 2])}h0" for i in range(0, len(marks), 2))
    paths = "".join(f'<path class="{_escaped(name)}" d="{steps}"/>' for name, steps in layers.items() if steps)
    frame = f'viewBox="{-_MARGIN} {-_MARGIN} {width} {height}" role="img"'
    drawing = f"<svg {frame}><title>{_escaped(title)}</title>{paths}</svg>"
    return f"<figure>{drawing}<figcaption>{caption}</figcaption></figure>"


def _numbers(values: Iterable[int]) -> str:
    return " ".join(f"{value:d}" for value in values)


def _status(status: str) -> str:
    return f'<b class="{_escaped(status)}">{_escaped(status.replace("_", " ").capitalize())}</b>'


def _name(text: str) -> str:
    return f"<bdi>{_escaped(text)}</bdi>"


def _escaped(text: str) -> str:
    return html.escape(text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text))
