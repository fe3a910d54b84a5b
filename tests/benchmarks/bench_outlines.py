"""Exact reading of drawings and fonts, against floating readers. Each file is new to both."""

import io
import random
import tempfile
from pathlib import Path

import ezdxf
import matplotlib
import svgpathtools
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.ttLib import TTFont

import exactgeo as eg
from tests.benchmarks.harness import median_seconds, report


def numbers(rng, count):
    return " ".join(f"{rng.uniform(-50, 50):.4f}" for _ in range(count))


def svg(rng, command, count, paths):
    data = (" ".join(command + numbers(rng, count) for _ in range(10)) for _ in range(paths))
    body = "".join(f'<path d="M0 0 {each}"/>' for each in data)
    return f'<svg xmlns="http://www.w3.org/2000/svg"><g transform="translate(1.5 2)">{body}</g></svg>'


def dxf(rng):
    document = ezdxf.new()
    for _ in range(500):
        document.modelspace().add_open_spline([(rng.random(), rng.random()) for _ in range(10)])
    document.write(stream := io.StringIO())
    return stream.getvalue()


def svg_peer(path):
    return svgpathtools.Document(str(path)).paths()


def font_peer(path):
    glyphs = TTFont(io.BytesIO(path.read_bytes())).getGlyphSet()
    for glyph in glyphs.values():
        glyph.draw(DecomposingRecordingPen(glyphs))


def compare(case, paths, peer, read):
    goal = 1 / 3 if "arcs" in case or "circles" in case else None
    report(case, median_seconds(eg.read, paths), peer, median_seconds(read, paths), goal)


def run():
    rng = random.Random()
    cases = [
        ("read 5,000 SVG cubics", "svg", lambda: svg(rng, "c", 6, 500), "svgpathtools", svg_peer),
        ("read 200 irrational SVG arcs", "svg", lambda: svg(rng, "a80 70 0 0 1 ", 2, 20), "svgpathtools", svg_peer),
        ("read 200 SVG half circles", "svg", lambda: svg(rng, "a.01 .01 0 0 1 ", 2, 20), "svgpathtools", svg_peer),
        ("read 500 DXF splines", "dxf", lambda: dxf(rng), "ezdxf", ezdxf.readfile),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for case, suffix, make, peer, read in cases:
            paths = [Path(folder, f"{index}.{suffix}") for index in range(3)]
            for path in paths:
                path.write_text(make())
            compare(case, paths, peer, read)
    fonts = [Path(matplotlib.get_data_path(), "fonts", "ttf", f"cm{face}10.ttf") for face in ("r", "b", "mi")]
    compare("read a font of about 130 glyphs", fonts, "fontTools", font_peer)
