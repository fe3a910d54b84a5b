"""Small STEP and IGES files to test with, and OpenCascade as an oracle."""

import json
import math
import random
import re
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.support import ROOT, shared_file

FRAME = """
#1=CARTESIAN_POINT('',(1.,2.,3.));
#2=DIRECTION('',(1.,2.,2.));
#3=DIRECTION('',(1.,0.,0.));
#4=AXIS2_PLACEMENT_3D('',#1,#2,#3);
#5=AXIS2_PLACEMENT_3D('',#1,$,$);
"""


def expected(name):
    return json.loads(shared_file("files/expected.json").read_text())[name]


def sample(name, **options):
    return eg.read(ROOT / "tests" / "data" / "files" / name, **options)


def labels(model, name):
    return [sentence.partition(":")[0] for sentence in model.notes.get(name, ())]


def assert_one_fault(model, cause):
    """The file's fault is listed with its cause, and an audit does not pass what is left."""
    assert any(item.is_fault and re.match(cause, item.reason) for item in model.skipped), model.skipped
    assert eg.audit_model(model).status == "undecided"


def step_text(data):
    """The data's first line is the file's fifth."""
    return f"ISO-10303-21;\nHEADER;FILE_SCHEMA(('X'));\nENDSEC;\nDATA;\n{data.strip()}\nENDSEC;\nEND-ISO-10303-21;\n"


def step_points(first, points):
    listed = (",".join(f"{x}" if "." in f"{x}" else f"{x}." for x in point) for point in points)
    return "".join(f"#{first + i}=CARTESIAN_POINT('',({each}));\n" for i, each in enumerate(listed))


def iges_text(*entities, separator=",", terminator=";", units="2,2HMM"):
    """An entity is its parameters, or `(parameters, matrix, form)`. They are numbered 1, 3, 5 and so on."""

    def rows(text, width):
        marked = text.replace(",", separator) + terminator
        return [marked[at : at + width] for at in range(0, len(marked), width)]

    header = f"1H,,1H{terminator},4Ha,b{terminator},,,,32,38,6,308,15,,1.,{units},1,0.1,,1.D-6,100."
    sections = {"S": [""], "G": rows(header, 72), "D": [], "P": []}
    for entity in entities:
        text, matrix, form = (entity, 0, 0) if isinstance(entity, str) else entity
        kind, lines, number = text.partition(",")[0], rows(text, 64), len(sections["D"]) + 1
        fields = [kind, len(sections["P"]) + 1, 0, 0, 0, 0, matrix, 0, "00000000"], [kind, 0, 0, len(lines), form]
        sections["D"] += ["".join(f"{field:>8}" for field in row) for row in fields]
        sections["P"] += [f"{line:<64}{number:>8}" for line in lines]
    sections["T"] = ["".join(f"{letter}{len(lines):>7}" for letter, lines in sections.items())]
    return "".join(f"{row:<72}{letter}{i:>7}\n" for letter, each in sections.items() for i, row in enumerate(each, 1))


def read_text(folder, name, text, **options):
    (folder / name).write_text(text, "utf-8")
    return eg.read(folder / name, **options)


def floats(point):
    return [float(x.lower if isinstance(x, eg.Interval) else x) for x in point]


def samples(curve, count=5):
    """Return points along a curve of any kind, with both of its ends."""
    lower, upper = getattr(curve, "domain", (0, 1))
    if isinstance(curve, eg.Parametric):
        inner = [f"({lower})*{count - 1 - i}/{count - 1} + ({upper})*{i}/{count - 1}" for i in range(1, count - 1)]
    else:
        inner = [lower + (upper - lower) * Fraction(i, count - 1) for i in range(1, count - 1)]
    return [floats(curve(t)) for t in (lower, *inner, upper)]


def assert_near(points, others, tolerance=1e-9):
    assert max(math.dist(p, q) for p, q in zip(points, others, strict=True)) <= tolerance


def assert_same_spline(ours, theirs):
    """Compare at equal parameters, to a relative 1e-11."""
    box = [ours.domain] if isinstance(ours, eg.NURBS) else ours.domain
    for shares in ((0, 1), (Fraction(1, 7), Fraction(3, 5)), (Fraction(5, 6), Fraction(1, 9)), (1, 0)):
        parameters = [lower + share * (upper - lower) for (lower, upper), share in zip(box, shares)]
        point = theirs.Value(*map(float, parameters)).Coord()
        assert_near([floats(ours(*parameters))], [point], 1e-11 * (1 + math.hypot(*point)))


def cascade(module):
    return pytest.importorskip(f"OCP.{module}", reason="OpenCascade is not installed")


def cascade_step(path):
    """Return OpenCascade's reader, and the entities that it parsed, by their numbers."""
    reader = cascade("STEPControl").STEPControl_Reader()
    reader.ReadFile(str(path))
    model, numbers = reader.StepModel(), re.findall(r"^#(\d+) *=", path.read_text(), re.MULTILINE)
    assert len(numbers) == model.NbEntities()
    return reader, {number: model.Value(i) for i, number in enumerate(numbers, 1)}


def fuzz(folder, name, text, seed, rounds):
    """Damage a file at random. Each copy must be read, or refused with its name and line."""
    rng, outcomes = random.Random(seed), set()
    tokens = [match.span() for match in re.finditer(r"[#\w.+-]+|[^\s]", text)]
    odd = [
        "",
        "$",
        "(",
        ")",
        "()",
        "0",
        "0.",
        "-1",
        "-1.",
        "#1",
        "#4",
        "'",
        ",",
        ";",
        "1.E400",
        "A(1.)",
        "99999999",
        "é",
    ]
    for _ in range(rounds):
        damaged = text
        for start, end in sorted(rng.sample(tokens, rng.choice((1, 1, 2))), reverse=True):
            new = rng.choice(odd) if rng.random() < 0.5 else text[slice(*rng.choice(tokens))]
            if name.endswith(".igs"):  # Keep the columns.
                new = new[: end - start].rjust(end - start)
            damaged = damaged[:start] + new + damaged[end:]
        try:
            model = read_text(folder, name, damaged, approximate=rng.random() < 0.1)
            assert all(re.match(r"line \d+: ", item.reason) for item in model.skipped if item.is_fault), damaged
            outcomes.add("read")
        except eg.InputError as error:
            assert re.search(rf"{name}: line \d+: ", str(error)), damaged
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
